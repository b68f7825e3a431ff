"""radio_bridge, fed as Crazyswarm2's motion_capture_tracking publishes, for a vehicle on the floor.

The poses put the vehicle where it is not, so its estimate shows which of them it was sent.
"""

import math
import subprocess

import pytest
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, TransformStamped
from motion_capture_tracking_interfaces.msg import NamedPose, NamedPoseArray
from rcl_interfaces.msg import Log
from rclpy.duration import Duration
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sidestep.msg import State
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from harness import HOVER, LATCHED, PATIENCE, STANDING, flight_of, rows

# motion_capture_tracking's `sensor` mode, which Crazyswarm2 selects.
SENSOR = QoSProfile(
    depth=1, reliability=ReliabilityPolicy.BEST_EFFORT, deadline=Duration(nanoseconds=10**7)
)
TOPICS = {"poses": "/poses", "tf": "/tf", "external_pose": "/cf/external_pose"}
KINDS = {"poses": NamedPoseArray, "tf": TFMessage, "external_pose": PoseStamped}
PLACE = (0.2, -0.1)  # m
YAW = 0.5  # rad
SINGLE_MARKER = Quaternion(x=math.nan, y=math.nan, z=math.nan, w=math.nan)


def turned(yaw):
    return Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))


def pose_at(place=PLACE, orientation=None):
    position = Point(x=place[0], y=place[1], z=STANDING)
    return Pose(position=position, orientation=orientation or turned(YAW))


def link(header, name, pose):
    stamped = TransformStamped(header=header, child_frame_id=name)
    shift, stamped.transform.rotation = stamped.transform.translation, pose.orientation
    shift.x, shift.y, shift.z = pose.position.x, pose.position.y, pose.position.z
    return stamped


def yaw_of(state):
    return 2 * math.atan(state.attitude.z / state.attitude.w)


def is_at(state, place=PLACE):
    return math.dist((state.position.x, state.position.y), place) < 0.01


class Lab:
    """A bridge, its vehicle, and motion capture that publishes `bodies` at 100 Hz."""

    def __init__(self, folder, crew, probe, source, scenario=None, **parameters):
        self.probe, self.source = probe, source
        self.bodies, self.frame, self.stamp = {}, "world", None
        # Without a delay, connecting takes no time.
        self.flight = flight_of(folder, HOVER | {"simulation": {"delay": 0}} | (scenario or {}))
        bridge = self.flight.radio_bridge("cf", crew.start_vehicle(self.flight, "cf", folder))
        bridge.parameters.update({"motion_capture": source} | parameters)
        self.logs = probe.listen(Log, "/rosout", LATCHED)
        self.states = probe.listen(State, "/cf/state")
        topic = parameters.get("motion_capture_topic", TOPICS[source])
        self.publisher = probe.node.create_publisher(KINDS[source], topic, SENSOR)
        probe.node.create_timer(0.01, self.publish)
        crew.start_node(bridge)

    def publish(self):
        if not self.bodies:
            return
        stamp = self.stamp or self.probe.node.get_clock().now().to_msg()
        header, bodies = Header(frame_id=self.frame, stamp=stamp), self.bodies.items()
        if self.source == "poses":
            poses = [NamedPose(name=name, pose=pose) for name, pose in bodies]
            self.publisher.publish(NamedPoseArray(header=header, poses=poses))
        elif self.source == "tf":
            self.publisher.publish(TFMessage(transforms=[link(header, *body) for body in bodies]))
        else:
            self.publisher.publish(PoseStamped(header=header, pose=self.bodies["cf"]))

    def state(self, where=lambda _: True):
        self.states.clear()
        return self.probe.until(lambda: next(filter(where, self.states), None), "a state")

    def placed(self, place=PLACE):
        """Waits until the vehicle may take off from `place`."""
        return self.state(lambda state: is_at(state, place) and not state.position_lost)

    def warning(self, text):
        return self.probe.until(
            lambda: next((log.msg for log in self.logs if text in log.msg), None), text
        )


@pytest.fixture
def lab(tmp_path, crew, probe):
    return lambda *arguments, **parameters: Lab(tmp_path, crew, probe, *arguments, **parameters)


@pytest.mark.parametrize(
    ("source", "frame", "body", "parameters"),
    [
        ("poses", "mocap", "cf231", {"motion_capture_body": "cf231"}),
        ("tf", "mocap", "cf_mocap", {}),
        ("external_pose", "world", "cf", {"motion_capture_topic": "/vrpn/cf/pose"}),
    ],
)
def test_the_position_is_lost_until_the_vehicles_own_pose_comes(
    lab, source, frame, body, parameters
):
    room = lab(source, **parameters)
    assert room.state().position_lost
    other = pose_at((1.0, 1.0))
    room.frame, room.bodies = frame, {"cf2": other, body: pose_at(), "cf_2": other}
    room.state(lambda state: yaw_of(state) > YAW / 2)
    room.placed()


def test_a_vehicle_whose_body_is_not_tracked_stays_down_and_names_those_that_are(
    lab, crew, probe, tmp_path
):
    room = lab("poses")
    room.bodies = {"cf231": pose_at(), "wand": pose_at()}
    for node in room.flight.pilot_nodes("cf"):
        crew.start_node(node)
    assert "only `cf231`, `wand`" in room.warning("`/poses` has no body `cf`")
    assert probe.status(phase="done").outcome == "position_lost"
    crew.stop()
    assert max(float(row["z"]) for row in rows(tmp_path / "cf.csv")) < STANDING + 0.01


@pytest.mark.parametrize(
    ("source", "orientation", "positioning"),
    [
        ("poses", SINGLE_MARKER, "mocap"),
        # What motion_capture_tracking puts on /tf for a single marker.
        ("tf", Quaternion(w=1.0), "mocap"),
        ("external_pose", turned(-YAW), "mocap_position"),
    ],
)
def test_a_single_marker_does_not_turn_the_estimate(lab, source, orientation, positioning):
    room = lab(source, {"positioning": positioning})
    if positioning == "mocap":
        room.bodies = {"cf": pose_at((0.0, 0.0))}
        room.state(lambda state: yaw_of(state) > 0.8 * YAW)
    before = room.state()
    room.bodies = {"cf": pose_at((0.0, 0.0), orientation)}
    after = room.state(lambda state: state.time > before.time + 2 and not state.position_lost)
    assert yaw_of(after) == pytest.approx(yaw_of(before), abs=0.1)


def test_a_repeated_pose_is_no_measurement_unless_it_has_no_stamp(lab, probe):
    room = lab("external_pose", motion_capture="")
    room.bodies = {"cf": pose_at()}
    room.placed()
    room.stamp = probe.node.get_clock().now().to_msg()
    room.warning("its stamp does not advance")
    room.state(lambda state: state.position_lost)
    room.stamp = Time()
    room.placed()

    # One stamp from far ahead, like a clock that is set back, must not end all later poses.
    room.stamp = Time(sec=2**31 - 1)
    room.state(lambda state: state.position_lost)
    room.stamp = None
    room.placed()


def test_the_bridge_does_not_take_its_own_transform_for_motion_capture(lab, probe):
    transforms = probe.listen(TFMessage, "/tf")
    room = lab("tf")
    room.warning("no poses arrive on `/tf`")
    assert room.state().position_lost
    assert {message.transforms[0].child_frame_id for message in transforms} == {"cf_sidestep"}


def test_another_frame_is_not_taken_for_the_world(lab, probe):
    room = lab("tf")
    room.frame, room.bodies = "vicon", {"cf": pose_at((0.1, 0.0), turned(-1.0))}
    room.warning("no transforms join frame `vicon` to `world`")
    assert room.state().position_lost

    origin = Pose(position=Point(x=0.2), orientation=turned(math.pi / 2))
    fixed = probe.publisher(TFMessage, "/tf_static", LATCHED)
    fixed.publish(TFMessage(transforms=[link(Header(frame_id="world"), "vicon", origin)]))
    room.placed((0.2, 0.1))
    room.state(lambda state: abs(yaw_of(state) - (math.pi / 2 - 1)) < 0.05)


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"motion_capture": "vicon"}, "poses, tf or external_pose"),
        ({"motion_capture_body": "cf231"}, "need `motion_capture`"),
        ({"motion_capture": "external_pose", "motion_capture_body": "cf231"}, "names no bodies"),
        ({"motion_capture": "tf", "body_frame": "cf"}, "its own estimate"),
        ({"motion_capture": "poses", "motion_capture_topic": "a b"}, "`a b`"),
    ],
)
def test_a_source_that_cannot_work_is_refused(tmp_path, parameters, cause):
    node = flight_of(tmp_path, HOVER).radio_bridge("cf", "udp://127.0.0.1:19850")
    node.parameters.update(parameters)
    command = [node.executable, *node.arguments()]
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode == 2
    assert cause in result.stderr
