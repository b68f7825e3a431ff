"""The package in a fresh colcon workspace: built, installed and flown from the install folder."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from harness import PATIENCE, ROOT, summary
from launchers import needs_ros2_launch

SHORT = "duration=5"


def underlay(folder):
    """The environment without anything of Sidestep's in it. Its stand-in packages stay."""
    interfaces = os.environ["SIDESTEP_INTERFACES"]
    shutil.copytree(interfaces, folder, ignore=shutil.ignore_patterns("*sidestep*"))
    ours = {os.environ["SIDESTEP_BIN"], str(ROOT / "launch")}
    environment = dict(os.environ)
    for name in ("AMENT_PREFIX_PATH", "LD_LIBRARY_PATH", "PATH", "PYTHONPATH"):
        kept = [entry for entry in environment[name].split(":") if entry not in ours]
        environment[name] = ":".join(kept).replace(interfaces, str(folder))
    environment["CMAKE_PREFIX_PATH"] = f"{folder}:{environment.get('CMAKE_PREFIX_PATH', '')}"
    del environment["IDL_PACKAGE_FILTER"]
    return environment


class Workspace:
    def __init__(self, folder):
        self.folder = folder
        self.environment = underlay(folder.with_name("underlay"))
        self.prefix = folder / "install/sidestep"
        caches = shutil.ignore_patterns(".*", "target", "flights", "__pycache__")
        shutil.copytree(ROOT, folder / "src/sidestep", ignore=caches)

    def build(self):
        # The crates that are compiled already are copied in. cargo checks each, and builds r2r and
        # the nodes anew against this workspace's messages.
        built = Path(os.environ["SIDESTEP_BIN"])
        for part in (".fingerprint", "build", "deps"):
            copy = self.folder / "build/sidestep/cargo" / built.name / part
            shutil.copytree(built / part, copy, ignore=shutil.ignore_patterns("r2r-*", "*.o"))
        debug = ["--cmake-args", "-DCMAKE_BUILD_TYPE=Debug"] if built.name == "debug" else []
        quiet = ["--event-handlers", "console_direct-"]
        command = ["colcon", "build", *quiet, *debug]
        subprocess.run(command, cwd=self.folder, env=self.environment, check=True)
        for name in ("build", "src"):
            shutil.rmtree(self.folder / name)

    def start(self, *command):
        """Starts a command as a user does who has sourced the workspace."""
        script = 'source install/local_setup.bash && exec "$@"'
        own = {name: value for name, value in os.environ.items() if name.startswith("ROS_")}
        return subprocess.Popen(
            ["bash", "-c", script, "bash", *map(str, command)],
            cwd=self.folder,
            env=self.environment | own | {"PYTHONUNBUFFERED": "1"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def run(self, *command):
        return finish(self.start(*command))


def finish(process):
    """The exit code and the output."""
    try:
        output, _ = process.communicate(timeout=PATIENCE)
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGKILL)
        output, _ = process.communicate()
    print(output)
    return process.returncode, output


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    fresh = Workspace(tmp_path_factory.mktemp("workspace"))
    fresh.build()
    return fresh


def assert_flown(record):
    result = summary(record)
    assert (result["outcome"], result["state"]) == ("completed", "true")
    assert result["min_clearance"] >= 0.10


def test_everything_is_installed(workspace):
    nodes = {source.stem for source in (ROOT / "src/nodes/src/bin").iterdir()}
    programs = {file.name for file in (workspace.prefix / "lib/sidestep").iterdir()}
    examples = {example.name for example in ROOT.glob("examples/*.py")}
    assert programs == nodes | examples | {"sidestep"}
    for file in [*ROOT.glob("launch/*.launch.py"), *ROOT.glob("config/**/*")]:
        assert (workspace.prefix / "share/sidestep" / file.relative_to(ROOT)).exists()
    code, output = workspace.run(
        sys.executable, "-c", "import sidestep.msg as m; print(m.Path(), m)"
    )
    assert code == 0
    assert str(workspace.prefix) in output


def test_the_nodes_fly_from_the_install_folder(workspace, tmp_path):
    fly = ["-m", "sidestep_launch.run", "--config", workspace.prefix / "share/sidestep/config"]
    path = f"PATH={workspace.prefix / 'lib/sidestep'}:{workspace.environment['PATH']}"
    assert (
        workspace.run("env", path, sys.executable, *fly, "--set", SHORT, "--out", tmp_path)[0] == 0
    )
    assert_flown(tmp_path)


@needs_ros2_launch
def test_ros2_launch_flies_sim_to_the_end(workspace, tmp_path):
    launch = ["ros2", "launch", "sidestep", "sim.launch.py", f"set:={SHORT}", f"out:={tmp_path}"]
    code, output = workspace.run(*launch)
    assert (code, output.count("process has finished cleanly")) == (0, 5)
    assert "PASSED" in output
    assert_flown(tmp_path)

    code, output = workspace.run(*launch)
    assert code == 1
    assert "holds a record already" in output
    assert_flown(tmp_path)


@needs_ros2_launch
def test_ctrl_c_under_ros2_launch_lands(workspace, tmp_path):
    launch = workspace.start("ros2", "launch", "sidestep", "sim.launch.py", f"out:={tmp_path}")
    assert any("following the path" in line for line in launch.stdout)
    os.killpg(launch.pid, signal.SIGINT)
    code, output = finish(launch)
    assert (code, output.count("process has finished cleanly")) == (0, 5)
    result = summary(tmp_path)
    assert (result["outcome"], result["state"], result["crashed"]) == ("requested", "true", False)


@needs_ros2_launch
@pytest.mark.parametrize("name", ["gazebo", "crazysim", "radio", "crazyswarm2"])
def test_ros2_launch_loads(workspace, name):
    code, output = workspace.run("ros2", "launch", "sidestep", f"{name}.launch.py", "--show-args")
    assert code == 0
    assert all(f"'{argument}'" in output for argument in ("scenario", "rviz", "out", "autostart"))
