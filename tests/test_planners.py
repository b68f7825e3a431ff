"""Flights along the plans of another planner, which come as a 5 cm grid and come again."""

import math

import pytest
from geometry_msgs.msg import Point, Pose, PoseStamped
from nav_msgs.msg import Path as PlannerPath
from rcl_interfaces.msg import Log
from sidestep.msg import Status

from harness import HOVER, LATCHED, events, flight_of, judged, rows

CELL = 0.05  # m
SPEED = 0.8  # m/s
GOAL = (4.0, 1.5)  # m


def staircase(x, y):
    """A flat plan from the cell of a point to the goal, in which no step is diagonal."""
    first, last = [[round(value / CELL) for value in point] for point in ((x, y), GOAL)]
    span = [end - start for start, end in zip(first, last, strict=True)]
    cells, done = [first], [0, 0]
    while cells[-1] != last:
        # Step along the axis that is the farthest behind.
        axis = min((0, 1), key=lambda a: (done[a] + 0.5) / abs(span[a]) if span[a] else math.inf)
        done[axis] += 1
        cells.append(
            [at + int(math.copysign(n, way)) for at, n, way in zip(first, done, span, strict=True)]
        )
    points = [Point(x=CELL * column, y=CELL * row) for column, row in cells]
    return PlannerPath(poses=[PoseStamped(pose=Pose(position=point)) for point in points])


def to_go(status):
    return math.dist((status.position.x, status.position.y), GOAL)


@pytest.mark.parametrize(
    ("planner", "rate"), [("repeats", 10), ("replans", 1), ("replans", 10), ("extends", 5)]
)
def test_a_plan_that_keeps_coming_is_flown_on_at_full_speed_and_at_its_height(
    crew, probe, tmp_path, planner, rate
):
    flight = flight_of(tmp_path, HOVER | {"path": HOVER["path"] | {"speed": SPEED}})
    logs = probe.listen(Log, "/rosout", LATCHED)
    statuses = probe.listen(Status, "/cf/status", LATCHED)
    crew.start_flight(flight, tmp_path)
    plans = probe.publisher(PlannerPath, "/cf/plan")
    probe.status(phase="follow", where=lambda status: abs(status.position.z - 0.5) < 0.02)

    def send():
        at = statuses[-1].position
        plan = staircase(at.x, at.y) if planner == "replans" else staircase(0, 0)
        if planner == "extends":
            # From where the flight began, to 2 m ahead of the vehicle.
            plan.poses = [pose for pose in plan.poses if pose.pose.position.x < at.x + 2]
        plans.publish(plan)

    timer = probe.node.create_timer(1 / rate, send)
    arrived = probe.status(where=lambda status: to_go(status) < 0.05)
    # The plans keep coming, and the vehicle stays.
    while (status := probe.status()).header.stamp.sec < arrived.header.stamp.sec + 2:
        assert to_go(status) < 0.15
    timer.cancel()
    assert probe.call("/cf/land").success
    result = judged(crew, flight, tmp_path)

    middle = [row for row in rows(flight.out / "flight_true.csv") if 0.8 < float(row["x"]) < 3.2]
    first, last = [[float(row[name]) for name in "txy"] for row in (middle[0], middle[-1])]
    assert last[0] - first[0] < 1.2 * math.dist(first[1:], last[1:]) / SPEED
    assert {row["phase"] for row in middle} == {"follow"}
    targets = [float(row["target_z"]) for row in middle]
    assert max(targets) - min(targets) < 0.005
    assert all(abs(float(row["z"]) - 0.5) < 0.08 for row in middle)

    # A landing that is asked for completes the flight only once the newest plan has been flown.
    assert result["outcome"] in ("completed", "requested")
    assert not result["crashed"]
    assert result["path_flown"] > 0.95
    assert (result["path_closed"], result["left_out"]) == (0, [])
    changes = [event for event in events(flight.out) if event["event"] == "new_path"]
    assert (len(changes) == 1) == (planner == "repeats")
    assert 1 <= sum("a new path took effect" in log.msg for log in logs) <= 3
    assert (flight.out / "paths.jsonl").stat().st_size < 2000 * (len(changes) + 1)


def test_a_finished_plan_is_flown_again_after_a_pause(crew, probe, tmp_path):
    flight = flight_of(tmp_path, HOVER | {"path": HOVER["path"] | {"speed": SPEED}})
    crew.start_flight(flight, tmp_path)
    plans = probe.publisher(PlannerPath, "/cf/plan")
    probe.status(phase="follow")
    ends = [PoseStamped(pose=Pose(position=Point(x=x, z=0.5))) for x in (0.0, 1.0)]
    plans.publish(PlannerPath(poses=ends))
    arrived = probe.status(paths_accepted=2, where=lambda status: status.position.x > 0.95)
    probe.status(where=lambda status: status.header.stamp.sec > arrived.header.stamp.sec + 3)
    plans.publish(PlannerPath(poses=ends))
    sent = probe.status(paths_accepted=3).header.stamp.sec
    back = probe.status(where=lambda s: s.position.x < 0.2 or s.header.stamp.sec > sent + 10)
    assert back.position.x < 0.2
    assert probe.call("/cf/stop").success
