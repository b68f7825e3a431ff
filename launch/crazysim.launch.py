"""Flies a scenario in a CrazySim that is already running, on Gazebo or MuJoCo.

On Gazebo the flight is judged on the true pose.
"""

from launch import LaunchDescription

from sidestep_launch import crazysim, motion_capture
from sidestep_launch.description import Values, argument, describe, simulator_uri
from sidestep_launch.processes import Flight, Node


def bridge(flight: Flight, vehicle: str, values: Values) -> Node:
    node = flight.radio_bridge(vehicle, simulator_uri(flight, vehicle, values))
    node.parameters.update(motion_capture.parameters(flight, vehicle, values))
    return node


def generate_launch_description() -> LaunchDescription:
    uri = argument(
        "uri",
        "udp://127.0.0.1:19850",
        "CrazySim's first vehicle. Further vehicles take the next ports.",
    )
    arguments = [uri, crazysim.true_pose_argument(crazysim.BY_PORT), *motion_capture.arguments()]
    return describe(bridge, arguments, simulated=True, companions=crazysim.companions)
