#!/usr/bin/env python3
"""Shows a hovering vehicle a pole, sends it a path through that pole, and watches it go round.

Run it in the vehicle's namespace, beside a flight of config/live.yaml:

    ros2 launch sidestep sim.launch.py scenario:=live
    ros2 run sidestep send_path_and_cloud.py --ros-args -r __ns:=/cf
"""

import math
import struct
import sys

import rclpy
from geometry_msgs.msg import Point
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import PointCloud2, PointField
from sidestep.msg import Path, Status
from std_msgs.msg import Header
from std_srvs.srv import Trigger

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
START = Point(x=0.0, y=0.0, z=0.6)
GOAL = Point(x=1.4, y=0.0, z=0.6)
POLE = [(0.7, 0.0, centimetres / 100) for centimetres in range(10, 150)]


def cloud_of(header: Header, points: list[tuple[float, float, float]]) -> PointCloud2:
    fields = [
        PointField(name=name, offset=4 * index, datatype=PointField.FLOAT32, count=1)
        for index, name in enumerate("xyz")
    ]
    data = b"".join(struct.pack("<3f", *point) for point in points)
    return PointCloud2(
        header=header,
        height=1,
        width=len(points),
        fields=fields,
        point_step=12,
        row_step=len(data),
        data=data,
    )


def distance(one: Point, other: Point) -> float:
    return math.dist((one.x, one.y, one.z), (other.x, other.y, other.z))


class Commander:
    def __init__(self, node: Node) -> None:
        self.node = node
        self.clouds = node.create_publisher(PointCloud2, "cloud", qos_profile_sensor_data)
        self.paths = node.create_publisher(Path, "path", LATCHED)
        self.land = node.create_client(Trigger, "land")
        self.status = Status()
        # A source that falls silent makes the vehicle hold and then land, so the cloud is repeated.
        node.create_timer(0.1, lambda: self.clouds.publish(cloud_of(self.header(), POLE)))
        node.create_subscription(Status, "status", self.on_status, LATCHED)

    def header(self) -> Header:
        return Header(stamp=self.node.get_clock().now().to_msg(), frame_id="world")

    def on_status(self, status: Status) -> None:
        if status.description != self.status.description:
            print(status.description, flush=True)
        self.status = status

    def spin(self) -> bool:
        """Handles one message, and tells whether the flight goes on."""
        rclpy.spin_once(self.node)
        return bool(self.status.phase != Status.PHASE_DONE)

    def fly(self) -> bool:
        """Tells whether the flight was completed."""
        while self.status.phase != Status.PHASE_FOLLOW and self.spin():
            pass
        path = Path(header=self.header(), type=Path.WAYPOINTS, points=[START, GOAL], speed=0.3)
        self.paths.publish(path)

        closest = math.inf
        while distance(self.status.position, GOAL) > 0.02 or self.status.progress < 1:
            closest = min(closest, self.status.clearance)
            if not self.spin() or self.status.paths_refused:
                print(f"did not arrive. {self.status.path_refusal}")
                return False
        print(f"arrived, and never came closer to the pole than {closest:.2f} m")

        self.land.call_async(Trigger.Request())
        while self.spin():
            pass
        return bool(self.status.outcome == Status.OUTCOME_COMPLETED)


def main() -> int:
    rclpy.init()
    try:
        return 0 if Commander(rclpy.create_node("send_path_and_cloud")).fly() else 1
    except KeyboardInterrupt:
        return 1
    finally:
        rclpy.try_shutdown()


if __name__ == "__main__":
    sys.exit(main())
