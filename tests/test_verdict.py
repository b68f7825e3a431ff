"""The verdict on flights through the nodes: live obstacles count, and a pad is floor."""

import math
import subprocess

from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header

from harness import HOVER, LATCHED, PATIENCE, STANDING, flight_of, rows, summary
from sensors import cloud


def track(probe, topic, place):
    """Publishes `place(time)`, with the time in s, as motion capture would."""
    publisher = probe.publisher(PoseStamped, topic)

    def send():
        now, pose = probe.node.get_clock().now(), PoseStamped()
        pose.header.frame_id, pose.header.stamp = "world", now.to_msg()
        position = pose.pose.position
        position.x, position.y, position.z = map(float, place(now.nanoseconds / 1e9))
        publisher.publish(pose)

    probe.node.create_timer(0.01, send)


def judge(crew, probe, folder):
    """The controller's exit code and belief, then the exit code and the verdict on the truth."""
    [controller] = crew.having("controller")
    probe.until(lambda: controller.poll() is not None, "the controller's end")
    believed = summary(folder / "out")
    crew.stop()
    command = ["sidestep", "report", folder / "out", "--truth", folder / "cf.csv", "--verdict"]
    code = subprocess.run(command, timeout=PATIENCE).returncode
    return controller.returncode, believed, code, summary(folder / "out")


def test_a_tracked_ball_that_hits_the_vehicle_is_a_crash(crew, probe, tmp_path):
    source = {"type": "tracked", "topic": "/ball", "shape": {"type": "sphere", "radius": 0.3}}
    crew.start_flight(flight_of(tmp_path, HOVER | {"sources": [source]}), tmp_path)
    thrown = []

    def place(time):
        # It appears 1 m away and passes at 5 m/s, which is too fast to dodge.
        return (min(-1 + 5 * (time - thrown[0]), 3) if thrown else -1, 0, 0.5)

    track(probe, "/ball", place)
    probe.status(phase="follow", where=lambda status: status.progress == 1)
    thrown.append(probe.node.get_clock().now().nanoseconds / 1e9)
    probe.until(lambda: place(probe.node.get_clock().now().nanoseconds / 1e9)[0] == 3)
    probe.call("/cf/land")

    own_code, believed, code, true = judge(crew, probe, tmp_path)
    assert (own_code, code, believed["state"], true["state"]) == (1, 1, "estimated", "true")
    for verdict in believed, true:
        assert (verdict["crashed"], verdict["distance"]) == (True, "broken")
        assert verdict["min_clearance"] < 0


def test_a_live_obstacle_that_closes_most_of_the_path_makes_it_incomplete(crew, probe, tmp_path):
    scenario = {
        "path": {"type": "waypoints", "points": [[-1.2, 0, 0.6], [1.2, 0, 0.6]], "speed": 0.6},
        "sources": [{"type": "cloud", "topic": "/beam"}],
    }
    crew.start_flight(flight_of(tmp_path, scenario), tmp_path)
    beam = cloud(Header(frame_id="world"), [[x / 100, 0, 0.6] for x in range(-60, 61)])
    publisher = probe.publisher(PointCloud2, "/beam")
    probe.node.create_timer(0.1, lambda: publisher.publish(beam))

    own_code, believed, code, true = judge(crew, probe, tmp_path)
    assert (own_code, code) == (1, 1)
    for verdict in believed, true:
        assert (verdict["outcome"], verdict["distance"]) == ("incomplete", "kept")
        assert 0.55 < verdict["path_closed"] < 0.65
        assert 0.1 < verdict["min_clearance"] < 0.4


def test_a_flight_goes_from_one_pad_to_another(crew, probe, tmp_path):
    def pad(x, top, **more):
        box = {"type": "box", "center": [x, 0, top / 2], "size": [0.5, 0.5, top]}
        return box | {"pad": True} | more

    points = [[0, 0, 1.1], [1.2, 0, 1.1], [1.2, 0, 0.3]]
    scenario = {
        "path": {"type": "waypoints", "points": points, "speed": 0.6},
        "obstacles": [pad(0, 0.7, rotation=[0, 0, 0.5]), pad(1.2, 0.3)],
        # A map travels with the listed obstacles, and must not make the pads count as live ones.
        "sources": [{"type": "cloud", "topic": "/map_cloud"}],
    }
    post = cloud(Header(frame_id="world"), [[0.6, 0.3, z / 100] for z in range(50, 150)])
    probe.node.create_publisher(PointCloud2, "/map_cloud", LATCHED).publish(post)
    crew.start_flight(flight_of(tmp_path, scenario), tmp_path)

    own_code, believed, code, true = judge(crew, probe, tmp_path)
    assert (own_code, believed["outcome"], code, true["outcome"]) == (
        0,
        "completed",
        0,
        "completed",
    )
    assert true["touchdown_speed"] < 0.6
    assert 0.1 < true["min_clearance"] < 0.3  # to the post: the pads are 0.3 m away in flight
    trail = [[float(row[axis]) for axis in "xyz"] for row in rows(tmp_path / "cf.csv")]
    assert math.dist(trail[0], (0, 0, 0.7 + STANDING)) < 0.001
    assert math.dist(trail[-1], (1.2, 0, 0.3 + STANDING)) < 0.08
