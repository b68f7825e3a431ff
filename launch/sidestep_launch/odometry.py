"""Gazebo's odometry, as `gz topic --json-output` prints it, turned into rows of a truth log."""

import json
import math
from dataclasses import dataclass

COLUMNS = "t,x,y,z,vx,vy,vz,qw,qx,qy,qz,wx,wy,wz,unix_time"

Numbers = tuple[float, ...]
_ZERO = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Pose:
    """A body in the world, at `time` s on Gazebo's clock. The attitude is w, x, y, z."""

    time: float
    position: Numbers
    attitude: Numbers

    @classmethod
    def parse(cls, line: bytes) -> "Pose | None":
        """None for a line that is no gz.msgs.Odometry. The JSON leaves out each field that is 0."""
        try:
            message = json.loads(line)
            stamp, pose = message["header"].get("stamp", {}), message["pose"]
            time = int(stamp.get("sec", 0)) + 1e-9 * int(stamp.get("nsec", 0))
            position = tuple(float(pose.get("position", {}).get(axis, 0)) for axis in "xyz")
            attitude = tuple(float(pose["orientation"].get(axis, 0)) for axis in "wxyz")
        except (AttributeError, KeyError, TypeError, ValueError):
            return None
        return cls(time, position, attitude) if math.isfinite(sum(position + attitude)) else None


@dataclass(frozen=True)
class State:
    """A pose with its velocity, in the world's frame, and its body rates."""

    pose: Pose
    velocity: Numbers = _ZERO
    body_rates: Numbers = _ZERO

    def then(self, pose: Pose) -> "State":
        """The next state, from the change of the pose.

        The message's own twist is of no use: it is in the body's frame, and a mean of ten samples.
        """
        elapsed = pose.time - self.pose.time
        if elapsed <= 0:  # The world was reset.
            return State(pose)
        steps = zip(self.pose.position, pose.position, strict=True)
        velocity = tuple((new - old) / elapsed for old, new in steps)
        rates = tuple(angle / elapsed for angle in _turn(self.pose.attitude, pose.attitude))
        return State(pose, velocity, rates)

    def row(self, unix_time: float) -> str:
        """A line of the log. `t` stays empty, because the record has the firmware's clock there."""
        values = (*self.pose.position, *self.velocity, *self.pose.attitude, *self.body_rates)
        return "".join(f",{value:.6f}" for value in (*values, unix_time)) + "\n"


def _turn(start: Numbers, end: Numbers) -> Numbers:
    """The small rotation from one attitude to the next, about the body's axes, in rad."""
    (a, b, c, d), (w, x, y, z) = start, end
    scale = math.copysign(2, a * w + b * x + c * y + d * z)
    return (
        scale * (a * x - b * w - c * z + d * y),
        scale * (a * y + b * z - c * w - d * x),
        scale * (a * z - b * y + c * x - d * w),
    )
