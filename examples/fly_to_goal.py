#!/usr/bin/env python3
"""Sends the vehicle to a goal behind a pillar, follows its progress, prints the verdict and lands.

Run it in the vehicle's namespace, beside a flight of config/goals.yaml:

    ros2 launch sidestep sim.launch.py scenario:=goals
    ros2 run sidestep fly_to_goal.py --ros-args -r __ns:=/cf
"""

import sys
from typing import Any

import rclpy
from geometry_msgs.msg import Point, Pose, PoseStamped
from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.task import Future
from sidestep.action import Fly
from std_srvs.srv import Trigger

GOAL = PoseStamped(pose=Pose(position=Point(x=1.4, y=0.0, z=0.6)))


def show(message: Fly.Impl.FeedbackMessage) -> None:
    feedback = message.feedback
    print(f"\r{feedback.progress:4.0%} {feedback.status.description:<40}", end="", flush=True)


def fly(node: Node) -> bool:
    """Tells whether the vehicle got there."""

    def wait(future: Future) -> Any:
        rclpy.spin_until_future_complete(node, future)
        return future.result()

    client, land = ActionClient(node, Fly, "fly"), node.create_client(Trigger, "land")
    client.wait_for_server()
    # The handle's cancel_goal_async() would stop the vehicle, and leave it hovering.
    handle = wait(client.send_goal_async(Fly.Goal(poses=[GOAL]), feedback_callback=show))
    result = wait(handle.get_result_async()).result
    print(f"\n{result.outcome}: least clearance {result.min_clearance:.2f} m")
    wait(land.call_async(Trigger.Request()))
    return bool(result.outcome == Fly.Result.OUTCOME_COMPLETED)


def main() -> int:
    rclpy.init()
    try:
        return 0 if fly(rclpy.create_node("fly_to_goal")) else 1
    except KeyboardInterrupt:
        return 1
    finally:
        rclpy.try_shutdown()


if __name__ == "__main__":
    sys.exit(main())
