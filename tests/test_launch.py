"""The launch files start what scripts/run starts.

This runs without ROS 2's `launch`, which the embedded runtime lacks: records stand in for its
actions. test_workspace.py runs the real one.
"""

import runpy
import sys
from types import SimpleNamespace

import pytest

from harness import ROOT
from sidestep_launch import processes, run
from sidestep_launch.crew import Crew
from sidestep_launch.processes import Node, Refused

FILES = sorted(file.name.removesuffix(".launch.py") for file in ROOT.glob("launch/*.launch.py"))
REQUIRED = {
    "radio": {"scenario": "circle", "uri": "usb://0"},
    "crazyswarm2": {"scenario": "circle", "crazyflies_yaml_file": "crazyflies.yaml"},
}


@pytest.fixture
def load(monkeypatch):
    """Gives the declared arguments and the actions of a launch file, for some values."""

    def declare(name, **options):
        return SimpleNamespace(name=name, **options)

    record = SimpleNamespace
    actions = dict.fromkeys(["ExecuteProcess", "LogInfo", "OpaqueFunction", "Shutdown"], record)
    modules = {
        "launch": {"Action": record, "LaunchContext": record, "LaunchDescription": list},
        "launch.actions": actions | {"DeclareLaunchArgument": declare},
        "launch.events.process": {"ProcessExited": record},
        "launch_ros.actions": {"Node": record},
        "ament_index_python.packages": {
            "PackageNotFoundError": KeyError,
            "get_package_prefix": lambda _: "/install",
            "get_package_share_directory": lambda _: ROOT,
        },
    }
    for name, members in modules.items():
        monkeypatch.setitem(sys.modules, name, SimpleNamespace(**members))
    check = processes.check
    monkeypatch.setattr(processes, "check", lambda _, *rest: check(processes.CLI, *rest))

    def load_file(name, **given):
        file = runpy.run_path(str(ROOT / f"launch/{name}.launch.py"))
        *declared, start = file["generate_launch_description"]()
        defaults = {entry.name: entry.default_value for entry in declared}
        values = defaults | REQUIRED.get(name, {}) | given
        return defaults, start.function(SimpleNamespace(launch_configurations=values))

    yield load_file
    del sys.modules["sidestep_launch.description"]


def command_of(action):
    if hasattr(action, "cmd"):
        return [processes.CLI, *action.cmd[1:]]
    node = Node(action.executable, action.namespace, *action.parameters, dict(action.remappings))
    return [node.executable, *node.arguments()]


def nodes_in(actions):
    return {action.executable: action for action in actions if hasattr(action, "executable")}


class Rehearsal(Crew):
    """Notes the commands that a Crew would run."""

    def __init__(self):
        self.commands = []
        self.port = 19849

    def start(self, vehicle, role, command, stdout=None):
        if role == "vehicle":
            self.port += 1
            command[command.index("--port") + 1] = str(self.port)
        self.commands.append(command)
        return SimpleNamespace(stdout=[f"udp://127.0.0.1:{self.port}"])


@pytest.mark.parametrize(
    ("words", "values"),
    [
        ([], {}),
        (["pair"], {"scenario": "pair"}),
        (
            ["knot", "--set", "duration=3", "--set", "name=a b", "--mcap", "--force"],
            {"scenario": "knot", "set": "duration=3 'name=a b'", "mcap": "true", "force": "True"},
        ),
    ],
)
def test_sim_launch_and_scripts_run_start_the_same_processes(load, words, values):
    _, actions = load("sim", out="out", **values)
    launched = [command_of(action) for action in actions]
    truths = ROOT.joinpath(launched[0][launched[0].index("--truth") + 1]).parent

    rehearsal = Rehearsal()
    options = run.parse([*words, "--out", "out", "--config", str(ROOT / "config")])
    rehearsal.start_flight(run.plan(options), truths)
    assert launched == rehearsal.commands


@pytest.mark.parametrize("name", FILES)
def test_every_launch_file_has_the_common_arguments_and_nodes(load, name):
    defaults, actions = load(name, rviz="true")
    assert {"scenario", "rviz", "out", "autostart"} <= set(defaults)
    assert ("robot" if name == "crazyswarm2" else "uri") in defaults
    bridge = "crazyswarm_bridge" if name == "crazyswarm2" else "radio_bridge"
    nodes = nodes_in(actions)
    common = {"controller", "obstacle_aggregator", "path_publisher", "rviz2", "visualizer"}
    assert set(nodes) == common | {bridge}
    assert str(ROOT / "config/sidestep.rviz") in nodes["rviz2"].arguments
    # Where the vehicle may be real, nothing spins unasked.
    assert nodes["controller"].parameters[0]["autostart"] == (name in ("sim", "crazysim"))


def test_each_vehicle_gets_its_own_body_of_motion_capture(load):
    given = {"motion_capture": "poses", "motion_capture_topic": "/a", "motion_capture_body": "b,c"}
    _, actions = load("crazysim", scenario="pair", **given)
    bridges = [action.parameters[0] for action in actions if action.executable == "radio_bridge"]
    found = [[bridge[name] for name in given] for bridge in bridges]
    assert found == [["poses", "/a", "b"], ["poses", "/a", "c"]]


@pytest.mark.parametrize(
    ("name", "values", "cause"),
    [
        ("crazysim", {"uri": "usb://0"}, "radio.launch.py"),
        ("radio", {"scenario": "pair"}, "cf1, cf2"),
        ("radio", {"scenario": "pair", "uri": "usb://0,usb://0"}, "different"),
        ("radio", {"motion_capture": "vicon"}, "poses, tf or external_pose"),
        ("radio", {"motion_capture_body": "cf231"}, "`motion_capture` must be"),
        (
            "crazysim",
            {"scenario": "pair", "motion_capture": "external_pose", "motion_capture_topic": "/a"},
            "different",
        ),
        ("sim", {"autostart": "maybe"}, "true or false"),
        ("sim", {"scenario": "missing.yaml"}, "missing.yaml"),
    ],
)
def test_a_bad_argument_is_refused_before_anything_starts(load, name, values, cause):
    with pytest.raises(Refused, match=cause):
        load(name, **values)
