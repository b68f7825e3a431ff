"""The process that concludes a flight, whether the launcher asks for that or dies.

It gives the terminal back, waits for the landing, ends what is left, judges the record and removes
the temporary folder.
"""

import contextlib
import math
import os
import pickle
import select
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from sidestep_launch import terminal
from sidestep_launch.keys import STDIN
from sidestep_launch.processes import Flight
from sidestep_launch.roster import LANDING_TIME, VIEWER, Roster
from sidestep_launch.terminal import Mode

# An exit code and a text. None if there is no record to judge.
Verdict = tuple[int, str] | None

_TERMINAL_MODE = "terminal-mode"
# How long RViz may take to close, in s.
_CLOSING_TIME = 5.0


@dataclass(frozen=True)
class Charge:
    """What a keeper looks after. The roster's folder gets the true states, if there are any."""

    flight: Flight
    roster: Roster
    cli: str

    def conclude(self) -> Verdict:
        """Lands what still flies, and leaves nothing but the record."""
        self.roster.land()
        self.roster.wait(LANDING_TIME, VIEWER)
        for number in (signal.SIGTERM, signal.SIGKILL):
            self.roster.send(number)
            self.roster.wait(_CLOSING_TIME)
        try:
            if not all(map(self.flight.has_record, self.flight.vehicles)):
                return None
            return self.flight.judge(self.cli, self.roster.folder)
        finally:
            shutil.rmtree(self.roster.folder, ignore_errors=True)


class Keeper:
    """The launcher's end. The keeper acts when the pipe from here closes, for whatever reason."""

    def __init__(self, charge: Charge) -> None:
        self.roster, self._charge = charge.roster, charge
        tty = [os.dup(STDIN)] if os.isatty(STDIN) else []
        with open(self.roster.folder / "charge", "wb") as file:
            pickle.dump(charge, file)
        self._process = subprocess.Popen(
            [sys.executable, "-m", __name__, file.name, *map(str, tty)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            pass_fds=tty,
            start_new_session=True,
            cwd=Path(__file__).parent.parent,
        )
        for copy in tty:
            os.close(copy)

    def remember(self, original: Mode) -> None:
        """Notes the mode to give the terminal back in."""
        with contextlib.suppress(OSError):
            (self.roster.folder / _TERMINAL_MODE).write_bytes(pickle.dumps(original))

    def conclude(self) -> Verdict:
        """Has the keeper conclude the flight, or does so here if the keeper was killed."""
        answer, _ = self._process.communicate()
        verdict: Verdict = pickle.loads(answer) if answer else self._charge.conclude()
        return verdict


def _wait_for_launcher(roster: Roster) -> None:
    """Meanwhile kills the processes of a flight that should have ended long ago."""
    deadline = math.inf
    while not select.select([STDIN], [], [], 1.0)[0]:
        if roster.is_ending():
            deadline = min(deadline, time.monotonic() + LANDING_TIME)
        if time.monotonic() > deadline:
            roster.send(signal.SIGKILL)


def main(file: str, tty: str = "") -> None:
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    charge: Charge = pickle.loads(Path(file).read_bytes())
    _wait_for_launcher(charge.roster)
    if tty:
        with contextlib.suppress(OSError, EOFError):  # The mode was never changed.
            original = pickle.loads((charge.roster.folder / _TERMINAL_MODE).read_bytes())
            terminal.restore(int(tty), original)
    verdict = charge.conclude()
    try:
        os.write(sys.stdout.fileno(), pickle.dumps(verdict))
    except BrokenPipeError:  # The launcher is dead.
        if verdict:
            terminal.say(verdict[1], sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
