"""Ties a process to its flight, then becomes it: tether.py FOLDER LAUNCHER_PID ROLE COMMAND...

The process gets a session of its own, so that no signal to the launcher's group or terminal
reaches it, and SIGHUP when the launcher dies. This file runs alone, and imports none of ours.
"""

import contextlib
import ctypes
import fcntl
import os
import signal
import sys
import time

# In a flight's folder: a locked file named PID.ROLE for each live process, and a file that says
# that the flight is to end.
PROCESSES = "processes"
ENDING = "ending"
# While the folder has a file named ANYTHING.ROLE.hold, the processes of other roles do not start.
HOLD = ".hold"
# How long they wait at most, and between two looks, in s.
_HOLD_TIME, _PERIOD = 30.0, 0.02

_PR_SET_PDEATHSIG = 1


def _enrol(folder: str, role: str) -> None:
    entry = os.open(f"{folder}/{PROCESSES}/{os.getpid()}.{role}", os.O_WRONLY | os.O_CREAT, 0o600)
    fcntl.flock(entry, fcntl.LOCK_EX)
    os.set_inheritable(entry, True)


def _wait_for_holds(folder: str, role: str) -> None:
    deadline = time.monotonic() + _HOLD_TIME
    while time.monotonic() < deadline:
        holders = {name.split(".")[-2] for name in os.listdir(folder) if name.endswith(HOLD)}
        if not holders or role in holders or os.path.exists(f"{folder}/{ENDING}"):
            return
        time.sleep(_PERIOD)


def main(folder: str, launcher: str, role: str, *command: str) -> int:
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGPIPE):
        signal.signal(number, signal.SIG_DFL)
    with contextlib.suppress(PermissionError):  # It leads a session already.
        os.setsid()
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGHUP)
    with contextlib.suppress(FileNotFoundError):  # The flight is over, as the next lines find.
        _enrol(folder, role)
        _wait_for_holds(folder, role)
    # Looked at last: whoever ends the flight after this finds the entry.
    is_over = os.path.exists(f"{folder}/{ENDING}") or not os.path.exists(folder)
    if is_over or os.getppid() != int(launcher):
        return 0
    try:
        os.execvp(command[0], command)
    except OSError as error:
        print(f"error: cannot start {command[0]}: {error.strerror}", file=sys.stderr)
        return 127


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
