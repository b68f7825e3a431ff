"""scripts/run, as a user runs it."""

import math
import os
import select
import signal
import subprocess

import pytest

from harness import PATIENCE, ROOT, STANDING, rows, summary
from sidestep_launch.crew import private_domain
from sidestep_launch.processes import CLI


def test_the_lemniscate_is_flown_round_its_obstacle_from_the_floor_to_the_floor(run, tmp_path):
    flight = run()
    flight.read_until("following the path")
    nodes = {"controller", "obstacle_aggregator", "path_publisher", "radio_bridge", "sidestep"}
    assert nodes <= set(flight.descendants().values())
    assert flight.finish() == 0
    assert "of the path" in flight.output

    [record] = (tmp_path / "flights").iterdir()
    result = summary(record)
    assert (result["outcome"], result["state"]) == ("completed", "true")
    assert 0.10 <= result["min_clearance"] < 0.18
    assert result["laps"] >= 3
    assert (record / "report.html").exists()
    truth = [[float(row[axis]) for axis in "xyz"] for row in rows(record / "flight_true.csv")]
    assert min(math.dist(position, (0.35, 0, 0.8)) for position in truth) - 0.05 >= 0.10
    assert max(truth[0][2], truth[-1][2]) < STANDING + 0.02


def test_two_vehicles_swap_places(run, tmp_path):
    assert run(ROOT / "config/pair.yaml", "--out", "out").finish() == 0
    result = summary(tmp_path / "out")
    assert (result["outcome"], result["state"]) == ("completed", "true")
    assert 0.2 <= result["min_clearance"] < 0.6
    for vehicle, goal in (("cf1", (1, 0)), ("cf2", (-1, 0))):
        last = rows(tmp_path / "out" / vehicle / "flight_true.csv")[-1]
        assert math.dist((float(last["x"]), float(last["y"])), goal) < 0.1


@pytest.mark.parametrize("earlier", ["out", "out/cf3"])
def test_several_vehicles_never_get_the_verdict_of_an_earlier_flight(run, tmp_path, earlier):
    simulate = [CLI, "sim", ROOT / "config/circle.yaml", "--set", "duration=1", "--out", earlier]
    subprocess.run(simulate, cwd=tmp_path, check=True)
    flight = run("pair", "--out", "out", "--force")
    assert flight.finish() == 2
    assert f"{earlier} holds the record of another flight" in flight.output


def test_a_timed_team_starts_together_and_keeps_its_times(run, tmp_path):
    (tmp_path / "show.csv").write_text(
        "id,x,y,z,t\n1,0,0,0.5,0\n1,0,0,0.5,2\n1,1,0,0.5,5\n2,0,1,0.5,0\n2,1,1,0.5,5\n"
    )
    path = "{type: waypoints, file: show.csv, timed: true, id: %d}"
    (tmp_path / "show.yaml").write_text(
        f"vehicles: [{{name: cf1, path: {path % 1}}},"
        f" {{name: cf2, start: [0, 2.5, 0], path: {path % 2}}}]"
    )
    assert run("show.yaml", "--out", "out").finish() == 0
    starts = []
    for vehicle, time, x in (("cf1", 2, 0), ("cf2", 2.5, 0.5)):
        flown = rows(tmp_path / "out" / vehicle / "flight_true.csv")
        row = next(row for row in flown if float(row["path_time"]) >= time)
        assert abs(float(row["x"]) - x) < 0.08
        starts.append(float(row["unix_time"]) - float(row["path_time"]))
    # The second has 1.5 m more to fly to its first point.
    assert abs(starts[0] - starts[1]) < 0.25


def test_ctrl_c_lands(run, tmp_path):
    flight = run("circle", "--out", "a folder: 1", "--mcap")
    flight.read_until("following the path")
    os.killpg(flight.process.pid, signal.SIGINT)
    assert flight.finish() == 1
    assert "No key works" in flight.output
    result = summary(tmp_path / "a folder: 1")
    assert (result["outcome"], result["crashed"]) == ("requested", False)
    assert result["touchdown_speed"] < 1
    assert (tmp_path / "a folder: 1/flight.mcap").exists()


def test_not_even_a_kill_leaves_a_process_behind(run):
    flight = run()
    flight.read_until("taking off")
    handles = [os.pidfd_open(pid) for pid in flight.descendants()]
    flight.process.kill()
    for handle in handles:
        assert select.select([handle], [], [], PATIENCE)[0]
        os.close(handle)
    assert len(handles) == 7  # With scripts/run itself, and its keeper.


@pytest.mark.parametrize(
    ("arguments", "causes"),
    [
        (["bad.yaml"], ["bad.yaml:3", "raduis", "radius"]),
        (["missing.yaml"], ["missing.yaml"]),
        (["--set", "path.speed=-1"], ["speed"]),
        (["--out", "taken"], ["taken", "flight.csv"]),
        (["circel"], ["circel", "circle, ", "lemniscate_obstacle, "]),
        (["--land-button", "1"], ["button 1"]),
        (["--output", "out"], ["--output"]),
    ],
)
def test_bad_input_is_refused_before_anything_flies(run, tmp_path, arguments, causes):
    lines = ["path: {x: s, y: 0, z: 1, s: [0, 1]}", "obstacles:", "  - {type: sphere, raduis: 1}"]
    (tmp_path / "bad.yaml").write_text("\n".join(lines))
    (tmp_path / "taken").mkdir()
    (tmp_path / "taken/flight.csv").write_text("precious")
    flight = run(*arguments)
    assert flight.finish() == 2
    assert all(cause in flight.output for cause in causes)
    assert "taking off" not in flight.output
    assert not (tmp_path / "flights").exists()
    assert [file.read_text() for file in (tmp_path / "taken").iterdir()] == ["precious"]


@pytest.mark.parametrize(
    ("distribution", "name", "value"),
    [
        ("humble", "ROS_LOCALHOST_ONLY", "1"),
        ("jazzy", "ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST"),
        ("lyrical", "ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST"),
    ],
)
def test_discovery_is_not_limited_by_a_variable_that_the_distribution_ignores(
    monkeypatch, distribution, name, value
):
    monkeypatch.setattr(os, "environ", {"ROS_DISTRO": distribution})
    with private_domain(7):
        assert os.environ[name] == value
    monkeypatch.undo()


def test_a_scenarios_fault_is_injected_through_the_nodes(run, tmp_path):
    flight = run("circle", "--out", "out", "--set", "simulation.faults=[5:position-frozen]")
    assert flight.finish() == 1
    result = summary(tmp_path / "out")
    assert (result["outcome"], result["crashed"]) == ("position_frozen", False)
    heights = [float(row["z"]) for row in rows(tmp_path / "out/flight_true.csv")]
    assert max(heights) < 1.2
    assert heights[-1] < STANDING + 0.02
