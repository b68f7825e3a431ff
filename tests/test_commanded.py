"""Flights of the virtual Crazyflie on `cmd_vel`."""

import math
import subprocess
import sys

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped, Vector3
from sidestep.msg import Status
from std_msgs.msg import Header

from harness import PATIENCE, ROOT, flight_of, judged, rows
from sidestep_launch.processes import Flight


def test_the_example_drives_at_a_wall_for_12_s_and_stops_just_outside_the_distance(crew, tmp_path):
    flight = Flight(ROOT / "config/commanded.yaml", ["cf"], tmp_path / "out")
    crew.start_flight(flight, tmp_path)
    example = [sys.executable, ROOT / "examples/send_velocity.py", "--ros-args", "-r", "__ns:=/cf"]
    result = subprocess.run(example, capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "the shield steps in" in result.stdout

    verdict = judged(crew, flight, tmp_path)
    gap = min(1.5 - float(row["x"]) for row in rows(tmp_path / "cf.csv"))
    print(f"closest to the wall: {gap:.3f} m")
    assert 0.15 <= gap < 0.3
    assert verdict["outcome"] == "completed"
    assert verdict["commands_changed"] > 0.5


def test_stamped_commands_are_flown_in_their_frame_and_bad_ones_give_a_hover(crew, probe, tmp_path):
    scenario = {"path": {"type": "commanded", "speed": 0.5}, "command": "onboard"}
    flight = flight_of(tmp_path, scenario, stamped_cmd_vel=True)
    crew.start_flight(flight, tmp_path)
    commands = probe.publisher(TwistStamped, "/cf/cmd_vel")
    sending = []
    probe.node.create_timer(0.05, lambda: [commands.publish(message) for message in sending])

    def send(frame="", x=0.0, turn=0.0):
        twist = Twist(linear=Vector3(x=x), angular=Vector3(z=turn))
        sending[:] = [TwistStamped(header=Header(frame_id=frame), twist=twist)]

    def flies(x, y):
        return lambda status: math.dist((status.field.x, status.field.y), (x, y)) < 0.05

    probe.status(phase=Status.PHASE_FOLLOW, reason=Status.REASON_NO_COMMAND)
    # With the nose turned to the left, forward is along y.
    send("base_link", x=0.4, turn=1.0)
    probe.status(reason=Status.REASON_NONE, where=lambda status: status.field.y > 0.3)
    send("world", x=-2.0)
    probe.status(command_changed=True, filter_active=False, where=flies(-0.5, 0))
    for spoil in [
        lambda: send(x=math.nan),
        lambda: send(x=500.0),
        lambda: send("camera_link", x=0.3),
        lambda: setattr(sending[0].header.stamp, "sec", 1),
    ]:
        spoil()
        probe.status(reason=Status.REASON_BAD_COMMAND)
        send("world", x=-0.3)
        probe.status(reason=Status.REASON_NONE, command_changed=False)
    sending.clear()
    probe.status(reason=Status.REASON_NO_COMMAND, where=flies(0, 0))

    probe.publisher(PoseStamped, "/goal_pose").publish(PoseStamped())
    assert "cmd_vel" in probe.status(paths_refused=1).path_refusal
    assert probe.call("/cf/land").success
    assert judged(crew, flight, tmp_path)["outcome"] == "completed"
