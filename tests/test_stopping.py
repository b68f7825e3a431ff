"""However a launcher ends, the vehicle lands and nothing is left. Keys and buttons stop it.

scripts/run and the launch files share all of this but the wiring, so the first covers it where
there is no `ros2 launch`.
"""

import os
import termios
from signal import SIGHUP, SIGINT, SIGKILL, SIGTERM

import pytest
import yaml
from sensor_msgs.msg import Joy

from harness import BEST_EFFORT, ROOT, STANDING, rows, summary
from launchers import needs_ros2_launch

RUN, LAUNCH = "scripts/run", "ros2 launch"
BOTH = [RUN, pytest.param(LAUNCH, marks=needs_ros2_launch)]
FLYING = "following the path"
# A landing on request is no failure of a launch, and no completed flight to scripts/run.
LANDED_CODE = {RUN: 1, LAUNCH: 0}


def hover(name, x):
    """Low, so that the take-off and the landing are short."""
    path = {"type": "setpoints", "points": [[x, 0, 0.3]]}
    return {"name": name, "start": [x, 0, 0], "path": path}


def write_scenario(folder, vehicles):
    scenario = {"vehicles": [hover(f"cf{x}", x) for x in range(vehicles)], "duration": 600}
    (folder / "hover.yaml").write_text(yaml.safe_dump(scenario))


@pytest.fixture
def fly(terminal, domain, tmp_path):
    """Starts a scenario, and gives its terminal once every vehicle is on its path."""

    def start(launcher, vehicles=1, out="out", **options):
        write_scenario(tmp_path, vehicles)
        options["out"] = out
        if launcher == RUN:
            words = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
            flight = terminal(ROOT / RUN, "hover.yaml", f"--domain={domain}", *words)
        else:
            words = [f"{name}:={value}" for name, value in options.items()]
            launch = ["ros2", "launch", "sidestep", "sim.launch.py", "scenario:=hover.yaml"]
            flight = terminal(*launch, *words)
        flight.read_until(FLYING, vehicles)
        return flight

    return start


def assert_landed(record):
    result = summary(record)
    assert (result["outcome"], result["state"], result["crashed"]) == ("requested", "true", False)
    assert result["touchdown_speed"] < 1
    assert ">Landed<" in (record / "report.html").read_text()
    for file in record.rglob("flight_true.csv"):
        last = rows(file)[-1]
        assert (last["phase"], float(last["thrust"])) == ("done", 0)
        assert float(last["z"]) < STANDING + 0.02


def seconds(stamp):
    return stamp.sec + stamp.nanosec * 1e-9


def outcomes(record):
    return [vehicle["outcome"] for vehicle in summary(record)["vehicles"]]


@pytest.mark.parametrize(
    ("launcher", "send", "number"),
    [
        (RUN, os.kill, SIGTERM),
        (RUN, os.killpg, SIGKILL),
        *(
            pytest.param(LAUNCH, send, number, marks=needs_ros2_launch)
            for send in (os.kill, os.killpg)
            for number in (SIGINT, SIGTERM, SIGHUP, SIGKILL)
        ),
    ],
    ids=lambda value: getattr(value, "name", None),
)
def test_no_signal_to_the_launcher_leaves_the_vehicle_flying(fly, tmp_path, launcher, send, number):
    flight = fly(launcher)
    assert flight.mode() != flight.original
    send(flight.process.pid, number)
    assert flight.finish() == (-SIGKILL if number == SIGKILL else LANDED_CODE[launcher])
    assert "LANDED" in flight.output
    assert "FAILED" not in flight.output
    assert_landed(tmp_path / "out")


@pytest.mark.parametrize("launcher", BOTH)
def test_a_closed_terminal_leaves_no_vehicle_flying(fly, tmp_path, launcher):
    flight = fly(launcher)
    flight.hang_up()
    flight.finish()
    assert_landed(tmp_path / "out")


@pytest.mark.parametrize("launcher", BOTH)
def test_the_simulated_vehicle_outlives_a_sigterm_to_every_process(fly, tmp_path, launcher):
    flight = fly(launcher)
    for pid in flight.processes():
        os.kill(pid, SIGTERM)
    assert flight.finish() == LANDED_CODE[launcher]
    assert_landed(tmp_path / "out")


@needs_ros2_launch
def test_a_launch_straight_after_a_killed_one_does_not_find_its_port_taken(fly, tmp_path):
    first = fly(LAUNCH)
    first.process.kill()
    second = fly(LAUNCH, out="second")
    second.type("\x03")
    assert second.finish() == 0
    assert_landed(tmp_path / "out")
    assert_landed(tmp_path / "second")


@pytest.mark.parametrize("launcher", BOTH)
def test_the_land_key_lands_every_vehicle_and_other_keys_do_nothing(fly, tmp_path, launcher):
    flight = fly(launcher, vehicles=2)
    assert "To land: L, Ctrl-C, button 6 on /joy." in flight.output
    assert "To stop the motors: SPACE, a second Ctrl-C, button 1 on /joy." in flight.output
    flight.type("x\n\x1b[A\x1a\x04L")  # With an arrow, Ctrl-Z and Ctrl-D.
    assert flight.finish() == LANDED_CODE[launcher]
    assert outcomes(tmp_path / "out") == ["requested"] * 2
    assert_landed(tmp_path / "out")


@pytest.mark.parametrize("launcher", BOTH)
def test_the_stop_key_stops_the_motors_of_every_vehicle(fly, tmp_path, launcher):
    flight = fly(launcher, vehicles=2)
    flight.type(" ")
    assert flight.finish() == 1
    assert "FAILED" in flight.output
    assert outcomes(tmp_path / "out") == ["stopped"] * 2


@pytest.mark.parametrize("launcher", BOTH)
def test_a_second_ctrl_c_is_not_lost_on_its_way_to_the_nodes(fly, probe, tmp_path, launcher):
    flight = fly(launcher)
    probe.status("/cf0", phase="follow")
    flight.type("\x03")
    began = probe.status("/cf0", phase="land").header.stamp
    # Two that come together are one, as from `timeout`.
    probe.status("/cf0", where=lambda status: seconds(status.header.stamp) > seconds(began) + 0.1)
    flight.type("\x03")
    assert flight.finish() == 1
    assert outcomes(tmp_path / "out") == ["stopped"]


@pytest.mark.parametrize("launcher", BOTH)
@pytest.mark.parametrize(("button", "outcome"), [(6, "requested"), (2, "stopped")])
def test_a_short_press_of_a_button_reaches_every_vehicle(
    fly, probe, tmp_path, launcher, button, outcome
):
    pad = probe.node.create_publisher(Joy, "/joy", BEST_EFFORT)
    flight = fly(launcher, vehicles=2, stop_button=2)
    probe.until(lambda: pad.get_subscription_count() == 4, "two controllers and two bridges")
    for pressed in (1, button, None):  # The first is no longer the stop button.
        pad.publish(Joy(buttons=[int(index == pressed) for index in range(8)]))
    flight.finish()
    assert outcomes(tmp_path / "out") == [outcome] * 2


def test_a_flight_in_the_background_leaves_the_shell_its_keys(terminal, domain, tmp_path):
    write_scenario(tmp_path, 1)
    job = f"{ROOT / RUN} hover.yaml --out out --domain {domain}"
    shell = terminal("bash", "-mc", f'{job} & read -r line; echo "[$line]"; fg')
    shell.read_until(FLYING)
    assert shell.mode() == shell.original
    shell.type("a line\n")
    shell.read_until("[a line]")
    shell.until(lambda: not shell.mode()[3] & termios.ICANON, "single keys in the foreground")
    shell.type("l")
    assert shell.finish() == 1
    assert_landed(tmp_path / "out")
