"""The companion that logs a vehicle's true pose in CrazySim's Gazebo, and watches its clocks.

It reads what `gz topic` prints, so nothing of ours links to Gazebo. It leaves a log only if that
covers the flight, and otherwise says why the verdict rests on the estimate.
"""

import contextlib
import csv
import math
import os
import select
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from sidestep_launch import tether
from sidestep_launch.clock_watch import ClockWatch
from sidestep_launch.crew import Crew
from sidestep_launch.odometry import COLUMNS, Pose, State
from sidestep_launch.processes import Companion, Flight
from sidestep_launch.progress import last_row
from sidestep_launch.roster import VIEWER, Roster
from sidestep_launch.terminal import say

ROLE = "true_pose"
# Between two looks at the record and the other processes, in s.
_PERIOD = 0.2
# How long the nodes are kept waiting for the first pose, in s.
_PATIENCE = 8.0
# How much of the record may lack poses, in s. `sidestep report` takes up to 1 s at either end.
_UNCOVERED_MAX = 0.8
# How long a vehicle gets to come to rest once its nodes have gone, in s.
_FALLING_TIME = 5.0
_RESTING_SPEED = 0.01  # m/s


class NoTruth(Exception):
    """Why the flight cannot be judged on the true pose."""


def companion(flight: Flight, vehicle: str, topic: str, folder: Path) -> Companion:
    """Logs the gz.msgs.Odometry on `topic` into the flight's temporary `folder`.

    The nodes wait for the first pose, because a vehicle can take off before `gz` has started.
    """
    _hold(folder, vehicle).touch()
    words = [vehicle, topic, str(folder), str(flight.record(vehicle)), str(flight.planned)]
    return Companion(ROLE, [sys.executable, "-m", __name__, *words])


def _hold(folder: Path, vehicle: str) -> Path:
    return folder / f"{vehicle}.{ROLE}{tether.HOLD}"


@contextlib.contextmanager
def _echo(topic: str) -> Iterator[int]:
    """The output of `gz`, which the flight's signals do not reach. It dies with this process."""
    command = ["gz", "topic", "-e", "--json-output", "-t", topic]
    try:
        process = Crew().start("", "gz", command, subprocess.PIPE)
    except OSError as error:
        raise NoTruth(f"Gazebo's `gz` cannot be started ({error.strerror})") from None
    with process:
        try:
            assert process.stdout
            yield process.stdout.fileno()
        finally:
            os.killpg(process.pid, signal.SIGKILL)


class _Logger:
    """Follows a topic and the record of a flight of one vehicle."""

    def __init__(self, flight: Flight, topic: str, roster: Roster) -> None:
        self.flight, self.topic, self.roster = flight, topic, roster
        [self.vehicle] = flight.vehicles
        self.clocks = ClockWatch()
        self.state: State | None = None
        # Of the first and the latest pose, in s on the host's clock.
        self.first_heard, self.last_heard = math.inf, -math.inf
        self.is_ending = False
        self.deadline = math.inf

    def end(self, *_: object) -> None:
        self.is_ending = True

    def release(self) -> None:
        """Lets the nodes start."""
        _hold(self.roster.folder, self.vehicle).unlink(missing_ok=True)

    def warn(self, text: str) -> None:
        say(f"warning: {self.vehicle}: {text}", sys.stderr)

    def run(self, source: int, log: TextIO) -> None:
        log.write(f"{COLUMNS}\n")
        rest, due, patience = b"", 0.0, time.monotonic() + _PATIENCE
        while True:
            if select.select([source], [], [], _PERIOD)[0]:
                if not (chunk := os.read(source, 65536)):
                    raise NoTruth(f"`gz topic` has stopped reading {self.topic}")
                *lines, rest = (rest + chunk).split(b"\n")
                for pose in filter(None, map(Pose.parse, lines)):
                    log.write(self._take(pose))
            if time.monotonic() >= due:
                due = time.monotonic() + _PERIOD
                log.flush()
                if self.state or time.monotonic() > patience:
                    self.release()
                row = last_row(self.flight, self.vehicle)
                if row:
                    self._follow(row)
                if self._is_over():
                    return self._check_end(row)

    def _take(self, pose: Pose) -> str:
        self.last_heard = time.time()
        self.first_heard = min(self.first_heard, self.last_heard)
        self.state = self.state.then(pose) if self.state else State(pose)
        self.clocks.physics(self.last_heard, pose.time)
        return self.state.row(self.last_heard)

    def _follow(self, row: dict[str, str]) -> None:
        with open(self.flight.out / "flight.csv") as file:
            began = float(next(csv.DictReader(file))["unix_time"])
        if min(self.first_heard, time.time()) > began + _UNCOVERED_MAX:
            raise self._silent()
        if warning := self.clocks.firmware(float(row["unix_time"]), float(row["t"])):
            self.warn(warning)

    def _is_over(self) -> bool:
        if not self.is_ending or set(self.roster.alive().values()) - {ROLE, VIEWER}:
            return False
        self.deadline = min(self.deadline, time.monotonic() + _FALLING_TIME)
        is_moving = self.state and math.hypot(*self.state.velocity) >= _RESTING_SPEED
        return not is_moving or time.monotonic() > self.deadline

    def _check_end(self, row: dict[str, str]) -> None:
        if row and not self.state:
            raise self._silent()
        if row and float(row["unix_time"]) > self.last_heard + _UNCOVERED_MAX:
            raise NoTruth(f"{self.topic} fell silent before the flight ended")

    def _silent(self) -> NoTruth:
        return NoTruth(
            f"no Gazebo was publishing {self.topic} when the flight began (MuJoCo has none)"
        )


def main(vehicle: str, topic: str, folder: str, record: str, planned: str) -> None:
    flight = Flight(Path(), [vehicle], Path(record), planned=float(planned))
    logger, file = _Logger(flight, topic, Roster(Path(folder))), Path(folder, f"{vehicle}.csv")
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM, signal.SIGUSR1):
        signal.signal(number, logger.end)
    try:
        with _echo(topic) as source, file.open("w") as log:
            logger.run(source, log)
    # An exit code other than 0 would end the flight.
    except (NoTruth, OSError) as cause:
        file.unlink(missing_ok=True)
        logger.warn(f"no true pose: {cause}. The verdict rests on the vehicle's own estimate")
    finally:
        logger.release()


if __name__ == "__main__":
    main(*sys.argv[1:])
