"""Sensors' messages, and obstacle_aggregator alone on a bench."""

import math

import numpy as np
from geometry_msgs.msg import TransformStamped
from rclpy.time import Time
from sensor_msgs.msg import PointCloud2, PointField
from sidestep.msg import Obstacles, State
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from harness import HOVER, RELIABLE, flight_of

# Long enough for a machine that is busy with other things.
TIMEOUT = 5  # s
CAMERA = {"type": "cloud", "topic": "points", "timeout": TIMEOUT}
XYZ = np.dtype({"names": ["x", "y", "z"], "formats": ["<f4"] * 3, "itemsize": 16})
DATATYPES = {"f4": PointField.FLOAT32, "f8": PointField.FLOAT64, "i2": PointField.INT16}


def cloud(header, points, layout=XYZ):
    """Claims to be dense, whatever it holds."""
    table = np.zeros(len(points), layout)
    table["x"], table["y"], table["z"] = np.transpose(points)
    message = PointCloud2(header=header, height=1, width=len(points), is_dense=True)
    for name, (kind, offset) in layout.fields.items():
        field = PointField(name=name, offset=offset, datatype=DATATYPES[kind.str[1:]], count=1)
        message.fields.append(field)
    message.is_bigendian = layout["x"].byteorder == ">"
    message.point_step = layout.itemsize
    message.data.frombytes(table.tobytes())
    return message


def transform(header, child, position, yaw=0.0):
    link = TransformStamped(header=header, child_frame_id=child)
    shift, turn = link.transform.translation, link.transform.rotation
    shift.x, shift.y, shift.z = map(float, position)
    turn.z, turn.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return TFMessage(transforms=[link])


def centers(obstacle):
    return np.reshape(obstacle.points, (-1, 3))


def covers(obstacle, point):
    return (np.linalg.norm(centers(obstacle) - point, axis=1) <= obstacle.radius).any()


def stamped(probe, frame, earlier=0.0):
    now = probe.node.get_clock().now().nanoseconds
    return Header(frame_id=frame, stamp=Time(nanoseconds=now - int(earlier * 1e9)).to_msg())


class Bench:
    """The node alone, with a vehicle that stands at (0, 0, 1)."""

    def __init__(self, folder, crew, probe, sources, **scenario):
        flight = flight_of(folder, HOVER | {"sources": sources} | scenario)
        crew.start_node(flight.node("obstacle_aggregator", "cf"))
        self.probe = probe
        self.sets = probe.listen(Obstacles, "/cf/live_obstacles", RELIABLE)
        self.states = probe.publisher(State, "/cf/state")

    def until(self, send, condition):
        """Calls `send` once for each set that is published, until one meets `condition`."""

        def met():
            heard, self.sets[:] = self.sets[:], []
            if heard:
                send()
                state = State(header=stamped(self.probe, "world"))
                state.position.z = 1.0
                self.states.publish(state)
            return next(filter(condition, heard), None)

        return self.probe.until(met, "the set of obstacles")

    def until_it_sees(self, send):
        return self.until(send, lambda found: not found.blind).obstacles
