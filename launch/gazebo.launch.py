"""Flies a scenario in Gazebo Harmonic, and judges it on Gazebo's true pose and contacts."""

from launch import LaunchDescription

from sidestep_launch.description import describe, switch
from sidestep_launch.virtual import bridge, uri_argument


def generate_launch_description() -> LaunchDescription:
    arguments = [uri_argument(), switch("gui", False, "Whether to open Gazebo's window:")]
    return describe(bridge, arguments, simulated=True, virtual=True, gazebo=True)
