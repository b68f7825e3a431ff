"""Keeps the tests' traffic on this machine, and gives them their fixtures."""

import contextlib
import ctypes
import os
import subprocess
import sys

import pytest

from harness import Probe
from launchers import Run, Terminal
from sidestep_launch.crew import Crew, private_domain

CLONE_NEWNET = 0x40000000


def pytest_configure():
    """As root, moves into a network namespace that has only loopback."""
    os.environ["CARGO_NET_OFFLINE"] = "true"
    if os.geteuid() != 0:
        return
    if ctypes.CDLL(None).unshare(CLONE_NEWNET) == 0:
        subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    else:
        print(
            "No network namespace is allowed here. DDS still keeps to localhost.", file=sys.stderr
        )


@pytest.fixture(autouse=True)
def domain(tmp_path_factory):
    """A ROS domain that this test has to itself. It is in the environment too."""
    os.environ["ROS_LOG_DIR"] = str(tmp_path_factory.getbasetemp() / "ros-logs")
    with private_domain() as number:
        yield number


@pytest.fixture(autouse=True)
def last_of_all(domain):
    """Takes what is to be closed once the test's processes have ended."""
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def crew():
    """Starts nodes and virtual Crazyflies, and ends them after the test."""
    members = Crew()
    yield members
    members.stop()


@pytest.fixture
def run(tmp_path):
    """Starts scripts/run with some arguments, in `tmp_path`."""
    runs = []
    yield lambda *arguments: runs.append(Run(tmp_path, *arguments)) or runs[-1]
    for started in runs:
        started.process.kill()
        started.process.communicate()


@pytest.fixture
def terminal(tmp_path):
    """Starts a command in a terminal of its own, in `tmp_path`."""
    opened = []
    yield lambda *command: opened.append(Terminal(tmp_path, *command)) or opened[-1]
    for one in opened:
        one.close()


@pytest.fixture
def probe(domain, last_of_all):
    """A node of the test's own. Fast DDS can hang if it closes while another comes or goes."""
    return last_of_all.enter_context(contextlib.closing(Probe(domain)))
