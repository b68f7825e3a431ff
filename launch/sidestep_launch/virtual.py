"""What the launch files that start virtual Crazyflies share."""

from launch.actions import DeclareLaunchArgument

from sidestep_launch.description import Values, argument, simulator_uri
from sidestep_launch.processes import Flight, Node


def bridge(flight: Flight, vehicle: str, values: Values) -> Node:
    return flight.radio_bridge(vehicle, simulator_uri(flight, vehicle, values))


def uri_argument() -> DeclareLaunchArgument:
    return argument(
        "uri",
        "udp://127.0.0.1:19850",
        "Where to put the virtual Crazyflie. Further vehicles take the next ports.",
    )
