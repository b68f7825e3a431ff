"""The log of CrazySim's true pose, and the watch on its clocks, with a stand-in for `gz`."""

import csv
import json
import math
import os
import signal
import subprocess
import time
import uuid

import pytest

from harness import HOVER, PATIENCE, flight_of, summary
from launchers import marked
from sidestep_launch import true_pose
from sidestep_launch.clock_watch import ClockWatch
from sidestep_launch.odometry import COLUMNS, Pose, State
from sidestep_launch.processes import CLI, Flight
from sidestep_launch.progress import last_row
from sidestep_launch.roster import PERIOD, Roster

TOPIC = "/cf_3/odom"
GZ = f"""#!/bin/sh
[ "$*" = "topic -e --json-output -t {TOPIC}" ] && exec cat "$0.pipe"
"""


def odometry(seconds, position=(0, 0, 0.015), attitude=(1, 0, 0, 0)):
    """As Gazebo Harmonic prints it: without the fields that are 0, and with `sec` as text."""

    def fields(names, values):
        return {name: value for name, value in zip(names, values, strict=True) if value}

    sec, nsec = divmod(round(seconds * 1e9), 10**9)
    pose = {"position": fields("xyz", position), "orientation": fields("wxyz", attitude)}
    stamp = fields(["sec", "nsec"], [sec and str(sec), nsec])
    message = {"header": {"stamp": stamp}, "pose": pose, "twist": {"linear": {"x": 9}}}
    return json.dumps(message).encode() + b"\n"


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(PERIOD)


def rows(file):
    return list(csv.DictReader(file.read_text().splitlines())) if file.exists() else []


class Bench:
    """The companion on a roster. The test writes what `gz` prints, and the record."""

    def __init__(self, folder):
        self.folder, self.mark = folder, uuid.uuid4().hex
        self.roster = Roster(folder / "roster")
        (self.roster.folder / "processes").mkdir(parents=True)
        self.log = self.roster.folder / "cf.csv"
        self.flight = Flight(folder / "scenario.yaml", ["cf"], folder / "out", planned=0)
        (folder / "gz").write_text(GZ)
        (folder / "gz").chmod(0o755)
        os.mkfifo(folder / "gz.pipe")
        self.started, self.pipe = [], None

    def start(self, role, command, **options):
        self.started.append(subprocess.Popen(self.roster.prefix(role) + command, **options))
        return self.started[-1]

    def start_companion(self, has_gz=True):
        command = true_pose.companion(self.flight, "cf", TOPIC, self.roster.folder).command
        path = f"{self.folder}:{os.defpath}" if has_gz else str(self.roster.folder)
        environment = os.environ | {"PATH": path, "SIDESTEP_TEST_RUN": self.mark}
        self.companion = self.start(
            true_pose.ROLE, command, env=environment, stderr=subprocess.PIPE, text=True
        )
        if has_gz:
            self.pipe = (self.folder / "gz.pipe").open("wb", buffering=0)

    def publish(self, *lines):
        """Returns once the last line is in the log."""
        count = len(rows(self.log)) + len(lines)
        self.pipe.write(b"".join(lines))
        until(lambda: len(rows(self.log)) == count)

    def record(self, *times):
        """A record with a row at each of these times on the host's clock."""
        self.flight.out.mkdir(exist_ok=True)
        lines = "".join(f"0,{unix_time}\n" for unix_time in times)
        (self.folder / "new").write_text(f"t,unix_time\n{lines}")
        (self.folder / "new").replace(self.flight.out / "flight.csv")
        (self.flight.out / "record.json").touch()

    def finish(self):
        """What the companion said, once it has ended well and left no process."""
        _, said = self.companion.communicate(timeout=PATIENCE)
        assert self.companion.returncode == 0, said
        until(lambda: not marked(self.mark))
        return said


@pytest.fixture
def bench(tmp_path):
    made = Bench(tmp_path)
    yield made
    for process in made.started:
        process.kill()
        process.communicate()
    if made.pipe:
        made.pipe.close()


def test_velocity_is_in_the_worlds_frame_and_rates_are_in_the_bodys():
    # It faces +y, flies along +x and rolls at 2 rad/s. The second quaternion has the other sign.
    half, cos, sin = math.sqrt(0.5), -math.cos(0.005), -math.sin(0.005)
    first = Pose.parse(odometry(0.995, (0, 0, 1), (half, 0, 0, half)))
    second = Pose.parse(odometry(1, (0.005, 0, 1), [half * part for part in (cos, sin, sin, cos)]))
    [row] = csv.DictReader([COLUMNS, State(first).then(second).row(7)])
    found = [float(row[name]) for name in ("x", "vx", "vy", "vz", "wx", "wy", "wz", "unix_time")]
    assert found == pytest.approx([0.005, 1, 0, 0, 2, 0, 0, 7], abs=1e-4)
    assert State(second).then(first).velocity == (0, 0, 0), "a reset is no motion"


@pytest.mark.parametrize(
    "line", [b"", b"\xff", b"[]", b'{"header": {}, "pose": []}', odometry(1, ("NaN", 0, 0))]
)
def test_what_is_no_odometry_is_passed_over(line):
    assert Pose.parse(line) is None


@pytest.mark.parametrize(
    ("firmware", "physics", "warning"),
    [
        (1, 1, None),
        (0.5, 0.5, None),
        (0.8, 1, "the firmware's clock falls behind the physics: it runs at 0.80"),
        (0.4, 0.5, "the firmware's clock falls behind the physics: it runs at 0.80"),
        (1, 0.7, "the physics falls behind the firmware's clock: Gazebo runs at 0.70"),
        (1, 0, "Gazebo runs at 0.00"),
    ],
)
def test_clocks_that_part_get_one_warning(firmware, physics, warning):
    watch, said = ClockWatch(), []
    for step in range(6000):
        host = step / 200
        watch.physics(host, 30 + physics * host)
        # The record reaches the disk late.
        if step % 40 == 0 and (text := watch.firmware(host - 0.3, 5 + firmware * (host - 0.3))):
            said.append(text)
    assert [warning in text for text in said] == ([True] if warning else [])


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGINT, signal.SIGUSR1])
def test_it_logs_until_the_nodes_have_gone_and_the_vehicle_rests(bench, number):
    bench.start_companion()
    node = bench.start("radio_bridge", ["cat"], stdin=subprocess.PIPE)
    until(lambda: node.pid in bench.roster.alive())
    bench.publish(odometry(1, (0, 0, 1)))
    os.killpg(bench.companion.pid, number)
    bench.publish(odometry(2, (0, 0, 1)))
    bench.publish(odometry(3, (0, 0, 0.5)))
    node.kill()
    node.wait()
    bench.publish(odometry(4))
    bench.publish(odometry(5))
    assert bench.finish() == ""
    assert [float(row["z"]) for row in rows(bench.log)] == [1, 1, 0.5, 0.015, 0.015]


def test_the_nodes_wait_for_the_first_pose(bench):
    bench.start_companion()
    node = bench.start("radio_bridge", ["cat", str(bench.log)], stdout=subprocess.PIPE)
    until(lambda: node.pid in bench.roster.alive() or node.poll() is not None)
    bench.publish(odometry(1))
    assert node.communicate(timeout=PATIENCE)[0].count(b"\n") == 2


def test_gz_does_not_outlive_a_companion_that_is_killed(bench):
    bench.start_companion()
    assert len(marked(bench.mark)) >= 2
    bench.companion.kill()
    until(lambda: not marked(bench.mark))


def test_the_records_clock_is_compared_with_gazebos(bench):
    bench.start_companion()
    bench.publish(odometry(0))
    began = time.time()
    bench.record(began)
    # Each look at the record follows a flush of the log, so the second flush proves a look.
    bench.publish(odometry(1))
    bench.publish(odometry(10))
    bench.record(began, time.time())
    assert "cf: the firmware's clock falls behind" in bench.companion.stderr.readline()


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("no gz", "`gz` cannot be started"),
        ("no topic", f"no Gazebo was publishing {TOPIC}"),
        ("late", f"no Gazebo was publishing {TOPIC}"),
        ("gz ends", "`gz topic` has stopped"),
        ("silence", "fell silent"),
    ],
)
def test_without_the_whole_flight_it_says_so_and_leaves_no_log(bench, fault, cause):
    bench.start_companion(has_gz=fault != "no gz")
    if fault in ("late", "gz ends", "silence"):
        bench.publish(odometry(1))
    if fault in ("no topic", "late"):
        bench.record(time.time() - 10)
    elif fault == "gz ends":
        bench.pipe.close()
    elif fault == "silence":
        bench.record(time.time(), time.time() + 10)
        bench.roster.land()
    said = bench.finish()
    assert cause in said
    assert "The verdict rests on the vehicle's own estimate" in said
    assert not list(bench.roster.folder.glob("cf.*")), "a log or a hold is left"


def test_the_verdict_rests_on_gazebos_pose(bench, crew, tmp_path):
    """Gazebo has the vehicle too close to a ball that it believes itself well clear of."""
    ball = {"type": "sphere", "center": [0.6, 0, 0.5], "radius": 0.15}
    scenario = HOVER | {"duration": 1, "obstacles": [ball], "safety": {"distance": 0.15}}
    bench.flight = flight = flight_of(tmp_path, scenario)
    bench.start_companion()
    bench.publish(odometry(0))
    crew.start_flight(flight, tmp_path)
    began, height = time.monotonic(), 0.0
    while crew.members["cf", "controller"].poll() is None:
        assert time.monotonic() < began + PATIENCE
        height = float(last_row(flight, "cf").get("z", height))
        bench.pipe.write(odometry(time.monotonic() - began, (0.35, 0, height)))
        time.sleep(PERIOD)
    bench.roster.land()
    bench.finish()
    assert summary(flight.out)["state"] == "estimated"
    assert flight.judge(CLI, bench.roster.folder)[0] == 1
    found = summary(flight.out)
    assert (found["state"], found["outcome"]) == ("true", "distance_broken")
    assert {row["x"] for row in rows(flight.out / "flight_true.csv")} == {"0.35"}
