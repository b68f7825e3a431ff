"""The controller alone, with the test in the bridge's place."""

import math
import signal

import pytest
from geometry_msgs.msg import Point, Pose, PoseStamped
from nav_msgs.msg import Path as PlannerPath
from rcl_interfaces.msg import Log
from sensor_msgs.msg import Joy
from sidestep.msg import Command, Obstacle, Obstacles, Path, State
from std_msgs.msg import Header, String

from harness import BEST_EFFORT, HOVER, LATCHED, PATIENCE, STANDING, flight_of, summary

FENCED = HOVER | {"safety": {"fence": {"min": [-2, -2, 0], "max": [2, 2, 2]}}}


class Bridge:
    """Publishes the states of a vehicle that stands on the floor."""

    def __init__(self, probe):
        self.probe = probe
        self.commands = probe.listen(Command, "/cf/command")
        self.states = probe.publisher(State, "/cf/state", BEST_EFFORT)
        self.time = 0.0
        self.timer = probe.node.create_timer(0.01, self.send)
        probe.until(lambda: self.commands, "a first command")

    def send(self, **fields):
        self.time += 0.01
        header = Header(stamp=self.probe.node.get_clock().now().to_msg())
        unknown = dict.fromkeys(["answered", "hover_thrust", "battery"], math.nan)
        self.states.publish(State(header=header, **({"time": self.time} | unknown | fields)))
        return header

    def answer(self):
        """Waits for the command that answers the last state."""
        self.probe.until(lambda: self.commands[-1].answers == self.time, "an answer")
        return self.commands[-1]

    def pause(self):
        self.timer.cancel()
        self.answer()
        self.commands[:-1] = []


@pytest.fixture
def flight(tmp_path):
    return flight_of(tmp_path, FENCED, autostart=False)


@pytest.fixture
def controller(crew, flight):
    return crew.start_node(flight.pilot_nodes("cf")[-1])


@pytest.fixture
def bridge(controller, probe):
    return Bridge(probe)


def test_every_state_is_answered_and_nothing_spins_unasked(bridge):
    bridge.pause()
    for _ in range(200):
        header = bridge.send()
        command = bridge.answer()
        assert (command.header, command.thrust, command.arm) == (header, 0, False)
    assert len(bridge.commands) == 201


def test_a_state_that_is_old_or_not_finite_gets_no_command(bridge):
    bridge.pause()
    for fields in ({"position": Point(x=math.nan)}, {"time": math.inf}, {"time": 0.0}):
        bridge.commands[:-1] = []
        bridge.send(**fields)
        bridge.send()
        bridge.answer()
        assert len(bridge.commands) == 2


def test_the_newest_state_is_used_after_a_stall(controller, bridge, probe):
    bridge.pause()
    controller.send_signal(signal.SIGSTOP)
    resume_at = bridge.time + 0.2
    bridge.timer.reset()
    probe.until(lambda: bridge.time >= resume_at)
    bridge.timer.cancel()
    controller.send_signal(signal.SIGCONT)
    bridge.answer()
    assert bridge.commands[1].answers > resume_at - 0.05


def test_a_start_is_refused_with_what_is_missing(controller, probe):
    def refusal():
        response = probe.call("/cf/start")
        assert not response.success
        return response.message

    assert "no state" in refusal()
    Bridge(probe)
    probe.status(where=lambda status: "no path" in status.description)
    assert "no path" in refusal()
    probe.publisher(Path, "/cf/path").publish(Path(type=Path.SETPOINTS, points=[Point(z=1.0)]))
    probe.status(paths_accepted=1)
    assert "nothing arrives on `obstacles`" in refusal()

    known = probe.publisher(Obstacles, "/cf/obstacles", LATCHED)
    known.publish(Obstacles(obstacles=[Obstacle(radius=math.nan)]))
    probe.status(where=lambda status: "obstacle 0" in status.description)
    assert "length of NaN" in refusal()
    known.publish(Obstacles())
    probe.status(where=lambda status: "live_obstacles" in status.description)
    assert "nothing arrives on `live_obstacles`" in refusal()


def test_a_bad_path_is_refused_with_its_reason(controller, probe):
    line = [Point(z=1.0), Point(x=1.0, z=1.0)]
    circle = {"type": Path.PARAMETRIC, "y": "sin(s)", "z": "1", "s_end": 6.0}
    cases = [
        ("path", Path(type=9), "type is 9"),
        ("path", Path(), "point"),
        ("path", Path(points=[line[0], Point(x=math.nan)]), "point"),
        ("path", Path(points=line, speed=-1.0), "speed"),
        ("path", Path(points=line, speed=50.0), "beyond"),
        ("path", Path(points=[line[0], Point(x=5.0, z=1.0)]), "leaves the fence"),
        ("path", Path(points=[line[0], Point(z=-1.0)]), "below the floor"),
        ("path", Path(points=line, header=Header(frame_id="map")), "`map`"),
        ("path", Path(x="coss(s)", **circle), "coss"),
        ("plan", PlannerPath(), "point"),
        ("goal_pose", PoseStamped(header=Header(frame_id="odom")), "`odom`"),
    ]
    logs = probe.listen(Log, "/rosout", LATCHED)
    topics = {"path": "/cf/path", "plan": "/cf/plan", "goal_pose": "/goal_pose"}
    publishers = {
        name: probe.publisher(type(message), topics[name]) for name, message, _ in cases[-3:]
    }
    for count, (name, message, reason) in enumerate(cases, 1):
        publishers[name].publish(message)
        status = probe.status(paths_refused=count)
        assert reason in status.path_refusal
        assert status.paths_accepted == 0
    probe.until(lambda: any(log.level == 30 and "`odom`" in log.msg for log in logs), "/rosout")


def test_flat_plans_keep_the_height_of_the_first_until_a_plan_has_its_own(bridge, probe):
    bridge.pause()
    plans = probe.publisher(PlannerPath, "/cf/plan")
    active = probe.listen(Path, "/cf/active_path", LATCHED)

    def flown_at(measured, planned):
        bridge.send(position=Point(z=measured))
        bridge.answer()
        active.clear()
        ends = [Point(x=x, z=planned) for x in (0.0, measured)]
        plans.publish(PlannerPath(poses=[PoseStamped(pose=Pose(position=end)) for end in ends]))
        [height] = {point.z for point in probe.until(lambda: active)[-1].points}
        return height

    cases = [(0.5, 0.0), (0.53, 0.0), (0.9, 0.0), (0.9, 1.2), (0.8, 0.0), (0.7, 0.0)]
    assert [flown_at(*case) for case in cases] == [0.5, 0.5, 0.5, 1.2, 0.8, 0.8]


def test_a_path_that_was_latched_before_the_start_counts_once(crew, flight, probe):
    publisher = probe.node.create_publisher(Path, "/cf/path", LATCHED)
    publisher.publish(Path(type=Path.SETPOINTS, points=[Point(z=1.0)]))
    crew.start_node(flight.pilot_nodes("cf")[-1])
    probe.status(paths_accepted=1)
    probe.until(lambda: publisher.get_subscription_count() == 2)
    publisher.publish(Path(type=9))
    assert probe.status(paths_refused=1).paths_accepted == 1


def test_a_record_is_never_overwritten_unasked(crew, flight, probe):
    flight.out.mkdir()
    (flight.out / "flight.csv").write_text("precious")
    controller = crew.start_node(flight.pilot_nodes("cf")[-1])
    bridge = Bridge(probe)
    probe.until(lambda: controller.poll() is not None)
    assert controller.returncode == 2
    assert (flight.out / "flight.csv").read_text() == "precious"
    assert not any(command.arm or command.thrust for command in bridge.commands)


def test_a_bridge_that_falls_silent_ends_the_flight_with_a_record(controller, bridge, flight):
    bridge.pause()
    assert controller.wait(PATIENCE) == 1
    assert summary(flight.out)["outcome"] == "late_state"


def test_a_stop_that_no_state_follows_is_not_missing_from_the_record(controller, bridge, flight):
    bridge.pause()
    controller.send_signal(signal.SIGUSR1)
    assert controller.wait(PATIENCE) == 1
    assert summary(flight.out)["outcome"] == "stopped"


def test_a_fault_with_an_unknown_name_is_not_dropped(controller, bridge, flight, probe):
    logs = probe.listen(Log, "/rosout", LATCHED)
    probe.publisher(String, "/cf/fault", LATCHED).publish(String(data="rotor_on_fire"))
    assert probe.status(phase="done").outcome == "unknown_fault"
    probe.until(lambda: any(log.level == 30 and "rotor_on_fire" in log.msg for log in logs))
    assert controller.wait(PATIENCE) == 1
    assert summary(flight.out)["outcome"] == "unknown_fault"


def test_a_fault_that_has_cleared_is_not_taken_for_an_unknown_one(crew, flight, probe):
    faults = probe.node.create_publisher(String, "/cf/fault", LATCHED)
    faults.publish(String(data=""))
    crew.start_node(flight.pilot_nodes("cf")[-1])
    probe.until(faults.get_subscription_count)
    Bridge(probe)
    faults.publish(String(data="low_battery"))
    assert probe.status(phase="done").outcome == "low_battery"


def test_a_gamepad_that_lacks_a_button_is_not_trusted_in_silence(bridge, probe):
    logs = probe.listen(Log, "/rosout", LATCHED)
    pad = probe.publisher(Joy, "/joy")
    probe.node.create_timer(0.02, lambda: pad.publish(Joy(buttons=[1, 0])))
    probe.until(lambda: any(log.level == 30 and "no button 6" in log.msg for log in logs))
    assert "no path" in probe.call("/cf/start").message


def test_a_vehicle_that_never_answers_leaves_no_record(controller, flight, probe):
    probe.publisher(String, "/cf/fault", LATCHED).publish(String(data="uplink_lost"))
    assert probe.status(phase="done").outcome == "uplink_lost"
    assert controller.wait(PATIENCE) == 1
    assert not flight.out.exists()


@pytest.mark.parametrize(("height", "blind"), [(STANDING, False), (0.5, True)])
def test_only_a_vehicle_that_falls_silent_in_the_air_is_missed(
    crew, probe, tmp_path, height, blind
):
    paths = [{"type": "setpoints", "points": [[x, 0, 0.5]]} for x in (0, 2)]
    vehicles = [{"name": "cf", "path": paths[0]}, {"name": "other", "path": paths[1]}]
    for node in flight_of(tmp_path, {"vehicles": vehicles}, autostart=False).pilot_nodes("cf"):
        crew.start_node(node)
    bridge = Bridge(probe)
    other = probe.publisher(State, "/other/state", BEST_EFFORT)
    probe.status(where=lambda status: "`other`" in status.description)
    state = State(position=Point(x=2.0, z=height))
    timer = probe.node.create_timer(0.01, lambda: other.publish(state))
    probe.status(description="waiting to start")
    timer.cancel()
    silent_since = bridge.time
    probe.until(lambda: bridge.time > silent_since + 1)
    assert ("`other`" in probe.call("/cf/start").message) == blind
