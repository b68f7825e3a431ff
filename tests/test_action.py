"""The action `fly`, with rclpy's own client."""

import math
import re
import subprocess
import sys

import pytest
from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import Point, Pose, PoseStamped
from rclpy.action import ActionClient
from sidestep.action import Fly
from sidestep.msg import Path, Status

from harness import HOVER, LATCHED, PATIENCE, ROOT, flight_of, judged, rows
from sidestep_launch.processes import Flight


def through(*points, **more):
    places = [Point(x=float(x), y=float(y), z=float(z)) for x, y, z in points]
    return Fly.Goal(poses=[PoseStamped(pose=Pose(position=place)) for place in places], **more)


def place(status):
    return (status.position.x, status.position.y, status.position.z)


class Sent:
    """A goal that has been accepted."""

    def __init__(self, probe, client, goal):
        self.probe, self.feedback = probe, []
        sent = client.send_goal_async(goal, lambda message: self.feedback.append(message.feedback))
        probe.until(sent.done, "the goal's acceptance")
        self.handle = sent.result()
        assert self.handle.accepted

    def reaches(self, progress):
        self.probe.until(lambda: self.feedback and self.feedback[-1].progress > progress)
        return self

    def cancel(self):
        answer = self.handle.cancel_goal_async()
        self.probe.until(answer.done, "an answer to the cancellation")
        return answer.result()

    def ends(self, status, outcome):
        answer = self.handle.get_result_async()
        self.probe.until(answer.done, "the result")
        result = answer.result().result
        assert (answer.result().status, result.outcome) == (status, outcome), result
        return result


@pytest.fixture
def send(probe):
    client = ActionClient(probe.node, Fly, "/cf/fly")

    def send(goal):
        probe.until(client.server_is_ready, "the action's server")
        return Sent(probe, client, goal)

    yield send
    client.destroy()


def test_the_example_flies_to_a_goal_round_a_pillar(crew, tmp_path):
    flight = Flight(ROOT / "config/goals.yaml", ["cf"], tmp_path / "out")
    crew.start_flight(flight, tmp_path)
    example = [sys.executable, ROOT / "examples/fly_to_goal.py", "--ros-args", "-r", "__ns:=/cf"]
    result = subprocess.run(example, capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode == 0, result.stdout + result.stderr
    assert re.search(r"\n +[4-6]\d% ", result.stdout), "no progress was shown on the way"

    verdict = judged(crew, flight, tmp_path)
    assert verdict["outcome"] == "completed"
    told = float(re.search(r"completed: least clearance (\S+) m", result.stdout)[1])
    assert abs(told - verdict["min_clearance"]) < 0.03
    last = rows(tmp_path / "cf.csv")[-1]
    assert math.dist((float(last["x"]), float(last["y"])), (1.4, 0)) < 0.1


def test_goals_are_cancelled_replaced_refused_and_completed(crew, probe, send, tmp_path):
    flight = flight_of(tmp_path, HOVER)
    statuses = probe.listen(GoalStatusArray, "/cf/fly/_action/status", LATCHED)
    crew.start_flight(flight, tmp_path)

    far = send(through((3, 0, 0.5), speed=0.6)).reaches(0.15)
    assert len(far.cancel().goals_canceling) == 1
    assert far.ends(GoalStatus.STATUS_CANCELED, Fly.Result.OUTCOME_CANCELED).distance_kept
    assert far.cancel().return_code == CancelGoal.Response.ERROR_GOAL_TERMINATED
    held = probe.status(phase=Status.PHASE_HOLD, reason=Status.REASON_NO_PATH)
    later = probe.status(where=lambda status: status.path_time > held.path_time + 1.5)
    assert later.phase == Status.PHASE_HOLD
    assert later.position.x < held.position.x + 0.5

    first = send(through((1, 3, 0.5), speed=0.8)).reaches(0.1)
    below = send(through((0, 0, -1))).ends(GoalStatus.STATUS_ABORTED, Fly.Result.OUTCOME_REFUSED)
    assert "below the floor" in below.description
    send(Fly.Goal()).ends(GoalStatus.STATUS_ABORTED, Fly.Result.OUTCOME_REFUSED)
    first.reaches(0.15)
    circle = Path(type=Path.PARAMETRIC, x="1+0.2*cos(s)", y="1+0.2*sin(s)", z="0.5", s_end=math.tau)
    lap = send(Fly.Goal(path=circle, speed=0.8))
    first.ends(GoalStatus.STATUS_ABORTED, Fly.Result.OUTCOME_REPLACED)
    assert lap.ends(GoalStatus.STATUS_SUCCEEDED, Fly.Result.OUTCOME_COMPLETED).path_flown > 0.95

    ended = [GoalStatus.STATUS_CANCELED, *[GoalStatus.STATUS_ABORTED] * 3]
    ended.append(GoalStatus.STATUS_SUCCEEDED)
    probe.until(lambda: [goal.status for goal in statuses[-1].status_list] == ended)
    unknown = probe.call("/cf/fly/_action/get_result", Fly.Impl.GetResultService)
    assert unknown.status == GoalStatus.STATUS_UNKNOWN

    last = send(through((0, 0, 0.5))).reaches(0.01)
    assert probe.call("/cf/land").success
    last.ends(GoalStatus.STATUS_ABORTED, Status.REASON_REQUESTED)
    assert not judged(crew, flight, tmp_path)["crashed"]


def test_a_goal_behind_a_wall_is_blocked_and_the_next_is_flown(crew, probe, send, tmp_path):
    walled = HOVER | {
        "obstacles": [{"type": "box", "center": [1, 0, 1], "size": [0.1, 4, 4]}],
        "safety": {"fence": {"min": [-1, -1, 0], "max": [2, 1, 1.5]}},
    }
    del walled["duration"]
    flight = flight_of(tmp_path, walled)
    crew.start_flight(flight, tmp_path)
    result = send(through((1.6, 0, 0.5))).ends(GoalStatus.STATUS_ABORTED, "blocked")
    assert (result.outcome, result.path_flown) == (Fly.Result.OUTCOME_BLOCKED, 0)

    plan = send(through((0, 0, 0.5), (-0.2, 0.2, 0.5), (-0.2, 0.5, 0.6), speed=0.8))
    plan.ends(GoalStatus.STATUS_SUCCEEDED, Fly.Result.OUTCOME_COMPLETED)
    assert math.dist(place(plan.feedback[-1].status), (-0.2, 0.5, 0.6)) < 0.1
    assert probe.call("/cf/land").success
    assert judged(crew, flight, tmp_path)["distance"] == "kept"


def test_each_phase_and_reason_is_a_constant_of_the_status():
    source = (ROOT / "src/pilot/src/status.rs").read_text()
    phases, reasons = source.split("    Reason {")
    for prefix, text in [("PHASE_", phases), ("REASON_", reasons)]:
        names = re.findall(r'^\s+\w+ = "(\w+)":', text, re.MULTILINE)
        constants = {name: getattr(Status, name) for name in dir(Status) if name.startswith(prefix)}
        constants.pop("REASON_NONE", None)
        assert constants == {prefix + name.upper(): name for name in names}
