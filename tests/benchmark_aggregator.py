"""obstacle_aggregator on one core, fed 640 x 480 clouds at 30 Hz through DDS for a minute.

Not among the tests. Run it alone: scripts/test -s tests/benchmark_aggregator.py
"""

import os
import struct
import time
from pathlib import Path

import numpy as np
from sensor_msgs.msg import PointCloud2
from sidestep.msg import State
from std_msgs.msg import Header

from harness import ROOT
from sensors import CAMERA, Bench, centers, cloud, stamped

os.environ["FASTRTPS_DEFAULT_PROFILES_FILE"] = str(ROOT / "config/large_clouds.xml")

RATE = 30  # Hz
CLOUDS = 60 * RATE


def processor_time(process):
    """Of all its threads, in s."""
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def test_rate(tmp_path, crew, probe):
    bench = Bench(tmp_path, crew, probe, [CAMERA | {"memory": 600}])
    [node] = crew.having("obstacle_aggregator")
    for thread in Path(f"/proc/{node.pid}/task").iterdir():
        os.sched_setaffinity(int(thread.name), {min(os.sched_getaffinity(0))})
    points = probe.publisher(PointCloud2, "/cf/points", 1)
    wall = np.mgrid[2:2:1j, -2:2:640j, 0.1:2.6:480j].reshape(3, -1).T
    message = cloud(Header(), wall)

    def locate():
        bench.states.publish(State(header=stamped(probe, "world")))

    start, used = time.monotonic(), processor_time(node)
    for index in range(CLOUDS):
        # Each cloud leaves a mark of its own, on a grid behind the camera that no ray clears.
        # It is three points, since one would be a lone return.
        mark = struct.pack("fff4x", -2, index % 60 * 0.05 - 1.49, index // 60 * 0.05 + 0.21)
        memoryview(message.data)[:48] = 3 * mark
        message.header = stamped(probe, "world")
        points.publish(message)
        locate()
        time.sleep(max(0, start + (index + 1) / RATE - time.monotonic()))
    took, used = time.monotonic() - start, processor_time(node) - used

    end = stamped(probe, "").stamp.sec + 1
    marks = centers(bench.until(locate, lambda found: found.header.stamp.sec > end).obstacles[0])
    taken = (marks[:, 0] < 0).sum()
    print(f"\nsent at {CLOUDS / took:.1f} Hz; {taken} of {CLOUDS} taken in")
    print(f"{used / took:.2f} of one core, {1e3 * used / taken:.1f} ms a cloud")
    assert taken > 0
