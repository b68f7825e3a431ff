"""The launch argument that says where CrazySim's Gazebo has each vehicle's true pose."""

import sys
from pathlib import Path

from launch.actions import DeclareLaunchArgument

from sidestep_launch import true_pose
from sidestep_launch.description import Values, argument, one_each, simulator_uri
from sidestep_launch.processes import Companion, Flight, Refused
from sidestep_launch.terminal import say

NONE = "none"
BY_PORT = "auto"
# CrazySim's vehicle N listens on this port plus N. The firmware's ports begin where these end.
_PORTS = range(19850, 19950)


def true_pose_argument(default: str) -> DeclareLaunchArgument:
    by_port = f" {BY_PORT} takes /cf_N/odom for port {_PORTS[0]} + N." if default == BY_PORT else ""
    return argument(
        "true_pose",
        default,
        "The Gazebo topic with the true pose, such as /cf_0/odom. For several vehicles one each, "
        f"with commas between. With {NONE}, the verdict rests on the estimate.{by_port}",
    )


def companions(flight: Flight, values: Values, folder: Path) -> list[Companion]:
    """What logs the true poses into `folder`."""
    topics = {vehicle: _topic(flight, vehicle, values) for vehicle in flight.vehicles}
    return [
        true_pose.companion(flight, vehicle, topic, folder)
        for vehicle, topic in topics.items()
        if topic
    ]


def _topic(flight: Flight, vehicle: str, values: Values) -> str | None:
    if values["true_pose"] == NONE:
        return None
    # Only crazysim.launch.py knows the port.
    if values["true_pose"] == BY_PORT and "uri" in values:
        port = int(simulator_uri(flight, vehicle, values).rpartition(":")[2])
        if port in _PORTS:
            return f"/cf_{_PORTS.index(port)}/odom"
        say(
            f"warning: {vehicle}: no true pose: port {port} is not one of CrazySim's, so name the "
            "topic with true_pose:=. The verdict rests on the vehicle's own estimate",
            sys.stderr,
        )
        return None
    topic = one_each(flight, vehicle, values, "true_pose")
    if not topic.startswith("/"):
        raise Refused(f"`true_pose` must be a topic such as /cf_0/odom, or {NONE}, not `{topic}`")
    return topic
