"""Flies a scenario on the virtual Crazyflie, and judges it on that vehicle's true state."""

from launch import LaunchDescription

from sidestep_launch.description import describe
from sidestep_launch.virtual import bridge, uri_argument


def generate_launch_description() -> LaunchDescription:
    return describe(bridge, [uri_argument()], simulated=True, virtual=True)
