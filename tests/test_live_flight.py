"""Flights of the virtual Crazyflie that other nodes steer and watch."""

import itertools
import math
import signal
import subprocess
import sys

import yaml
from geometry_msgs.msg import Point, Pose, PoseStamped
from nav_msgs.msg import Path as PlannerPath
from sidestep.msg import Command, Path
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray

from harness import HOVER, PATIENCE, RELIABLE, ROOT, events, flight_of, judged, rows
from sidestep_launch.processes import Flight

# The most that a command may change by in 10 ms: in N, a twentieth of the weight, and in rad/s.
# The state's noise alone moves a rate by 0.18 rad/s RMS. The simulator's tests take that out.
JUMPS = {"thrust": 0.015, "rate_x": 1.0, "rate_y": 1.0}


def near(*point):
    """A test for a status, of whether the vehicle is at this point."""
    return lambda s: math.dist((s.position.x, s.position.y, s.position.z), point) < 0.03


def pose(x, y, z):
    return PoseStamped(pose=Pose(position=Point(x=x, y=y, z=z)))


def test_services_start_hold_resume_and_land(crew, probe, tmp_path):
    circle = {"x": "0.5*cos(s)", "y": "0.5*sin(s)", "z": 0.5, "s": [0, "2*pi"]}
    flight = flight_of(tmp_path, {"path": circle, "start": [0.5, 0, 0]}, autostart=False)
    commands = probe.listen(Command, "/cf/command")
    crew.start_flight(flight, tmp_path)
    probe.status(description="waiting to start")
    probe.until(lambda: len(commands) > 100)
    assert not any(command.arm or command.thrust for command in commands)
    assert not probe.call("/cf/hold").success

    assert probe.call("/cf/start").success
    probe.status(phase="follow", where=lambda status: status.progress > 0.05)
    assert probe.call("/cf/hold").success
    held = probe.status(phase="hold", reason="requested")
    later = probe.status(where=lambda status: status.path_time > held.path_time + 2)
    assert (later.phase, later.progress) == ("hold", held.progress)
    assert probe.call("/cf/start").success
    probe.status(phase="follow", where=lambda status: status.progress > held.progress + 0.05)
    assert probe.call("/cf/land").success
    assert probe.status(phase="done").outcome == "requested"

    assert crew.members["cf", "controller"].wait(PATIENCE) == 0
    assert judged(crew, flight, tmp_path)["touchdown_speed"] < 1


def test_the_stop_service_turns_the_motors_off(crew, probe, tmp_path):
    flight = flight_of(tmp_path, HOVER)
    commands = probe.listen(Command, "/cf/command")
    crew.start_flight(flight, tmp_path)
    probe.status(phase="follow")
    assert probe.call("/cf/stop").success
    assert probe.status(phase="done").outcome == "stopped"
    probe.until(lambda: not commands[-1].arm and commands[-1].thrust == 0)
    assert crew.members["cf", "controller"].wait(PATIENCE) == 1
    assert judged(crew, flight, tmp_path)["outcome"] == "stopped"


def test_a_second_interrupt_stops_the_motors(crew, probe, tmp_path):
    high = HOVER | {"path": {"type": "setpoints", "points": [[0, 0, 1.5]]}}
    crew.start_flight(flight_of(tmp_path, high), tmp_path)
    probe.status(where=near(0, 0, 1.5))
    crew.members["cf", "controller"].send_signal(signal.SIGINT)
    probe.status(phase="land")
    crew.members["cf", "controller"].send_signal(signal.SIGINT)
    assert probe.status(phase="done").position.z > 0.3


def test_new_paths_take_effect_without_a_jump_and_a_bad_one_changes_nothing(crew, probe, tmp_path):
    flight = flight_of(tmp_path, HOVER)
    crew.start_flight(flight, tmp_path)
    paths = probe.publisher(Path, "/cf/path")
    plans = probe.publisher(PlannerPath, "/cf/plan")
    goals = probe.publisher(PoseStamped, "/goal_pose")
    probe.status(phase="follow", where=near(0, 0, 0.5))

    paths.publish(Path(points=[Point(z=0.5), Point(x=2.0, z=0.5)], speed=0.4))
    probe.status(where=lambda status: status.position.x > 0.3)
    paths.publish(Path(type=Path.PARAMETRIC, x="(", y="0", z="1", s_end=1.0))
    assert probe.status(paths_refused=1).phase == "follow"
    probe.status(where=lambda status: status.position.x > 0.6)

    # At full speed, to a path that leads the other way, with a pose at every centimetre.
    plans.publish(PlannerPath(poses=[pose(0.6 - n / 100, 0.3, 0.7) for n in range(61)]))
    probe.status(paths_accepted=3, where=near(0, 0.3, 0.7))
    # RViz's goals lie on the floor, and are flown at the vehicle's height.
    goals.publish(pose(-0.4, 0.0, 0.0))
    probe.status(paths_accepted=4, where=near(-0.4, 0, 0.7))
    assert probe.call("/cf/land").success
    assert not judged(crew, flight, tmp_path)["crashed"]

    changes = [event["t"] for event in events(flight.out) if event["event"] == "new_path"]
    assert len(changes) == 3
    for change in changes:
        about = [
            row for row in rows(flight.out / "flight.csv") if abs(float(row["t"]) - change) < 0.1
        ]
        for before, after in itertools.pairwise(about):
            steps = (float(after["t"]) - float(before["t"])) / 0.01
            for column, limit in JUMPS.items():
                assert abs(float(after[column]) - float(before[column])) < limit * steps, column


def test_the_example_sends_a_path_and_a_cloud_and_reads_the_status(crew, tmp_path):
    flight = Flight(ROOT / "config/live.yaml", ["cf"], tmp_path / "out")
    crew.start_flight(flight, tmp_path)
    example = [sys.executable, ROOT / "examples/send_path_and_cloud.py"]
    command = [*example, "--ros-args", "-r", "__ns:=/cf"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "arrived" in result.stdout

    assert judged(crew, flight, tmp_path)["outcome"] == "completed"
    truth = [(float(row["x"]), float(row["y"])) for row in rows(tmp_path / "cf.csv")]
    assert min(math.dist(position, (0.7, 0)) for position in truth) >= 0.15
    assert math.dist(truth[-1], (1.4, 0)) < 0.1


def test_rviz_is_sent_all_that_its_configuration_shows(crew, probe, tmp_path):
    view = yaml.safe_load((ROOT / "config/sidestep.rviz").read_text())["Visualization Manager"]
    displays = {display["Class"].split("/")[1]: display for display in view["Displays"]}
    frame = view["Global Options"]["Fixed Frame"]
    scenario = {
        "path": {"type": "waypoints", "points": [[0, 0, 0.5], [1.2, 0, 0.5]]},
        "obstacles": [
            {"type": "sphere", "center": [0.6, 0, 0.5], "radius": 0.05},
            {
                "type": "box",
                "center": [0, 1.5, 0.5],
                "size": [0.1, 0.2, 1],
                "velocity": [0.1, 0, 0],
            },
            {"type": "cylinder", "center": [0, -1.5, 0.5], "radius": 0.1, "height": 1},
        ],
        "safety": {"fence": {"min": [-2, -2, 0], "max": [2, 2, 2]}},
    }
    flight = flight_of(tmp_path, scenario)
    arrays = probe.listen(MarkerArray, displays["MarkerArray"]["Topic"]["Value"], RELIABLE)
    transforms = probe.listen(TFMessage, "/tf")
    crew.start_node(flight.node("visualizer", "cf"))
    crew.start_flight(flight, tmp_path)
    probe.status(phase="land")

    drawn = {}
    for marker in (marker for array in arrays for marker in array.markers):
        assert marker.header.frame_id == frame
        if marker.action == Marker.ADD:
            assert marker.color.a > 0
            drawn.setdefault(marker.ns.removeprefix("cf/"), []).append(marker)
    names = {"path", "trail", "vehicle", "obstacles", "safety_distance", "field", "phase", "fence"}
    assert set(drawn) == names | {"route"}
    assert any(math.hypot(at.y, at.z - 0.5) > 0.15 for line in drawn["route"] for at in line.points)
    assert math.isclose(drawn["path"][-1].points[-1].x, 1.2)
    assert drawn["trail"][-1].points[-1].x > 1.1
    assert "cf\nfollow" in {marker.text for marker in drawn["phase"]}
    assert max(arrow.points[1].x - arrow.points[0].x for arrow in drawn["field"]) > 0.1

    ball = drawn["safety_distance"]
    closest = min(ball, key=lambda marker: abs(marker.pose.position.x - 0.6))
    assert (ball[0].scale.x, ball[0].color.r, closest.color.r) == (0.2, 0, 1)
    obstacles = {marker.type: marker for marker in drawn["obstacles"]}
    assert obstacles[Marker.SPHERE].scale.x == 0.1
    assert (obstacles[Marker.CYLINDER].scale.x, obstacles[Marker.CYLINDER].scale.z) == (0.2, 1)
    assert obstacles[Marker.CUBE].pose.position.x > 0.3

    [transform] = transforms[-1].transforms
    assert "TF" in displays
    assert (transform.header.frame_id, transform.child_frame_id) == (frame, "cf")
