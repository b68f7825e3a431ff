"""The launch arguments that tell radio_bridge where motion capture is."""

from launch.actions import DeclareLaunchArgument

from sidestep_launch.description import Values, argument, one_each
from sidestep_launch.processes import Flight, Refused, Value

SOURCES = ("poses", "tf", "external_pose")


def arguments() -> list[DeclareLaunchArgument]:
    """Each is a parameter of the bridge too."""
    return [
        argument(
            "motion_capture",
            "",
            "poses (Crazyswarm2's NamedPoseArray), tf or external_pose (a PoseStamped). "
            "If set, the vehicle does not take off without it.",
        ),
        argument(
            "motion_capture_topic",
            "",
            "By default /poses, /tf or external_pose. "
            "For external_pose and several vehicles one each, with commas between.",
        ),
        argument(
            "motion_capture_body",
            "",
            "The rigid body's name, by default the vehicle's. "
            "For several vehicles one each, with commas between.",
        ),
    ]


def parameters(flight: Flight, vehicle: str, values: Values) -> dict[str, Value]:
    """The parameters of a vehicle's bridge. No two vehicles get the same poses."""
    source, topic, body = (values[entry.name] for entry in arguments())
    if not (source or topic or body):
        return {}
    if source not in SOURCES:
        raise Refused(f"`motion_capture` must be poses, tf or external_pose, not `{source}`")
    if topic and source == "external_pose":
        topic = one_each(flight, vehicle, values, "motion_capture_topic")
    return {
        "motion_capture": source,
        "motion_capture_topic": topic,
        "motion_capture_body": body and one_each(flight, vehicle, values, "motion_capture_body"),
    }
