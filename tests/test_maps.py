"""Latched maps and latched sensors, from real rclpy publishers."""

import numpy as np
import pytest
from builtin_interfaces.msg import Time
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import PointCloud2
from sidestep.msg import Obstacles
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from harness import HOVER, LATCHED, RELIABLE, flight_of, rows
from sensors import Bench, centers, cloud, covers, stamped, transform

MAP = {"type": "cloud", "topic": "/map_cloud"}
LAST_ONE = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
LONG_AGO = Header(frame_id="world", stamp=Time(sec=1000))


def latch(probe, message):
    publisher = probe.node.create_publisher(PointCloud2, "/map_cloud", LAST_ONE)
    publisher.publish(message)
    return publisher


def test_a_latched_map_is_heard_kept_and_replaced_with_no_vehicle_in_sight(tmp_path, crew, probe):
    mount = probe.node.create_publisher(TFMessage, "/tf_static", LATCHED)
    mount.publish(transform(Header(frame_id="world"), "map", [0, 0, 1]))
    header = Header(frame_id="map", stamp=LONG_AGO.stamp)
    publisher = latch(probe, cloud(header, [[0, 0, 0], [20, 0, 0]]))
    flight = flight_of(tmp_path, HOVER | {"sources": [MAP | {"memory": 0.01}]})
    crew.start_node(flight.node("obstacle_aggregator", "cf"))
    known = probe.listen(Obstacles, "/cf/obstacles", LATCHED)
    live = probe.listen(Obstacles, "/cf/live_obstacles", RELIABLE)

    def has(point):
        return known and any(covers(each, point) for each in known[-1].obstacles)

    probe.until(lambda: has([20, 0, 1]) and live and not live[-1].blind, "the map")
    assert has([0, 0, 1])
    live.clear()
    publisher.publish(cloud(header, [[0, 9, 0]]))
    probe.until(lambda: has([0, 9, 1]), "the newer map, with the same stamp")
    probe.node.destroy_publisher(publisher)
    end = stamped(probe, "").stamp.sec + 3
    probe.until(lambda: live and live[-1].header.stamp.sec >= end, "several timeouts")
    assert not any(each.blind for each in [*live, known[-1]])
    assert len(centers(known[-1].obstacles[0])) == 1


@pytest.mark.parametrize("has_stamps", [True, False])
def test_a_latched_sensor_that_hangs_is_silent(tmp_path, crew, probe, has_stamps):
    def message():
        header = stamped(probe, "world") if has_stamps else Header(frame_id="world")
        return cloud(header, [[1, 0, 1]])

    publisher = latch(probe, message())
    timer = probe.node.create_timer(0.05, lambda: publisher.publish(message()))
    bench = Bench(tmp_path, crew, probe, [MAP | {"timeout": 2}])
    bench.until(lambda: None, lambda found: not found.blind and len(found.obstacles[0].points))
    timer.cancel()
    found = bench.until(lambda: None, lambda found: found.blind)
    # By now it would have passed for a map.
    end = found.header.stamp.sec + 3
    found = bench.until(lambda: None, lambda found: found.header.stamp.sec >= end)
    assert "`/map_cloud` cannot be used" in found.blind
    assert covers(found.obstacles[0], [1, 0, 1])


def test_a_topic_that_is_said_to_be_a_map_need_not_be_latched(tmp_path, crew, probe):
    bench = Bench(tmp_path, crew, probe, [MAP | {"map": True}])
    known = probe.listen(Obstacles, "/cf/obstacles", LATCHED)
    assert "silent" in probe.until(lambda: known)[0].blind
    publisher = probe.publisher(PointCloud2, "/map_cloud")
    bench.until_it_sees(lambda: publisher.publish(cloud(LONG_AGO, [[9, 0, 1]])))
    probe.until(lambda: not known[-1].blind, "the map")
    assert covers(known[-1].obstacles[0], [9, 0, 1])


def test_a_large_map_published_before_the_nodes_start_is_flown_round(tmp_path, crew, probe):
    """A million points on the walls of a hall, in 270,000 cubes, and a sparse pole on the path."""
    wall = np.mgrid[-10:10:1250j, 10:10:1j, 0.1:3.1:200j].reshape(3, -1).T
    walls = [wall * [1, side, 1] for side in (1, -1)]
    pole = np.mgrid[1.2:1.2:1j, 0:0:1j, 0.1:2:20j].reshape(3, -1).T
    points = np.vstack([*walls, *(each[:, [1, 0, 2]] for each in walls), pole])
    latch(probe, cloud(LONG_AGO, points))
    path = {"type": "waypoints", "points": [[0, 0, 0.5], [2.2, 0, 0.5]], "speed": 0.4}
    flight = flight_of(tmp_path, {"path": path, "sources": [MAP]})
    crew.start_flight(flight, tmp_path)
    known = probe.listen(Obstacles, "/cf/obstacles", LATCHED)
    assert probe.status(phase="done").outcome == "completed"
    crew.stop()
    [hall] = known[-1].obstacles
    assert hall.radius < 0.03
    assert all(covers(hall, point) for point in points[::9973])
    trail = np.array([[row[axis] for axis in "xyz"] for row in rows(flight.out / "flight.csv")])
    assert np.linalg.norm(trail.astype(float)[:, None] - pole, axis=2).min() >= 0.1
