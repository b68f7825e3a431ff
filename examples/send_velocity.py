#!/usr/bin/env python3
"""Drives the vehicle at a wall at 1 m/s for 12 s, and shows the shield stopping it.

Run it in the vehicle's namespace, beside a flight of config/commanded.yaml:

    ros2 launch sidestep sim.launch.py scenario:=commanded
    ros2 run sidestep send_velocity.py --ros-args -r __ns:=/cf
"""

import math
import sys

import rclpy
from geometry_msgs.msg import Twist, Vector3
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from sidestep.msg import Status
from std_srvs.srv import Trigger

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
DURATION = 12.0  # s


def policy(status: Status) -> Twist:
    """Your planner goes here. This one knows no better than straight ahead."""
    return Twist(linear=Vector3(x=1.0))


def fly(node: Node) -> bool:
    """Answers each status with a command, and then lands. Tells whether all went well."""
    statuses: list[Status] = []
    node.create_subscription(Status, "status", statuses.append, LATCHED)
    commands = node.create_publisher(Twist, "cmd_vel", 1)
    land = node.create_client(Trigger, "land")
    began, closest, was_changed = math.inf, math.inf, False
    while True:
        rclpy.spin_once(node)
        if not statuses:
            continue
        status = statuses.pop()
        if status.phase == Status.PHASE_DONE:
            print(f"{status.outcome}; never closer to an obstacle than {closest:.2f} m")
            return bool(status.outcome == Status.OUTCOME_COMPLETED)
        if status.phase != Status.PHASE_FOLLOW:
            continue
        began, closest = min(began, status.path_time), min(closest, status.clearance)
        if status.command_changed and not was_changed:
            print(f"the shield steps in at x = {status.position.x:.2f} m", flush=True)
            was_changed = True
        if status.path_time - began < DURATION:
            commands.publish(policy(status))
        else:
            land.call_async(Trigger.Request())


def main() -> int:
    rclpy.init()
    try:
        return 0 if fly(rclpy.create_node("send_velocity")) else 1
    except KeyboardInterrupt:
        return 1
    finally:
        rclpy.try_shutdown()


if __name__ == "__main__":
    sys.exit(main())
