"""scripts/run and `ros2 launch`, in a process group or a terminal of their own."""

import contextlib
import os
import pty
import select
import shutil
import signal
import subprocess
import termios
import time
import uuid
from pathlib import Path

import pytest

from harness import PATIENCE, ROOT

needs_ros2_launch = pytest.mark.skipif(
    not shutil.which("ros2"),
    reason="the embedded ROS 2 has no `ros2 launch`: source a full ROS 2 to run this",
)


def marked(mark):
    """The name of each live process that has `mark` in its environment, by process id."""
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if mark.encode() in (folder / "environ").read_bytes():
                found[int(folder.name)] = (folder / "exe").readlink().name
    return found


def install(prefix):
    """Lays out the package as colcon would, with links to what is built."""
    links = {
        "lib/sidestep": os.environ["SIDESTEP_BIN"],
        "share/sidestep/config": ROOT / "config",
    }
    for name, target in links.items():
        (prefix / name).parent.mkdir(parents=True, exist_ok=True)
        (prefix / name).symlink_to(target)
    index = prefix / "share/ament_index/resource_index/packages"
    index.mkdir(parents=True)
    (index / "sidestep").touch()
    shutil.copytree(ROOT / "launch", prefix / "share/sidestep/launch")


class Run:
    """scripts/run in a process group of its own, as a terminal would start it."""

    def __init__(self, folder, *arguments):
        self.mark = uuid.uuid4().hex
        self.process = subprocess.Popen(
            [ROOT / "scripts/run", *map(str, arguments)],
            cwd=folder,
            env=os.environ | {"SIDESTEP_TEST_RUN": self.mark},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )
        self.output = ""

    def read_until(self, text):
        for line in self.process.stdout:
            self.output += line
            if text in line:
                return
        pytest.fail(f"`{text}` never came:\n{self.output}")

    def descendants(self):
        """The name of each live process that it has started, by process id."""
        return marked(self.mark)

    def finish(self):
        """Its exit code, once it has left nothing running."""
        self.output += self.process.stdout.read()
        print(self.output)
        code = self.process.wait()
        assert self.descendants() == {}
        return code


class Terminal:
    """A command as the foreground job of a new pseudo-terminal."""

    def __init__(self, folder, *command):
        self.mark, self.output = uuid.uuid4().hex, ""
        self.scratch = folder / "tmp"
        self.scratch.mkdir(exist_ok=True)
        environment = os.environ | {"SIDESTEP_TEST_RUN": self.mark, "TMPDIR": str(self.scratch)}
        if command[0] == "ros2":
            if not (folder / "install").exists():
                install(folder / "install")
            environment["AMENT_PREFIX_PATH"] = f"{folder}/install:{os.environ['AMENT_PREFIX_PATH']}"
        self.master, self.slave = pty.openpty()
        self.original = self.mode()
        self.process = subprocess.Popen(
            ["setsid", "--ctty", *map(str, command)],
            cwd=folder,
            env=environment,
            stdin=self.slave,
            stdout=self.slave,
            stderr=self.slave,
        )

    def processes(self):
        return marked(self.mark)

    def mode(self):
        return termios.tcgetattr(self.slave)

    def type(self, keys):
        os.write(self.master, keys.encode())

    def hang_up(self):
        """As when its window is closed. Every later write to it fails."""
        os.close(self.master)
        self.master = None

    def _read(self, patience):
        if not select.select([] if self.master is None else [self.master], [], [], patience)[0]:
            return False
        self.output += os.read(self.master, 65536).decode(errors="replace")
        return True

    def until(self, condition, what):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, f"gave up waiting for {what}"
            self._read(0.05)

    def read_until(self, text, count=1):
        def has_come():
            has_ended = self.process.poll() is not None and not self._read(0)
            assert not has_ended or self.output.count(text) >= count, f"`{text}` never came"
            return self.output.count(text) >= count

        self.until(has_come, f"`{text}`")

    def finish(self):
        """Its exit code, once no process and no temporary folder of the flight is left."""
        self.until(lambda: self.process.poll() is not None, "its exit")
        self.until(lambda: not self.processes(), "the end of its processes")
        while self._read(0):
            pass
        assert not list(self.scratch.glob("sidestep-*/"))
        assert self.master is None or self.mode() == self.original
        return self.process.returncode

    def close(self):
        print(self.output)
        for pid in self.processes():
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        self.process.wait()
        os.close(self.slave)
        if self.master is not None:
            self.hang_up()
