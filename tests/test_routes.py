"""Routes and intents through the nodes."""

import json
import math

from geometry_msgs.msg import Point
from nav_msgs.msg import Path as Line
from rcl_interfaces.msg import Log
from sidestep.msg import Intent

from harness import BEST_EFFORT, LATCHED, flight_of, judged, rows

FENCE = {"fence": {"min": [-2.5, -1.5, 0], "max": [2.5, 2, 1.3]}}


def wall(low, high):
    """A wall at x = 0, from one y to another, that is higher than the fence."""
    return {"type": "box", "center": [0, (low + high) / 2, 1], "size": [0.1, high - low, 2]}


def crossing(name, x):
    line = {"type": "waypoints", "points": [[x, 0, 0.7], [-x, 0, 0.7]], "speed": 0.5}
    return {"name": name, "start": [x, 0, 0], "path": line}


def seconds(stamp):
    return stamp.sec + stamp.nanosec / 1e9


def test_two_vehicles_pass_one_door_from_either_side(crew, probe, tmp_path):
    vehicles = [crossing("east", -1.5), crossing("west", 1.5)]
    door = [wall(-2, 0.6), wall(1.4, 2.5)]
    flight = flight_of(tmp_path, {"vehicles": vehicles, "obstacles": door, "safety": FENCE})
    routes = probe.listen(Line, "/east/route", LATCHED)
    intents = probe.listen(Intent, "/east/intent")
    crew.start_flight(flight, tmp_path)
    landing = probe.status("/east", phase="land")
    result = judged(crew, flight, tmp_path)
    assert (result["outcome"], result["state"]) == ("completed", "true")

    flown = {name: rows(flight.out / name / "flight_true.csv") for name in ("east", "west")}
    assert float(flown["east"][-1]["x"]) > 1.3
    assert float(flown["west"][-1]["x"]) < -1.3

    def passes_the_door(points):
        return any(abs(x) < 0.4 and 0.6 < y < 1.4 for x, y in points)

    lines = [[(at.pose.position.x, at.pose.position.y) for at in line.poses] for line in routes]
    assert any(map(passes_the_door, lines))
    assert {route.header.frame_id for route in routes} == {"world"}
    recorded = (flight.out / "west/routes.jsonl").read_text().splitlines()
    assert any(passes_the_door(at[:2] for at in json.loads(line)["points"]) for line in recorded)

    # Each intent starts where the vehicle is at its stamp, and some tell of the door in advance.
    assert len(intents) > 5 * landing.path_time
    for intent in intents[::10]:
        stamp, first = seconds(intent.header.stamp), intent.points[0]
        row = min(flown["east"], key=lambda row: abs(float(row["unix_time"]) - stamp))
        assert math.dist([float(row[axis]) for axis in "xy"], (first.x, first.y)) < 0.25
    early = [intent for intent in intents if intent.points[0].x < -0.8]
    assert any(passes_the_door((at.x, at.y) for at in intent.points) for intent in early)


def test_a_vehicle_gives_way_to_an_intent_and_to_no_malformed_one(crew, probe, tmp_path):
    """The other vehicle stays on the floor, and the test speaks for it."""
    hover = {"type": "setpoints", "points": [[0, 0, 0.7]]}
    vehicles = [{"name": "cf", "path": hover}, crossing("other", 2.0)]
    flight = flight_of(tmp_path, {"vehicles": vehicles, "duration": 600})
    crew.start_node(flight.radio_bridge("other", crew.start_vehicle(flight, "other", tmp_path)))
    crew.start_node(flight.radio_bridge("cf", crew.start_vehicle(flight, "cf", tmp_path)))
    for node in flight.pilot_nodes("cf"):
        crew.start_node(node)
    publisher = probe.publisher(Intent, "/other/intent", BEST_EFFORT)

    def away(status):
        return math.dist((status.position.x, status.position.y, status.position.z), (0, 0, 0.7))

    def farthest_during_a_pass(**fields):
        """The other says that it flies through the hover 3 s from now, at 0.7 m/s."""
        clock = probe.node.get_clock()
        began = seconds(clock.now().to_msg())

        def send():
            stamp = clock.now().to_msg()
            times = [seconds(stamp) - began + 0.5 * index for index in range(20)]
            points = [Point(x=0.7 * (3 - time), z=0.7) for time in times]
            intent = Intent(points=points, step=0.5, precedence=Intent.COMMITTED, **fields)
            intent.header.stamp = stamp
            publisher.publish(intent)

        timer, distances = probe.node.create_timer(0.1, send), []
        while seconds((status := probe.status()).header.stamp) < began + 4:
            assert status.phase == "follow"
            distances.append(away(status))
        timer.cancel()
        return max(distances)

    probe.status(phase="follow", where=lambda status: away(status) < 0.03)
    assert farthest_during_a_pass(has_goal=True, goal=Point(x=math.nan)) < 0.1
    assert farthest_during_a_pass() > 0.2
    assert probe.call("/cf/stop").success


def test_the_controller_warns_of_a_goal_that_cannot_be_reached(crew, probe, tmp_path):
    scenario = {"vehicles": [crossing("cf", -1.5)], "obstacles": [wall(-2, 2.5)], "safety": FENCE}
    logs = probe.listen(Log, "/rosout", LATCHED)
    crew.start_node(flight_of(tmp_path, scenario).node("controller", "cf"))
    [warning] = probe.until(lambda: [log for log in logs if "no way to the goal" in log.msg])
    assert (warning.level, "[1.5, 0, 0.7]" in warning.msg) == (30, True)
