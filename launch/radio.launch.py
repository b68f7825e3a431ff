"""Flies a scenario on a real Crazyflie. Nothing spins until `start` is called."""

from launch import LaunchDescription

from sidestep_launch import motion_capture
from sidestep_launch.description import Values, argument, describe, one_each
from sidestep_launch.processes import Flight, Node


def bridge(flight: Flight, vehicle: str, values: Values) -> Node:
    node = flight.radio_bridge(vehicle, one_each(flight, vehicle, values, "uri"))
    node.parameters.update(motion_capture.parameters(flight, vehicle, values))
    return node


def generate_launch_description() -> LaunchDescription:
    uri = argument(
        "uri",
        None,
        "Such as radio://0/80/2M/E7E7E7E7E7. For several vehicles one each, with commas between.",
    )
    return describe(bridge, [uri, *motion_capture.arguments()])
