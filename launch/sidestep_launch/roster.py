"""The live processes of a flight, kept in a folder so that they are known without the launcher."""

import contextlib
import fcntl
import os
import signal
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from sidestep_launch import tether

# The roles of the processes that are not our nodes.
VEHICLE = "vehicle"
VIEWER = "rviz2"
# How long a flight may take to end, in s. After that its processes are killed.
LANDING_TIME = 120.0
# Between two looks at the processes, in s.
PERIOD = 0.05


@dataclass(frozen=True)
class Roster:
    """A flight's temporary folder. The virtual Crazyflies' logs go there too."""

    folder: Path

    @classmethod
    def create(cls, launcher: str) -> "Roster":
        """`launcher` names the kind of program that starts the flight."""
        folder = Path(tempfile.mkdtemp(prefix=f"sidestep-{launcher}-"))
        (folder / tether.PROCESSES).mkdir()
        return cls(folder)

    @classmethod
    def still_landing(cls, launcher: str) -> list["Roster"]:
        """This user's flights that are to end, and still have a process."""
        found = []
        for folder in Path(tempfile.gettempdir()).glob(f"sidestep-{launcher}-*"):
            with contextlib.suppress(OSError):
                if folder.stat().st_uid == os.getuid() and cls(folder).is_ending():
                    found.append(cls(folder))
        return [roster for roster in found if roster.alive()]

    def prefix(self, role: str) -> list[str]:
        """What goes before the command of a child of this process, to put it on the roster."""
        program = [sys.executable, "-I", "-S", tether.__file__]
        return [*program, str(self.folder), str(os.getpid()), role]

    def alive(self) -> dict[int, str]:
        """Each role, by process id. A process holds a lock on its entry for as long as it lives."""
        found = {}
        with contextlib.suppress(FileNotFoundError):
            for entry in (self.folder / tether.PROCESSES).iterdir():
                with entry.open() as file:
                    try:
                        fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
                    except BlockingIOError:
                        found[int(entry.stem)] = entry.suffix[1:]
        return found

    def is_ending(self) -> bool:
        return (self.folder / tether.ENDING).exists()

    def land(self) -> None:
        """Has every vehicle land, and every process but RViz exit after that."""
        self._mark_ending()
        self.send(signal.SIGHUP, VIEWER)

    def stop_motors(self) -> None:
        """Stops the motors of every vehicle now."""
        self.send(signal.SIGUSR1, VEHICLE, VIEWER)
        self.land()

    def send(self, number: int, *spared: str) -> None:
        """Signals each process whose role is not spared, and what a launch prefix has started."""
        for pid, role in self.alive().items():
            if role not in spared:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(pid, number)

    def wait(self, patience: float, *spared: str) -> None:
        """Waits up to `patience` s for the end of each process whose role is not spared."""
        deadline = time.monotonic() + patience
        while set(self.alive().values()) - set(spared) and time.monotonic() < deadline:
            time.sleep(PERIOD)

    def _mark_ending(self) -> None:
        # A full disk must not keep the signals from going out.
        with contextlib.suppress(OSError):
            (self.folder / tether.ENDING).touch()
