"""The radio_bridge node, and the faults that take real processes. The rest are in src/link."""

import math
import signal
import subprocess
import sys

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from sidestep.msg import State
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from harness import (
    BEST_EFFORT,
    HOVER,
    LATCHED,
    PATIENCE,
    ROOT,
    STANDING,
    events,
    flight_of,
    rows,
    summary,
)
from sidestep_launch.processes import CLI

MODES = ["rates", "torque"]


def hover(crew, probe, folder, **scenario):
    """Starts the four nodes and a vehicle, and waits until it hovers."""
    flight = flight_of(folder, HOVER | scenario)
    crew.start_flight(flight, folder)
    probe.status(phase="follow", where=lambda status: status.path_time > 1)
    return flight


def judge(crew, flight, folder):
    """Waits until the vehicle lies still, and gives the summary by its true state."""
    vehicle = crew.members["cf", "vehicle"]
    vehicle.send_signal(signal.SIGINT)
    assert vehicle.wait(PATIENCE) == 0
    assert float(rows(folder / "cf.csv")[-1]["z"]) < STANDING + 0.01
    flight.judge(CLI, folder)
    assert (flight.out / "report.html").is_file()
    assert any(row["phase"] == "follow" for row in rows(flight.out / "flight.csv"))
    return summary(flight.out)


def diagnosis(probe, where):
    heard = probe.listen(DiagnosticArray, "/diagnostics")

    def found():
        for array in heard:
            values = {pair.key: pair.value for pair in array.status[0].values}
            if where(values):
                return array.status[0], values

    return probe.until(found, "diagnostics")


@pytest.mark.parametrize("mode", MODES)
def test_crazyswarm_588_a_killed_controller_is_landed_by_the_bridge(crew, probe, tmp_path, mode):
    faults = probe.listen(String, "/cf/fault", LATCHED)
    flight = hover(crew, probe, tmp_path, command=mode)
    crew.members["cf", "controller"].kill()
    assert probe.until(lambda: faults, "a fault")[0].data == "late_command"
    result = judge(crew, flight, tmp_path)
    assert result["outcome"] == "late_command"
    assert result["touchdown_speed"] < 1
    assert ("fault", "late_command") in [(e["event"], e.get("reason")) for e in events(flight.out)]


@pytest.mark.parametrize("mode", MODES)
def test_crazyswarm_588_a_killed_bridge_ends_on_the_floor(crew, probe, tmp_path, mode):
    flight = hover(crew, probe, tmp_path, command=mode)
    crew.members["cf", "radio_bridge"].kill()
    assert crew.members["cf", "controller"].wait(PATIENCE) == 1
    result = judge(crew, flight, tmp_path)
    assert result["outcome"] != "completed"
    assert "late_state" in [event.get("reason") for event in events(flight.out)]
    if mode == "torque":  # stock firmware drops
        assert result["touchdown_speed"] < 1


@pytest.mark.parametrize("node", ["controller", "radio_bridge"])
def test_with_the_law_onboard_a_killed_node_above_a_crate_lands_beside_it(
    crew, probe, tmp_path, node
):
    crate = {"type": "box", "center": [0.6, 0, 0.15], "size": [0.5, 0.5, 0.3]}
    path = HOVER["path"] | {"points": [[0.6, 0, 0.6]], "hold": 60}
    flight = hover(crew, probe, tmp_path, command="onboard", path=path, obstacles=[crate])
    odometry = probe.listen(Odometry, "/cf/odom")
    probe.until(lambda: odometry and odometry[-1].pose.pose.position.x > 0.55, "the crate")
    crew.members["cf", node].kill()
    result = judge(crew, flight, tmp_path)
    assert result["touchdown_speed"] < 1
    # The record may end with the node, so the distance is taken from the vehicle's own log.
    for row in rows(tmp_path / "cf.csv"):
        offsets = [
            abs(float(row[axis]) - at) for axis, at in zip("xyz", crate["center"], strict=True)
        ]
        gaps = [
            max(offset - size / 2, 0) for offset, size in zip(offsets, crate["size"], strict=True)
        ]
        assert math.hypot(*gaps) >= 0.1


def test_ctrl_c_on_the_bridge_alone_has_the_controller_land(crew, probe, tmp_path):
    flight = hover(crew, probe, tmp_path)
    bridge = crew.members["cf", "radio_bridge"]
    bridge.send_signal(signal.SIGINT)
    probe.status(phase="land", reason="requested")
    assert bridge.wait(PATIENCE) == 0
    assert crew.members["cf", "controller"].wait(PATIENCE) == 0
    result = judge(crew, flight, tmp_path)
    assert (result["outcome"], result["touchdown_speed"] < 1) == ("requested", True)


def test_a_second_ctrl_c_stops_the_motors_in_the_air(crew, probe, tmp_path):
    flight = hover(crew, probe, tmp_path, path=HOVER["path"] | {"points": [[0, 0, 1.5]]})
    bridge = crew.members["cf", "radio_bridge"]
    bridge.send_signal(signal.SIGINT)
    probe.status(phase="land")
    bridge.send_signal(signal.SIGINT)
    assert bridge.wait(PATIENCE) == 0
    crew.members["cf", "controller"].wait(PATIENCE)
    assert judge(crew, flight, tmp_path)["touchdown_speed"] > 2


def test_stop_is_obeyed_even_while_the_bridge_lands_without_the_controller(crew, probe, tmp_path):
    flight = hover(crew, probe, tmp_path, path=HOVER["path"] | {"points": [[0, 0, 1.5]]})
    faults = probe.listen(String, "/cf/fault", LATCHED)
    controller = crew.members["cf", "controller"]
    controller.send_signal(signal.SIGSTOP)
    probe.until(lambda: faults, "a fault")
    controller.send_signal(signal.SIGCONT)
    assert probe.call("/cf/stop").success
    controller.wait(PATIENCE)
    assert judge(crew, flight, tmp_path)["touchdown_speed"] > 1.5


def test_the_emergency_service_locks_the_vehicle(crew, probe, tmp_path):
    hover(crew, probe, tmp_path)
    assert probe.call("/cf/emergency").success
    status, _ = diagnosis(probe, lambda values: "locked" in values["supervisor"])
    assert status.level == DiagnosticStatus.ERROR
    assert probe.status(phase="done").outcome == "stopped"


def test_nothing_spins_until_start_and_then_a_brushless_is_armed(crew, probe, tmp_path):
    flight = flight_of(tmp_path, HOVER | {"vehicle": "cf21_brushless"}, autostart=False)
    crew.start_flight(flight, tmp_path)
    probe.status(phase="idle", paths_accepted=1, description="waiting to start")
    _, values = diagnosis(probe, lambda _: True)
    assert values["supervisor"] == "can arm"

    assert probe.call("/cf/start").success
    probe.status(phase="follow")
    status, values = diagnosis(probe, lambda values: "flying" in values["supervisor"])
    assert status.hardware_id.startswith("udp://")
    assert float(values["latency_ms"]) >= 20
    assert 3 < float(values["battery_v"]) <= 4.2
    assert 0 <= float(values["loss"]) < 1


def test_a_bridge_alone_publishes_the_vehicle_and_notices_its_pose_source_stop(
    crew, probe, tmp_path
):
    flight = flight_of(tmp_path, HOVER | {"start": [0.3, -0.2, 0], "state_rate": 250})
    crew.start_node(flight.radio_bridge("cf", crew.start_vehicle(flight, "cf", tmp_path)))
    odometry, transforms = probe.listen(Odometry, "/cf/odom"), probe.listen(TFMessage, "/tf")
    probe.until(lambda: odometry and transforms, "odom and /tf")
    assert (odometry[0].header.frame_id, odometry[0].child_frame_id) == ("world", "cf")
    for place in odometry[0].pose.pose.position, transforms[0].transforms[0].transform.translation:
        assert (place.x, place.y) == pytest.approx((0.3, -0.2), abs=0.01)

    states = probe.listen(State, "/cf/state")
    assert not probe.until(lambda: states, "a state")[-1].position_lost
    pose = PoseStamped(pose=odometry[0].pose.pose)
    poses = probe.publisher(PoseStamped, "/cf/external_pose", BEST_EFFORT)
    # A pose is dropped until the bridge has found its publisher too, so one goes every 500 states.
    while not states[-1].position_lost:
        assert len(states) < 30_000, "the position never counted as lost"
        poses.publish(pose)
        until = len(states) + 500
        probe.until(lambda until=until: states[-1].position_lost or len(states) > until, "states")
    probe.until(lambda: poses.publish(pose) or not states[-1].position_lost, "it to come back")


def test_a_vehicle_that_gets_the_same_ctrl_c_stays_until_its_parameters_are_restored(
    crew, probe, tmp_path
):
    flight = flight_of(tmp_path, HOVER | {"simulation": {"delay": 0.06}})
    bridge = crew.start_node(flight.radio_bridge("cf", crew.start_vehicle(flight, "cf", tmp_path)))
    diagnosis(probe, lambda _: True)
    for process in crew.members.values():
        process.send_signal(signal.SIGINT)
    assert bridge.wait(PATIENCE) == 0


def test_the_bridges_of_two_vehicles_fly_on_one_crazyradio(crew, probe, tmp_path):
    hovers = [
        {"name": name, "start": [x, 0, 0], "path": HOVER["path"] | {"points": [[x, 0, 0.5]]}}
        for name, x in [("cf1", -1), ("cf2", 1)]
    ]
    flight = flight_of(tmp_path, {"vehicles": hovers, "duration": 2})
    ports = [crew.start_vehicle(flight, name, tmp_path).split(":")[2] for name in flight.vehicles]
    dongle = "77"  # one that no machine has
    host = [sys.executable, str(ROOT / "tests/radio_host.py"), dongle, *ports]
    assert crew.start("", "radio_host", host, subprocess.PIPE).stdout.readline()
    for number, name in enumerate(flight.vehicles):
        uri = f"radio://{dongle}/80/2M/E7E7E7E7{number:02}"
        for node in [flight.radio_bridge(name, uri), *flight.pilot_nodes(name)]:
            crew.start_node(node)
    status, _ = diagnosis(probe, lambda values: values["radio_rate_hz"] != "unknown")
    assert status.hardware_id.startswith("radio://77/")
    assert [process.wait(PATIENCE) for process in crew.having("controller")] == [0, 0]
    for name in flight.vehicles:
        assert summary(flight.record(name))["outcome"] == "completed"


@pytest.mark.parametrize(
    ("uri", "mode", "cause"),
    [
        ("udp://127.0.0.1", "torque", "the port is missing"),
        (None, "torque", "firmware/README.md"),
        (None, "onboard", "Build the law with scripts/onboard"),
    ],
)
def test_a_bad_address_or_a_mode_that_the_firmware_lacks_is_refused(
    crew, tmp_path, uri, mode, cause
):
    uri = uri or crew.start_vehicle(flight_of(tmp_path, HOVER), "cf", tmp_path)
    node = flight_of(tmp_path, HOVER | {"command": mode}).radio_bridge("cf", uri)
    command = [node.executable, *node.arguments()]
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode == 2
    assert cause in result.stderr
