"""obstacle_aggregator, fed by real rclpy publishers."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import Point, PoseStamped, Vector3
from rclpy.time import Time
from sensor_msgs.msg import LaserScan, PointCloud2
from sidestep.msg import Obstacle, Obstacles, State
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from harness import BEST_EFFORT, HOVER, LATCHED, RELIABLE, flight_of, summary
from sensors import (
    CAMERA,
    TIMEOUT,
    Bench,
    centers,
    cloud,
    covers,
    stamped,
    transform,
)


@pytest.mark.parametrize(
    ("qos", "columns"), [(RELIABLE, 640), (BEST_EFFORT, 160)], ids=["reliable", "best_effort"]
)
def test_clouds_arrive_whatever_the_publishers_qos(tmp_path, crew, probe, qos, columns):
    bench = Bench(tmp_path, crew, probe, [CAMERA])
    publisher = probe.publisher(PointCloud2, "/cf/points", qos)
    wall = np.mgrid[2:2:1j, -2 : 2 : columns * 1j, 0.5 : 2.5 : columns * 0.75j].reshape(3, -1).T
    message = cloud(Header(frame_id="world"), wall)
    probe.node.create_timer(1, lambda: publisher.publish(message))
    [seen] = bench.until_it_sees(lambda: None)
    assert all(covers(seen, point) for point in wall[::97])


def test_a_cloud_is_placed_by_tf_at_its_stamp_whatever_its_layout(tmp_path, crew, probe):
    mount = probe.node.create_publisher(TFMessage, "/tf_static", LATCHED)
    mount.publish(transform(Header(frame_id="arm"), "camera", [0, 0, 1], yaw=math.pi / 2))
    bench = Bench(tmp_path, crew, probe, [CAMERA])
    moving, points = probe.publisher(TFMessage, "/tf"), probe.publisher(PointCloud2, "/cf/points")
    odd = {"names": ["z", "y", "x"], "formats": [">i2", ">f8", ">f4"], "offsets": [1, 5, 17]}
    own, infinite, seen = [0, 1, 0], [math.inf, 0, 0], [2, 0, 0]
    begin = stamped(probe, "world").stamp

    def send():
        # The arm swings between 0 and 2 m, and every cloud is taken half-way.
        tenth = (stamped(probe, "").stamp.sec - begin.sec) * 10**9
        times = [Time.from_msg(begin).nanoseconds + tenth + step * 10**8 for step in range(3)]
        before, between, after = (Time(nanoseconds=time).to_msg() for time in times)
        header = Header(frame_id="camera", stamp=between)
        points.publish(cloud(header, [own, infinite, seen], np.dtype(odd)))
        moving.publish(transform(Header(frame_id="world", stamp=before), "arm", [0, 0, 0]))
        moving.publish(transform(Header(frame_id="world", stamp=after), "arm", [2, 0, 0]))

    [found] = bench.until_it_sees(send)
    assert covers(found, [1, 2, 1])
    assert np.abs(centers(found) - [1, 2, 1]).max() < 0.05


def test_scans_tracked_bodies_and_the_scenarios_obstacles_are_merged(tmp_path, crew, probe):
    ball = {"type": "sphere", "radius": 0.2}
    sources = [{"type": "scan", "topic": "scan"}, {"type": "tracked", "topic": "/b", "shape": ball}]
    sources = [source | {"timeout": TIMEOUT} for source in sources]
    bench = Bench(tmp_path, crew, probe, sources, obstacles=[ball | {"center": [3, 0, 1]}])
    known = probe.listen(Obstacles, "/cf/obstacles", LATCHED)
    mount = probe.publisher(TFMessage, "/tf_static", LATCHED)
    mount.publish(transform(Header(frame_id="world"), "deck", [0, 0, 1]))
    scans, poses = probe.publisher(LaserScan, "/cf/scan"), probe.publisher(PoseStamped, "/b")
    begin = probe.node.get_clock().now()

    def send():
        scan = LaserScan(header=stamped(probe, "deck"), range_max=3.5, angle_increment=math.pi / 2)
        scan.ranges = [math.inf, 1.5, math.nan, math.inf]
        scans.publish(scan)
        pose = PoseStamped(header=stamped(probe, "deck"))
        pose.pose.position.y = 0.4e-9 * (Time.from_msg(pose.header.stamp) - begin).nanoseconds
        poses.publish(pose)

    found = bench.until(send, lambda found: not found.blind and found.obstacles[1].velocity.y)
    wall, body = found.obstacles
    assert len(centers(wall)) == 1
    assert covers(wall, [0, 1.5, 1])
    assert (body.shape, body.radius, body.position.z) == (Obstacle.SPHERE, 0.2, 1)
    assert body.velocity.y == pytest.approx(0.4, abs=1e-3)
    assert [each.position.x for each in probe.until(lambda: known)[0].obstacles] == [3]


@pytest.mark.parametrize("open_space", [False, True])
def test_a_multi_ranger_that_measures_nothing_erases_nothing_and_is_blind(
    tmp_path, crew, probe, capfd, open_space
):
    source = {"type": "scan", "topic": "scan", "timeout": 1, "open_space": open_space}
    bench = Bench(tmp_path, crew, probe, [source])
    frames, scans = probe.publisher(TFMessage, "/tf"), probe.publisher(LaserScan, "/cf/scan")

    def sender(front, others):
        """As Crazyswarm2 publishes, except that nothing has a stamp."""
        scan = LaserScan(angle_min=-math.pi, angle_increment=math.pi / 2)
        scan.header.frame_id, scan.range_min, scan.range_max = "cf231", 0.01, 3.49
        scan.ranges = [others, others, front, others]
        frame = transform(Header(frame_id="world"), "cf231", [0, 0, 1])
        return lambda: (scans.publish(scan), frames.publish(frame))

    bench.until(sender(0.0, 0.0), lambda found: "not fitted" in found.blind)
    assert "not fitted" in capfd.readouterr().err, "the log still blames silence"
    bench.until_it_sees(sender(0.5, math.inf))
    bench.until(sender(0.0, 0.0), lambda found: "not fitted" in found.blind)
    found = bench.until(
        sender(math.inf, math.inf),
        lambda found: not found.blind if open_space else "open_space" in found.blind,
    )
    assert covers(found.obstacles[0], [0.5, 0, 1])


def test_a_state_without_a_stamp_still_places_the_vehicle(tmp_path, crew, probe):
    flight = flight_of(tmp_path, HOVER | {"sources": [CAMERA]})
    crew.start_node(flight.node("obstacle_aggregator", "cf"))
    sets = probe.listen(Obstacles, "/cf/live_obstacles", RELIABLE)
    states, points = probe.publisher(State, "/cf/state"), probe.publisher(PointCloud2, "/cf/points")
    message = cloud(Header(frame_id="world"), [[1, 0, 1]])
    probe.node.create_timer(0.02, lambda: (points.publish(message), states.publish(State())))
    probe.until(lambda: sets and not sets[-1].blind, "the cloud to be placed")
    assert covers(sets[-1].obstacles[0], [1, 0, 1])


def test_a_moving_live_obstacle_without_a_stamp_is_where_it_is_said_to_be(tmp_path, crew, probe):
    flight = flight_of(tmp_path, HOVER)
    crew.start_node(flight.radio_bridge("cf", crew.start_vehicle(flight, "cf", tmp_path)))
    path_publisher, _, controller = flight.pilot_nodes("cf")
    crew.start_node(path_publisher)
    crew.start_node(controller)
    probe.publisher(Obstacles, "/cf/obstacles", LATCHED).publish(Obstacles())
    live = probe.publisher(Obstacles, "/cf/live_obstacles")
    ball = Obstacle(radius=0.1, position=Point(x=0.5, z=0.5), velocity=Vector3(x=0.2))
    probe.node.create_timer(0.02, lambda: live.publish(Obstacles(obstacles=[ball])))
    # Moved on by the path's time, it would be 0.8 m away.
    status = probe.status(phase="follow", where=lambda status: status.path_time > 2)
    probe.call("/cf/stop")
    assert status.clearance == pytest.approx(0.4, abs=0.1)


def test_silence_and_a_missing_transform_are_never_taken_for_free_space(tmp_path, crew, probe):
    bench = Bench(tmp_path, crew, probe, [CAMERA | {"timeout": 1}])
    points = probe.publisher(PointCloud2, "/cf/points")

    def sender(frame):
        return lambda: points.publish(cloud(stamped(probe, frame), [[1, 0, 1]]))

    first = bench.until(lambda: None, lambda _: True)
    assert first.blind == "the source `points` cannot be used: it is silent"
    bench.until_it_sees(sender("world"))
    lost = bench.until(sender("lidar"), lambda found: "`lidar` to `world`" in found.blind)
    assert covers(lost.obstacles[0], [1, 0, 1])


def test_a_large_memory_reaches_the_controller(tmp_path, crew, probe):
    """A dome of 50,000 cubes, and one point near enough to show in the status."""
    flight = flight_of(tmp_path, HOVER | {"sources": [CAMERA | {"timeout": 60}]})
    crew.start_flight(flight, tmp_path)
    points = probe.publisher(PointCloud2, "/cf/points")
    dome = np.abs(np.random.default_rng(6).normal(size=(300_000, 3))) * [1, -1, 1]
    dome[::2] *= [-1, -1, 1]
    dome *= 3.5 / np.linalg.norm(dome, axis=1, keepdims=True)
    message = cloud(Header(frame_id="world"), np.vstack([dome, [0.4, 0, 0.5]]))
    probe.node.create_timer(2, lambda: points.publish(message))
    status = probe.status(phase="follow", where=lambda status: status.path_time > 1)
    assert status.clearance == pytest.approx(0.4, abs=0.06)


def test_a_vehicle_whose_source_falls_silent_holds_lands_and_says_why(tmp_path, crew, probe):
    flight = flight_of(tmp_path, HOVER | {"sources": [CAMERA | {"timeout": 2}]})
    crew.start_flight(flight, tmp_path)
    points = probe.publisher(PointCloud2, "/cf/points")
    message = cloud(Header(frame_id="world"), [[2, 0, 1]])
    timer = probe.node.create_timer(0.1, lambda: points.publish(message))
    probe.status(phase="follow")
    timer.cancel()
    assert "`points`" in probe.status(phase="hold", reason="blind").description
    probe.status(phase="land", reason="blind")
    assert probe.status(phase="done").outcome == "blind"


def test_a_sensed_obstacle_is_avoided_through_the_nodes(tmp_path, crew, probe):
    path = {"type": "waypoints", "points": [[0, 0, 0.5], [2.2, 0, 0.5]], "speed": 0.4}
    pillar = {"type": "cylinder", "center": [1.3, 0, 1], "radius": 0.1, "height": 2}
    scenario = {"path": path, "obstacles": [pillar | {"sensed": True, "appears": 0.5}]}
    flight = flight_of(tmp_path, scenario)
    crew.start_flight(flight, tmp_path)
    assert probe.status(phase="done").outcome == "completed"
    crew.stop()
    assert flight.judge("sidestep", tmp_path)[0] == 0
    assert 0.1 <= summary(flight.out)["min_clearance"] < 0.3
