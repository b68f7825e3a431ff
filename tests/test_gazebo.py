"""Flights through the nodes in Gazebo, whose physics and camera are not ours."""

import math
import os
import select
import signal
import subprocess
import time

import pytest
import yaml
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import PointCloud2

from harness import PATIENCE, STANDING, events, rows, summary
from launchers import needs_ros2_launch
from sidestep_launch.processes import CLI

LINE = {"type": "waypoints", "points": [[0, 0, 0.5], [1.5, 0, 0.5]], "speed": 0.5}


@pytest.fixture(scope="module", autouse=True)
def gazebo():
    prepared = subprocess.run([CLI, "gazebo"], capture_output=True, text=True, check=False)
    if prepared.returncode == 2:
        pytest.skip(f"Gazebo cannot be had: {prepared.stderr.splitlines()[-1]}")
    assert prepared.returncode == 0, prepared.stderr


def written(folder, **scenario):
    (folder / "scenario.yaml").write_text(yaml.safe_dump(scenario))
    return "scenario.yaml"


def true_positions(record):
    return [[float(row[axis]) for axis in "xyz"] for row in rows(record / "flight_true.csv")]


def server_of(flight):
    """Gazebo's `gz` is a Ruby program."""
    [pid] = [pid for pid, name in flight.descendants().items() if name.startswith("ruby")]
    return pid


def test_the_obstacle_course_keeps_its_distance_in_a_wind(run, tmp_path):
    flight = run("--gazebo", "--out", "out", "--set", "simulation.wind=[0.5, 0, 0]")
    flight.read_until("following the path")
    nodes = {"controller", "obstacle_aggregator", "path_publisher", "radio_bridge", "gazebo_bridge"}
    assert nodes <= set(flight.descendants().values())
    assert flight.finish() == 0

    result, truth = summary(tmp_path / "out"), true_positions(tmp_path / "out")
    assert (result["outcome"], result["state"]) == ("completed", "true")
    assert result["laps"] >= 3
    assert 0.10 <= min(math.dist(position, (0.35, 0, 0.8)) for position in truth) - 0.05 < 0.2
    assert max(truth[0][2], truth[-1][2]) < STANDING + 0.02


def test_the_law_onboard_keeps_the_distance_and_lands_after_its_link_is_cut(run, tmp_path):
    sets = ["command=onboard", "simulation.wind=[0.5, 0, 0]", "simulation.faults=[7:uplink-cut]"]
    flight = run("--gazebo", "--out", "out", *(part for it in sets for part in ("--set", it)))
    assert flight.finish() == 1

    result, truth = summary(tmp_path / "out"), true_positions(tmp_path / "out")
    assert (result["outcome"], result["state"], result["crashed"]) == ("uplink_lost", "true", False)
    assert 0.10 <= min(math.dist(position, (0.35, 0, 0.8)) for position in truth) - 0.05 < 0.25
    assert result["touchdown_speed"] < 1
    assert truth[-1][2] < STANDING + 0.02


def test_a_pole_that_only_the_camera_sees_is_flown_round(run, probe, domain, tmp_path):
    clouds = probe.listen(PointCloud2, "/cf/camera/points")
    flight = run("sensor", "--gazebo", "--out", "out", "--domain", domain)
    probe.until(lambda: clouds, "an image")
    assert clouds[0].header.frame_id == "cf/camera"
    [source] = probe.node.get_publishers_info_by_topic("/cf/camera/points")
    assert source.node_name == "gazebo_bridge"
    assert flight.finish() == 0

    truth = true_positions(tmp_path / "out")
    assert min(math.dist(position[:2], (0.5, 0)) for position in truth) - 0.1 >= 0.15
    assert math.dist(truth[-1][:2], (2, 0)) < 0.1


def test_a_propeller_that_touches_what_has_moved_into_its_way_is_a_crash(run, tmp_path):
    # The camera looks the other way. The wall stops short of the centre, which it passes at 0.04 m.
    wall = {"type": "box", "center": [-0.8, 0.14, 0.5], "size": [0.2, 0.2, 1], "sensed": True}
    hover = {"type": "setpoints", "points": [[0, 0, 0.5]], "hold": 5}
    scenario = written(
        tmp_path,
        path=hover,
        obstacles=[wall | {"velocity": [0.4, 0, 0]}],
        safety={"distance": 0.1},
        simulation={"sensor": {"range": 2, "rate": 10}},
    )
    assert run(scenario, "--gazebo", "--out", "out").finish() == 1
    assert summary(tmp_path / "out")["outcome"] == "crash"
    [touch] = [event for event in events(tmp_path / "out") if "touched an obs" in str(event)]
    flown = rows(tmp_path / "out/flight_true.csv")
    then = next(row for row in flown if float(row["t"]) >= touch["t"])
    assert float(then["clearance"]) > 0.02
    assert 1.4 < float(then["path_time"]) < 1.9


def test_two_vehicles_swap_places_though_gazebo_stands_still_for_a_while(
    run, probe, domain, tmp_path
):
    clock = probe.listen(Clock, "/clock")
    flight = run("pair", "--gazebo", "--out", "out", "--domain", domain)
    flight.read_until("following the path")
    server = server_of(flight)
    os.kill(server, signal.SIGSTOP)
    # Longer than any of the nodes' timeouts, which is the thing under test.
    time.sleep(4)
    os.kill(server, signal.SIGCONT)
    probe.until(lambda: clock, "Gazebo's clock")
    assert flight.finish() == 0

    assert summary(tmp_path / "out")["min_clearance"] >= 0.2
    for vehicle, goal in (("cf1", (1, 0)), ("cf2", (-1, 0))):
        record = tmp_path / "out" / vehicle
        assert math.dist(true_positions(record)[-1][:2], goal) < 0.1
        assert "hold" not in {row["phase"] for row in rows(record / "flight.csv")}


def test_ctrl_c_lands(run, tmp_path):
    flight = run("circle", "--gazebo", "--out", "out")
    flight.read_until("following the path")
    os.killpg(flight.process.pid, signal.SIGINT)
    assert flight.finish() == 1
    result = summary(tmp_path / "out")
    assert (result["outcome"], result["crashed"]) == ("requested", False)


def test_a_flight_ends_with_its_gazebo(run, tmp_path):
    flight = run("circle", "--gazebo", "--out", "out")
    flight.read_until("following the path")
    os.kill(server_of(flight), signal.SIGKILL)
    assert flight.finish() == 1
    assert "Gazebo has ended" in flight.output
    assert not summary(tmp_path / "out")["passed"]


def test_not_even_a_kill_leaves_gazebo_behind(run):
    flight = run("--gazebo")
    flight.read_until("taking off")
    assert server_of(flight)
    handles = [os.pidfd_open(pid) for pid in flight.descendants()]
    flight.process.kill()
    for handle in handles:
        assert select.select([handle], [], [], PATIENCE)[0]
        os.close(handle)


@needs_ros2_launch
def test_the_launch_file_flies(terminal, tmp_path):
    scenario = written(tmp_path, path=LINE)
    launch = terminal(
        "ros2", "launch", "sidestep", "gazebo.launch.py", f"scenario:={scenario}", "out:=out"
    )
    launch.read_until("PASSED")
    assert launch.finish() == 0
    assert summary(tmp_path / "out")["state"] == "true"
