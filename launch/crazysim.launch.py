"""Flies a scenario in a CrazySim that is already running, on Gazebo or MuJoCo."""

from launch import LaunchDescription

from sidestep_launch.description import Values, argument, describe, simulator_uri
from sidestep_launch.processes import Flight, Node


def bridge(flight: Flight, vehicle: str, values: Values) -> Node:
    return flight.radio_bridge(vehicle, simulator_uri(flight, vehicle, values))


def generate_launch_description() -> LaunchDescription:
    uri = argument(
        "uri",
        "udp://127.0.0.1:19850",
        "CrazySim's first vehicle. Further vehicles take the next ports.",
    )
    return describe(bridge, [uri], simulated=True)
