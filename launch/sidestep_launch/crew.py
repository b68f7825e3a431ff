"""Runs a flight's processes without `ros2 launch`, and leaves none behind."""

import contextlib
import ctypes
import fcntl
import os
import random
import re
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from sidestep_launch.processes import CLI, Flight, Node, Refused
from sidestep_launch.roster import Roster

_PR_SET_PDEATHSIG = 1
# Domain 0 is everyone's default, and the ports of those above 101 are ephemeral ones.
_DOMAINS = range(1, 102)
_LIBC = ctypes.CDLL(None)


@contextlib.contextmanager
def private_domain(wanted: int | None = None) -> Iterator[int]:
    """Keeps DDS on this machine and in a domain that no other flight has, unless one is wanted."""
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        os.environ.pop(name, None)
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    else:
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    with contextlib.ExitStack() as locks:
        domain = _claim_domain(locks) if wanted is None else wanted
        os.environ["ROS_DOMAIN_ID"] = str(domain)
        yield domain


def _claim_domain(locks: contextlib.ExitStack) -> int:
    free = [domain for domain in _DOMAINS if str(domain) != os.environ.get("ROS_DOMAIN_ID")]
    for domain in random.sample(free, len(free)):
        with contextlib.suppress(OSError):
            name = Path(tempfile.gettempdir(), f"sidestep-domain-{domain}.lock")
            lock = os.open(name, os.O_RDONLY | os.O_CREAT | os.O_NOFOLLOW, 0o444)
            locks.callback(os.close, lock)
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return domain
    raise Refused("every ROS domain is taken by another flight")


def _die_with_parent() -> None:
    _LIBC.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


class Crew:
    """Processes by vehicle and executable, found on PATH.

    When the calling thread dies, those on a roster land and exit. Without one they are killed.
    """

    def __init__(self, roster: Roster | None = None) -> None:
        self.roster = roster
        self.members: dict[tuple[str, str], subprocess.Popen[str]] = {}

    def start(
        self, vehicle: str, role: str, command: list[str], stdout: int | None = None
    ) -> subprocess.Popen[str]:
        """Starts a process in a session of its own, where the terminal's Ctrl-C does not reach."""
        self.members[vehicle, role] = subprocess.Popen(
            self.roster.prefix(role) + command if self.roster else command,
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            text=True,
            start_new_session=True,
            preexec_fn=None if self.roster else _die_with_parent,
        )
        return self.members[vehicle, role]

    def start_node(self, node: Node) -> subprocess.Popen[str]:
        """Starts a node. Its vehicle is the last name in its namespace."""
        vehicle = node.namespace.rpartition("/")[2]
        return self.start(vehicle, node.executable, [node.executable, *node.arguments()])

    def start_vehicle(self, flight: Flight, vehicle: str, truths: Path, *options: str) -> str:
        """Starts a virtual Crazyflie on a free port, and gives its URI."""
        command = [CLI, *flight.virtual_vehicle(vehicle, 0, truths), *options]
        for line in self.start(vehicle, "vehicle", command, subprocess.PIPE).stdout or ():
            if uri := re.search(r"udp://[\d.]+:\d+", line):
                return uri.group()
        raise Refused(f"the virtual Crazyflie for `{vehicle}` did not start")

    def start_flight(self, flight: Flight, truths: Path, gui: bool = False) -> None:
        """Starts a virtual Crazyflie and the four nodes for each vehicle, and any Gazebo."""
        if flight.gazebo:
            self.start_node(flight.gazebo_bridge(truths, gui))
        for vehicle in flight.vehicles:
            uri = self.start_vehicle(flight, vehicle, truths)
            for node in [flight.radio_bridge(vehicle, uri), *flight.pilot_nodes(vehicle)]:
                self.start_node(node)

    def having(self, role: str) -> list[subprocess.Popen[str]]:
        """The processes with this role, of all vehicles."""
        return [process for (_, own), process in self.members.items() if own == role]

    def stop(self, patience: float = 30) -> None:
        """Lands what flies and ends every process, killing one that takes over `patience` s."""
        vehicles = self.having("vehicle")
        gazebo = self.having("gazebo_bridge")
        nodes = [process for process in self.members.values() if process not in vehicles + gazebo]
        for group in (nodes, vehicles, gazebo):
            for process in group:
                process.terminate()
            for process in group:
                try:
                    process.communicate(timeout=patience)
                except subprocess.TimeoutExpired:
                    process.kill()
                    process.communicate()
        self.members.clear()
