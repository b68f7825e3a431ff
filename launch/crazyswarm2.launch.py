"""Flies a scenario through a running Crazyswarm2 server. Nothing spins until `start` is called."""

from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch import LaunchDescription

from sidestep_launch import crazysim
from sidestep_launch.description import Values, argument, describe, one_each
from sidestep_launch.processes import Flight, Node, Refused


def crazyflies_file(given: str) -> Path:
    """The file that was asked for, or else the one that Crazyswarm2 starts with by default."""
    if given:
        return Path(given).expanduser().absolute()
    try:
        return Path(get_package_share_directory("crazyflie"), "config", "crazyflies.yaml")
    except PackageNotFoundError:
        raise Refused(
            "Crazyswarm2 is not sourced: source it, or pass crazyflies_yaml_file:="
        ) from None


def bridge(flight: Flight, vehicle: str, values: Values) -> Node:
    return flight.node(
        "crazyswarm_bridge",
        vehicle,
        robot=values["robot"] and one_each(flight, vehicle, values, "robot"),
        backend=values["backend"],
        crazyflies_yaml_file=str(crazyflies_file(values["crazyflies_yaml_file"])),
        out=str(flight.record(vehicle)),
    )


def generate_launch_description() -> LaunchDescription:
    arguments = [
        argument(
            "robot",
            "",
            "The name in crazyflies.yaml. For several vehicles one each, with commas between. "
            "By default the only enabled robot, or the one with the vehicle's name.",
        ),
        argument("backend", "cpp", "The server's backend: cpp, cflib or sim."),
        argument("crazyflies_yaml_file", "", "The server's file. By default Crazyswarm2's own."),
        crazysim.true_pose_argument(crazysim.NONE),
    ]
    # The server has /<robot>/status and /<robot>/land too, so our nodes go under /sidestep.
    return describe(
        bridge,
        arguments,
        namespace="sidestep",
        reference=lambda values: values["backend"] == "sim",
        companions=crazysim.companions,
    )
