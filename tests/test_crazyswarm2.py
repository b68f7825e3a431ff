"""crazyswarm_bridge between a scripted controller and the topics and services of each backend.

The expected numbers follow Crazyswarm2 1.0.5's three servers, from ROS message to radio packet.
"""

import math
import os
import shutil
import signal
import struct
import subprocess
from pathlib import Path
from unittest.mock import Mock

import pytest
import yaml
from cflib.crazyflie.param import Param
from crazyflie_interfaces.msg import FullState, LogDataGeneric
from crazyflie_interfaces.srv import Arm, Land, NotifySetpointsStop
from geometry_msgs.msg import Point, TransformStamped, Twist, Vector3
from rcl_interfaces.srv import SetParameters
from sidestep.msg import Command, State, Status
from std_srvs.srv import Empty
from tf2_msgs.msg import TFMessage

from harness import BEST_EFFORT, HOVER, PATIENCE, ROOT, flight_of

SHIPPED = ROOT / "config/crazyswarm2/crazyflies.yaml"
RANGING = HOVER | {"sources": [{"type": "scan", "topic": "/cf231/scan"}]}
UNARMED, FLYING = 0b1, 0b11011
# A quarter turn to the left, as w, x, y, z.
FACING_Y = [math.sqrt(0.5), 0.0, 0.0, math.sqrt(0.5)]


class Server:
    """A server with one robot that stays where it is, and a controller that answers each state."""

    def __init__(self, probe, backend):
        self.probe, self.backend, node = probe, backend, probe.node
        self.milliseconds, self.height, self.supervisor, self.echo = 1000, 0.0, UNARMED, 0.0
        self.command, self.battery = None, [3.9]
        self.heard, self.states = [], []
        self.logs = {
            name: node.create_publisher(LogDataGeneric, f"/cf231/sidestep_{name}", 10)
            for name in ("health", "attitude", "motion")
        }
        self.tf = node.create_publisher(TFMessage, "/tf", 10)
        self.commands = node.create_publisher(Command, "/cf/command", BEST_EFFORT)
        node.create_subscription(State, "/cf/state", self.answer, BEST_EFFORT)
        for kind, name in [(Twist, "cmd_vel_legacy"), (FullState, "cmd_full_state")]:
            node.create_subscription(kind, f"/cf231/{name}", self.noting(name), 10)
        node.create_service(SetParameters, "/crazyflie_server/set_parameters", self.serving("set"))
        services = {"land": Land, "emergency": Empty, "notify_setpoints_stop": NotifySetpointsStop}
        for name, kind in (services | ({} if backend == "sim" else {"arm": Arm})).items():
            node.create_service(kind, f"/cf231/{name}", self.serving(name))
        node.create_timer(0.01, self.send_tf if backend == "sim" else self.send_logs)

    def noting(self, name):
        return lambda message: self.heard.append((name, message))

    def serving(self, name):
        return lambda request, response: self.noting(name)(request) or response

    def answer(self, state):
        self.states.append(state)
        if self.command:
            self.command.answers = state.time
            self.commands.publish(self.command)

    def send_logs(self):
        self.milliseconds += 10
        motion = [100, -200, 1000 * self.height, 300, 0, 0, 10, 20, self.echo]
        health = [*self.battery, self.supervisor, 1e-4, 1e-4, 1e-4]
        attitude = [*FACING_Y, 30]
        for name, values in [("health", health), ("attitude", attitude), ("motion", motion)]:
            log = LogDataGeneric(timestamp=self.milliseconds, values=map(float, values))
            log.header.frame_id = "world" if self.backend == "cpp" else ""
            self.logs[name].publish(log)

    def send_tf(self):
        self.milliseconds += 10
        pose = TransformStamped(child_frame_id="cf231")
        pose.header.stamp.sec, pose.header.stamp.nanosec = divmod(self.milliseconds * 10**6, 10**9)
        where, turn = pose.transform.translation, pose.transform.rotation
        where.x, where.y, where.z = 0.3e-3 * self.milliseconds, -0.2, self.height
        turn.w, turn.x, turn.y, turn.z = FACING_Y
        self.tf.publish(TFMessage(transforms=[pose, TransformStamped(child_frame_id="cf5")]))

    def hear(self, name, where=lambda _: True):
        def newest():
            return [it for own, it in self.heard if own == name and where(it)][-1:]

        return self.probe.until(newest, name)[0]

    def state(self, where=lambda _: True):
        self.states.clear()
        return self.probe.until(lambda: list(filter(where, self.states)), "a state")[0]

    def take_off(self, **command):
        """Unlocks on the ground, and then commands thrust."""
        self.command = Command(arm=True)
        first = self.state().time
        self.state(lambda state: state.time > first + 0.5)
        if self.backend != "sim":
            assert self.hear("arm").arm
        self.command = Command(arm=True, thrust=0.24, **command)
        self.hear("cmd_full_state" if self.backend == "sim" else "cmd_vel_legacy", is_flying)
        self.height, self.supervisor = 1.0, FLYING
        self.state(lambda state: state.position.z == 1)


def is_flying(setpoint):
    return isinstance(setpoint, FullState) or setpoint.linear.z > 0


def bridge_node(tmp_path, backend, file=SHIPPED, scenario=HOVER, **parameters):
    flight = flight_of(tmp_path, scenario)
    own = {"backend": backend, "crazyflies_yaml_file": str(file)} | parameters
    return flight.node("crazyswarm_bridge", "cf", **own)


def refusal(node):
    command = [node.executable, *node.arguments()]
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode == 2, result.stderr
    return result.stderr


def xyz(message):
    return pytest.approx([message.x, message.y, message.z], abs=2e-3)


@pytest.fixture
def connect(tmp_path, crew, probe):
    def start(backend):
        server = Server(probe, backend)
        server.bridge = crew.start_node(bridge_node(tmp_path, backend))
        return server

    yield start
    # Nothing answers the bridge any more, so it would wait for a landing.
    for process in crew.members.values():
        process.kill()


@pytest.mark.parametrize(("backend", "pitch_sign"), [("cpp", 1), ("cflib", -1)])
def test_no_axis_is_reversed_or_in_the_wrong_unit(connect, backend, pitch_sign):
    server = connect(backend)
    state = server.state()
    assert xyz(state.position) == [0.1, -0.2, 0]
    assert xyz(state.velocity) == [0.3, 0, 0]
    assert xyz(state.body_rates) == [0.01, -0.02, 0.03]
    assert [0, 0, FACING_Y[3]] == xyz(state.attitude)
    assert state.battery == pytest.approx(3.9)
    assert not server.heard, "the robot was commanded before the start"

    roll, pitch, yaw = map(math.radians, (10, 20, 30))
    server.take_off(body_rates=Vector3(x=roll, y=pitch, z=yaw))
    sent = server.hear("cmd_vel_legacy", is_flying)
    # 0.24 N is half of what a cf21's four motors give.
    assert [pitch_sign * 20, 10, 32768] == xyz(sent.linear)
    assert sent.angular.z == pytest.approx(-30, rel=1e-3)
    first = next(it for name, it in server.heard if name == "cmd_vel_legacy")
    assert first.linear.z == 0, "the thrust lock was not cleared on the ground"

    # The firmware negates the packet's yaw rate, and logs it.
    (server.echo,) = struct.unpack("f", struct.pack("f", -sent.angular.z))
    echoed = server.state(lambda state: not math.isnan(state.answered))
    assert state.time < echoed.answered < echoed.time


def test_the_sim_backend_is_read_from_tf_and_gets_the_reference(connect):
    server = connect("sim")
    state = server.state()
    assert [0.3 * state.time, -0.2, 0] == xyz(state.position)
    assert xyz(state.velocity) == [0.3, 0, 0]
    server.take_off(
        reference_position=Point(x=1.0, y=2.0, z=3.0),
        reference_velocity=Vector3(x=0.1, y=0.2, z=0.3),
        reference_acceleration=Vector3(x=0.4, y=0.5, z=0.6),
        reference_yaw=math.pi / 2,
    )
    sent = server.hear("cmd_full_state", lambda sent: sent.pose.position.z == 3)
    assert xyz(sent.pose.position) == [1, 2, 3]
    assert xyz(sent.twist.linear) == [0.1, 0.2, 0.3]
    assert xyz(sent.acc) == [0.4, 0.5, 0.6]
    assert [0, 0, FACING_Y[3]] == xyz(sent.pose.orientation)
    assert {name for name, _ in server.heard} == {"cmd_full_state"}


def test_after_the_controller_dies_the_server_is_notified_and_then_lands(connect):
    server = connect("cpp")
    server.take_off()
    server.command = None
    land = server.hear("land")
    assert (land.height, land.duration.sec) == (0, 4)
    assert xyz(server.hear("cmd_full_state").pose.position) == [0.1, -0.2, 1]
    calls = [name for name, _ in server.heard if name in ("notify_setpoints_stop", "land")]
    assert calls[-2:] == ["notify_setpoints_stop", "land"]

    server.heard.clear()
    server.height = 0.0
    server.hear("arm", lambda request: not request.arm)
    server.bridge.send_signal(signal.SIGINT)
    server.probe.until(lambda: server.bridge.poll() is not None, "the bridge's exit")
    assert server.bridge.returncode == 0


@pytest.mark.parametrize("backend", ["cpp", "cflib"])
def test_the_limit_that_no_file_can_hold_is_set_at_the_start(connect, backend):
    server = connect(backend)
    server.take_off()
    (limit,) = server.hear("set").parameters
    assert limit.name == "cf231.params.pid_attitude.yawMaxDelta"
    assert (limit.value.type, limit.value.double_value) == (3, 30)


def test_a_stop_is_obeyed_while_the_server_lands(connect, probe):
    server = connect("cpp")
    statuses = probe.publisher(Status, "/cf/status")
    server.take_off()
    server.command = None
    server.hear("land")
    server.heard.clear()
    statuses.publish(Status(phase="done", outcome="stopped"))
    assert server.hear("cmd_vel_legacy").linear.z == 0


def test_an_emergency_reaches_the_server(connect, probe):
    server = connect("cflib")
    server.take_off()
    assert probe.call("/cf/emergency").success
    server.hear("emergency")


def test_the_wrong_backend_is_refused_before_it_reverses_pitch(tmp_path, crew, probe, capfd):
    server = Server(probe, "cflib")
    bridge = crew.start_node(bridge_node(tmp_path, "cpp"))
    assert probe.until(bridge.poll, "a refusal") == 2
    assert "backend:=cflib" in capfd.readouterr().err
    assert not server.heard


def changed_file(tmp_path, change=lambda _: None):
    """A copy of the shipped file, after `change`."""
    content = yaml.safe_load(SHIPPED.read_text())
    change(content)
    file = tmp_path / "crazyflies.yaml"
    file.write_text(yaml.safe_dump(content, sort_keys=False))
    return file


def add_printed_lines(tmp_path, file, backend, scenario=HOVER):
    """Does what the refusal says, and gives the lines."""
    message = refusal(bridge_node(tmp_path, backend, file, scenario))
    lines = message[message.index("\n\n") + 2 :].rstrip()
    file.write_text(file.read_text().replace("\n  cf231:\n", f"\n  cf231:\n{lines}\n"))
    return lines


@pytest.mark.parametrize("source", ["bare", "crazyflies_v2.yaml", "crazyflies_v3.yaml"])
def test_the_printed_lines_are_all_that_a_file_lacks(tmp_path, crew, probe, source):
    if source == "bare":
        mellinger = {"firmware_params": {"stabilizer": {"controller": 2}}}
        file = changed_file(tmp_path, lambda content: content.update(all=mellinger))
    elif samples := os.environ.get("SIDESTEP_SAMPLES"):
        file = Path(shutil.copyfile(Path(samples, "crazyswarm2", source), tmp_path / source))
    else:
        pytest.skip("SIDESTEP_SAMPLES does not name a folder with Crazyswarm2's own files")
    lines = yaml.safe_load(add_printed_lines(tmp_path, file, "cpp"))
    shipped = yaml.safe_load(SHIPPED.read_text())["all"]
    assert (
        lines["firmware_logging"]["custom_topics"] == shipped["firmware_logging"]["custom_topics"]
    )
    assert lines["firmware_params"]["stabilizer"]["controller"] == 1
    server = Server(probe, "cpp")
    crew.start_node(bridge_node(tmp_path, "cpp", file))
    server.state()


def without_battery(uri):
    def change(content):
        content["robots"]["cf231"]["uri"] = uri
        topics = content["all"]["firmware_logging"]["custom_topics"]
        topics["sidestep_health"]["vars"].remove("pm.vbat")

    return change


def test_crazysim_of_2024_gets_its_own_gains_and_thrust_curve(tmp_path, crew, probe):
    file = changed_file(tmp_path, without_battery("udp://127.0.0.1:19850"))
    lines = yaml.safe_load(add_printed_lines(tmp_path, file, "cflib"))
    assert list(lines) == ["firmware_params"]
    assert list(lines["firmware_params"]) == ["pid_rate"]
    server = Server(probe, "cflib")
    server.battery = []
    bridge = crew.start_node(bridge_node(tmp_path, "cflib", file))
    server.take_off()
    speed = 0.04077 * server.hear("cmd_vel_legacy", is_flying).linear.z + 380.8
    bridge.kill()
    assert 4 * 1.7965e-8 * speed**2 == pytest.approx(0.24, rel=1e-3)


def test_a_real_vehicle_must_log_its_battery(tmp_path):
    file = changed_file(tmp_path, without_battery("radio://0/80/2M/E7E7E7E7E7"))
    assert "pm.vbat" in add_printed_lines(tmp_path, file, "cflib")


def test_no_topic_has_more_variables_than_the_cpp_server_takes():
    topics = yaml.safe_load(SHIPPED.read_text())["all"]["firmware_logging"]["custom_topics"]
    assert max(len(topic["vars"]) for topic in topics.values()) <= 9


def cflib_can_send(name, value):
    """Whether cflib sends the packet that the server makes of a parameter in the file."""
    vehicle, uint8, real = Mock(), 0x08, 0x06
    Param(vehicle).set_value_raw(name, real if isinstance(value, float) else uint8, value)
    return vehicle.send_packet.call_args.args[0].is_data_size_valid()


def test_cflib_can_send_every_parameter_of_the_shipped_file():
    groups = yaml.safe_load(SHIPPED.read_text())["all"]["firmware_params"]
    for group, members in groups.items():
        for member, value in members.items():
            assert cflib_can_send(f"{group}.{member}", value), member


@pytest.mark.parametrize("owner", ["all", "cf231"])
def test_a_parameter_that_would_stop_the_cflib_server_is_refused(tmp_path, owner):
    def add(content):
        level = (content if owner == "all" else content["robots"])[owner]
        members = {"yawMaxDelt": 30.0, "yawMaxSwitch": 1, "yawMaxDelta": 30.0}
        fits = [cflib_can_send(f"pid_attitude.{name}", value) for name, value in members.items()]
        assert fits == [True, True, False]
        level.setdefault("firmware_params", {})["pid_attitude"] = members

    message = refusal(bridge_node(tmp_path, "cflib", changed_file(tmp_path, add)))
    assert "`pid_attitude.yawMaxDelta` under `firmware_params` is too long" in message


def test_a_slow_topic_of_the_robots_type_is_overridden_by_one_line(tmp_path):
    slow = {"custom_topics": {"sidestep_motion": {"frequency": 10}}}
    file = changed_file(
        tmp_path, lambda it: it["robot_types"]["cf21"].update(firmware_logging=slow)
    )
    slow["custom_topics"]["sidestep_motion"]["frequency"] = 100
    assert yaml.safe_load(add_printed_lines(tmp_path, file, "cpp")) == {"firmware_logging": slow}


def test_parameters_that_the_cflib_server_never_reads_do_not_count(tmp_path):
    def move(content):
        content["robot_types"]["cf21"]["firmware_params"] = content["all"].pop("firmware_params")

    assert "stabModeRoll: 0" in add_printed_lines(tmp_path, changed_file(tmp_path, move), "cflib")


def test_the_first_releases_file_still_flies_with_a_warning(tmp_path, crew, probe, capfd):
    def as_released(content):
        parameters = content["all"]["firmware_params"]
        del parameters["locSrv"], parameters["kalman"], parameters["velCtlPid"]
        content["all"]["firmware_logging"]["default_topics"] = {"status": {"frequency": 1}}
        for axis in ("roll", "pitch"):
            gains = {f"{axis}_kp": 260.18, f"{axis}_ki": 520.36, f"{axis}_kd": 7.17}
            parameters["pid_rate"].update(gains)

    server = Server(probe, "cpp")
    crew.start_node(bridge_node(tmp_path, "cpp", changed_file(tmp_path, as_released), RANGING))
    server.state()
    log = capfd.readouterr().err
    assert "roll_kd: 2.5" in log
    assert "extQuatStdDev: 0.05" in log
    assert "vzKi: 0.0" in log
    # The server publishes the scan's frame only along with `pose`.
    assert "pose: frequency: 20 scan: frequency: 10" in " ".join(log.split())


def test_the_shipped_file_needs_no_warning(tmp_path, crew, probe, capfd):
    server = Server(probe, "cpp")
    crew.start_node(bridge_node(tmp_path, "cpp", scenario=RANGING))
    server.state()
    assert "these lines" not in capfd.readouterr().err


def test_another_airframe_gets_its_own_gains(tmp_path):
    scenario = HOVER | {"vehicle": "cf21_brushless"}
    lines = add_printed_lines(tmp_path, changed_file(tmp_path), "cpp", scenario)
    assert list(yaml.safe_load(lines)["firmware_params"]) == ["pid_rate"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"robot": "cf9"}, '["cf231"]'),
        ({"world_frame": "map"}, "world_frame:=world"),
        ({"backend": "rust"}, "cpp, cflib or sim"),
        ({"file": "missing.yaml"}, "missing.yaml"),
        ({"scenario": HOVER | {"command": "torque"}}, "command: rates"),
        ({"scenario": HOVER | {"command": "onboard"}}, "command: rates"),
        ({"scenario": HOVER | {"command": "torque"}, "backend": "sim"}, "command: rates"),
    ],
)
def test_what_cannot_fly_is_refused_with_its_cause(tmp_path, change, cause):
    assert cause in refusal(bridge_node(tmp_path, **{"backend": "cpp"} | change))
