"""What ROS 2 users expect of any node."""

import signal
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from builtin_interfaces.msg import Time
from rcl_interfaces.msg import Log, Parameter, ParameterType, ParameterValue
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters, SetParameters
from rosgraph_msgs.msg import Clock
from sidestep.msg import Path

from harness import HOVER, LATCHED, NODES, PATIENCE, ROOT, flight_of, start_alone


@pytest.mark.parametrize("name", NODES)
def test_a_node_describes_its_parameters_logs_and_exits_cleanly(name, crew, probe, tmp_path):
    flight = flight_of(tmp_path, HOVER, namespace="lab")
    logs = probe.listen(Log, "/rosout", LATCHED)
    process = start_alone(crew, flight, name, colour="red")

    def call(service, kind, **request):
        return probe.call(f"/lab/cf/{name}/{service}", kind, **request)

    names = call("list_parameters", ListParameters).result.names
    assert {"scenario", "use_sim_time", "world_frame"} <= set(names)
    descriptors = call("describe_parameters", DescribeParameters, names=names).descriptors
    assert [found.name for found in descriptors if found.description and found.type] == names

    value = ParameterValue(type=ParameterType.PARAMETER_STRING, string_value="map")
    change = [Parameter(name="world_frame", value=value)]
    assert not call("set_parameters", SetParameters, parameters=change).results[0].successful
    [frame] = call("get_parameters", GetParameters, names=["world_frame"]).values
    assert frame.string_value == "world"

    [log] = probe.until(lambda: [log for log in logs if "`colour`" in log.msg], "a warning")
    assert log.name == f"lab.cf.{name}"
    process.send_signal(signal.SIGINT)
    assert process.wait(PATIENCE) == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "`scenario` is not set"),
        (["-p", "scenario:=3"], "`scenario` must be a string"),
        (["-p", "scenario:=missing.yaml"], "missing.yaml"),
        (["-p", f"scenario:={ROOT}/config/pair.yaml"], "cf1"),
        (["-r", "no rule"], "rule"),
    ],
)
def test_bad_arguments_are_refused(arguments, cause):
    command = ["controller", "--ros-args", *arguments]
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode == 2
    assert cause in result.stderr


def test_topics_can_be_remapped(crew, probe, tmp_path):
    node = flight_of(tmp_path, HOVER).node("path_publisher", "cf")
    crew.start_node(replace(node, remappings={"path": "/elsewhere"}))
    paths = probe.listen(Path, "/elsewhere", LATCHED)
    [path] = probe.until(lambda: paths)
    assert (path.type, path.points[0].z, path.header.frame_id) == (Path.SETPOINTS, 0.5, "world")


def test_stamps_follow_the_simulated_clock(crew, probe, tmp_path):
    crew.start_node(flight_of(tmp_path, HOVER, use_sim_time=True).node("controller", "cf"))
    clock = probe.publisher(Clock, "/clock")
    probe.node.create_timer(0.02, lambda: clock.publish(Clock(clock=Time(sec=1234))))
    assert probe.status(where=lambda status: status.header.stamp.sec).header.stamp.sec == 1234


def test_the_manifest_names_every_interface_that_the_nodes_bind():
    manifest = ElementTree.parse(ROOT / "package.xml")
    # Humble has no service_msgs. Later distributions bring it with any service.
    bound = set((ROOT / "src/nodes/interfaces.txt").read_text().split()) - {"service_msgs"}
    assert bound - {entry.text for entry in manifest.iter("depend")} == {"sidestep"}
