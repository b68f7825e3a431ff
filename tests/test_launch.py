"""The launch files start what scripts/run starts.

This runs without ROS 2's `launch`, which the embedded runtime lacks: records stand in for its
actions. The tests that need the real one say so.
"""

import runpy
import shlex
import sys
from types import SimpleNamespace

import pytest

from harness import ROOT
from launchers import needs_ros2_launch
from sidestep_launch import processes, run
from sidestep_launch.crew import Crew
from sidestep_launch.processes import Node, Refused
from sidestep_launch.session import Session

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
    monkeypatch.setattr(processes, "prepare_gazebo", lambda _: None)

    sessions, begin = [], Session.__init__
    monkeypatch.setattr(
        Session, "__init__", lambda it, *rest: sessions.append(it) or begin(it, *rest)
    )

    def load_file(name, including=None, **given):
        file = runpy.run_path(str(ROOT / f"launch/{name}.launch.py"))
        description = file["generate_launch_description"]()
        *declared, start = description
        defaults = {entry.name: entry.default_value for entry in declared}
        values = defaults | REQUIRED.get(name, {}) | given
        context = SimpleNamespace(launch_configurations=values)
        if including:
            context.locals = record(event=record(launch_description=including(description)))
        return defaults, start.function(context)

    yield load_file
    for session in sessions:
        session.conclude()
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
    assert set(nodes) == common | {bridge} | ({"gazebo_bridge"} if name == "gazebo" else set())
    assert str(ROOT / "config/sidestep.rviz") in nodes["rviz2"].arguments
    # Where the vehicle may be real, nothing spins unasked.
    assert nodes["controller"].parameters[0]["autostart"] == (name not in REQUIRED)


def test_each_vehicle_gets_its_own_body_of_motion_capture(load):
    given = {"motion_capture": "poses", "motion_capture_topic": "/a", "motion_capture_body": "b,c"}
    _, actions = load("crazysim", scenario="pair", true_pose="none", **given)
    bridges = [action.parameters[0] for action in actions if action.executable == "radio_bridge"]
    found = [[bridge[name] for name in given] for bridge in bridges]
    assert found == [["poses", "/a", "b"], ["poses", "/a", "c"]]


@pytest.mark.parametrize(
    ("name", "values", "topics"),
    [
        ("crazysim", {"scenario": "pair"}, {"cf1": "/cf_0/odom", "cf2": "/cf_1/odom"}),
        ("crazysim", {"uri": "udp://localhost:19853"}, {"cf": "/cf_3/odom"}),
        ("crazysim", {"uri": "udp://localhost:5000"}, {}),
        ("crazysim", {"scenario": "pair", "true_pose": "/a,/b"}, {"cf1": "/a", "cf2": "/b"}),
        ("crazyswarm2", {}, {}),
        ("crazyswarm2", {"true_pose": "/cf_0/odom"}, {"cf": "/cf_0/odom"}),
    ],
)
def test_each_vehicle_gets_its_own_true_pose(load, name, values, topics):
    _, actions = load(name, **values)
    assert dict(action.cmd[3:5] for action in actions if hasattr(action, "cmd")) == topics


@pytest.mark.parametrize(
    ("name", "values", "cause"),
    [
        ("crazysim", {"uri": "usb://0"}, "radio.launch.py"),
        ("crazysim", {"scenario": "pair", "true_pose": "/cf_0/odom"}, "different"),
        ("crazyswarm2", {"true_pose": "auto"}, "such as /cf_0/odom"),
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
        ("sim", {"scenario": "circel"}, "circle, .*lemniscate_obstacle, "),
        ("sim", {"senario": "circle"}, "`senario`: did you mean `scenario`"),
        ("sim", {"url": "udp://127.0.0.1:1"}, "did you mean `uri`"),
        ("sim", {"rvzi": "true"}, "did you mean `rviz`"),
        ("radio", {"Auto-Start": "true"}, "did you mean `autostart`"),
        ("radio", {"stop_button": "B"}, "index"),
        ("radio", {"land_button": "1"}, "cannot both"),
    ],
)
def test_a_bad_argument_is_refused_before_anything_starts(load, name, values, cause):
    with pytest.raises(Refused, match=cause):
        load(name, **values)


def entity(*children, **fields):
    """A part of a launch description, as launch lets one walk through it."""
    return SimpleNamespace(
        describe_sub_entities=lambda: children, describe_conditional_sub_entities=list, **fields
    )


def includer(declares, hands):
    """A launch file that declares some names, and includes ours with some."""

    def around(ours):
        arguments = [(name, "value") for name in hands]
        include = entity(launch_arguments=arguments, get_sub_entities=lambda: [ours])
        return entity(*(entity(name=name, default_value="") for name in declares), include)

    return around


def test_the_arguments_of_a_file_that_includes_ours_are_not_refused(load, capsys):
    theirs = {"scenarios": "a", "map": "b", "use_rviz": "c", "ros_namespace": "d"}
    _, actions = load("sim", includer(declares=["scenarios"], hands=["scenarios"]), **theirs)
    assert "controller" in nodes_in(actions)
    [warning] = [line for line in capsys.readouterr().err.splitlines() if "did you mean" in line]
    assert "`map`" in warning
    with pytest.raises(Refused, match="did you mean `scenario`"):
        load("sim", includer(declares=[], hands=["senario"]), senario="circle")


def test_our_prefix_does_not_take_the_place_of_the_users(load):
    _, actions = load("sim", **{"launch-prefix": "nice -n 1", "launch-prefix-filter": "contr"})
    nodes = nodes_in(actions)
    assert shlex.split(nodes["controller"].prefix)[-4:] == ["controller", "nice", "-n", "1"]
    assert shlex.split(nodes["radio_bridge"].prefix)[-1] == "radio_bridge"


def test_the_gamepads_topic_and_buttons_reach_the_controller_and_the_bridge(load):
    nodes = nodes_in(load("radio", joy="/pad", land_button="-1", stop_button="0")[1])
    for name in ("controller", "radio_bridge"):
        [parameters] = nodes[name].parameters
        assert (parameters["land_button"], parameters["stop_button"]) == (-1, 0)
        assert ("/joy", "/pad") in nodes[name].remappings


@needs_ros2_launch
def test_ros2_launch_refuses_a_misspelt_argument(terminal):
    launch = terminal("ros2", "launch", "sidestep", "sim.launch.py", "senario:=circle")
    assert launch.finish() == 1
    assert "did you mean `scenario`" in launch.output
    assert "process started" not in launch.output


@needs_ros2_launch
@pytest.mark.parametrize(("name", "code"), [("scenario", 0), ("senario", 1)])
def test_ros2_launch_tells_an_includers_arguments_from_its_slips(terminal, tmp_path, name, code):
    (tmp_path / "lab.launch.xml").write_text(f"""<launch>
      <arg name="scenarios"/> <arg name="map" default="lab"/> <let name="uris" value="none"/>
      <group>
        <include file="$(find-pkg-share sidestep)/launch/sim.launch.py">
          <arg name="{name}" value="$(var scenarios)"/> <arg name="set" value="duration=1"/>
        </include>
      </group>
    </launch>""")
    launch = terminal("ros2", "launch", "lab.launch.xml", "scenarios:=circle")
    assert launch.finish() == code
    assert ("did you mean `scenario`" if code else "PASSED") in launch.output
