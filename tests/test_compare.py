"""`sidestep compare` against the virtual Crazyflie, which of the four has only the PID."""

import json
import signal
import subprocess
from xml.etree import ElementTree

import pytest

from harness import PATIENCE, flight_of, rows
from sidestep_launch.processes import CLI

STEPS = {"path": {"type": "setpoints", "points": [[0, 0, 0.3], [0.3, 0, 0.3]], "hold": 3}}
NO_SUCH_RADIO = "radio://99/80/2M/E7E7E7E7E7"


def command(folder, uri, *options):
    return [CLI, "compare", "--uri", uri, "--out", str(folder / "comparison"), *options]


def compare(folder, uri, *options, typed=""):
    words = command(folder, uri, *options)
    return subprocess.run(words, input=typed, capture_output=True, text=True, timeout=PATIENCE)


def results(folder):
    figures = json.loads((folder / "comparison/comparison.json").read_text())
    return {controller["name"]: controller for controller in figures["controllers"]}


def test_it_flies_what_is_there_and_reports_what_is_missing(crew, tmp_path):
    flight = flight_of(tmp_path, STEPS)
    uri = crew.start_vehicle(flight, "cf", tmp_path)
    result = compare(tmp_path, uri, str(flight.scenario), "--controllers", "ours,mellinger,pid")
    assert result.returncode == 0, result.stderr
    assert "missing from this firmware" in result.stdout
    found = results(tmp_path)
    assert [one["outcome"] for one in found.values()] == ["completed", "missing", "completed"]
    assert found["Sidestep"]["steps"][0]["overshoot"] < 0.03
    assert found["PID"]["steps"][0]["final_error"] < 0.1
    samples = rows(tmp_path / "comparison/comparison.csv")
    assert {row["controller"] for row in samples} == {"Sidestep", "PID"}
    plot = ElementTree.parse(tmp_path / "comparison/comparison.svg").getroot()
    assert {"Sidestep", "PID"} <= {text.strip() for text in plot.itertext()}

    again = compare(tmp_path, uri)
    assert (again.returncode, "--force" in again.stderr) == (2, True)
    assert results(tmp_path) == found


def test_a_controller_that_leaves_the_fence_is_a_result_and_is_landed(crew, tmp_path):
    fence = {"min": [-1, -1, 0], "max": [0.301, 1, 1]}
    wind = {"wind": [1.5, 0, 0]}
    flight = flight_of(tmp_path, STEPS | {"safety": {"fence": fence}, "simulation": wind})
    uri = crew.start_vehicle(flight, "cf", tmp_path)
    result = compare(tmp_path, uri, str(flight.scenario), "--controllers", "pid")
    assert result.returncode == 0, result.stderr
    assert results(tmp_path)["PID"]["description"] == "failed: the vehicle is outside the fence"
    crew.stop()
    assert min(float(row["vz"]) for row in rows(tmp_path / "cf.csv")) > -1


@pytest.mark.parametrize("first", ["ours", "pid"])
def test_ctrl_c_lands_and_flies_no_more(crew, tmp_path, first):
    uri = crew.start_vehicle(flight_of(tmp_path, STEPS), "cf", tmp_path)
    words = command(tmp_path, uri, "--controllers", f"{first},indi")
    process = crew.start("cf", "compare", words)
    while not any(float(row["z"] or 0) > 0.3 for row in rows(tmp_path / "cf.csv")):
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.1)
    process.send_signal(signal.SIGINT)
    assert process.wait(PATIENCE) == 1
    assert [one["outcome"] for one in results(tmp_path).values()] == ["interrupted"] * 2
    crew.stop()
    assert min(float(row["vz"]) for row in rows(tmp_path / "cf.csv")) > -1


@pytest.mark.parametrize("typed", ["", "\n", "y\n", "no\n"])
def test_on_a_real_link_nothing_flies_without_a_yes(tmp_path, typed):
    result = compare(tmp_path, NO_SUCH_RADIO, typed=typed)
    assert (result.returncode, "not confirmed" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("obstacles=[{type: sphere, center: [1, 1, 1], radius: 0.1}]", "avoid nothing"),
        ("path={type: waypoints, points: [[0, 0, 1], [1, 0, 1]]}", "setpoints"),
        ("path.points=[[0, 0, 1]]", "two setpoints"),
        ("path.points=[[0, 0, 1], [9, 0, 1]]", "fence"),
    ],
)
def test_a_scenario_that_is_not_plain_steps_is_refused(tmp_path, change, cause):
    result = compare(tmp_path, NO_SUCH_RADIO, "--set", change)
    assert (result.returncode, cause in result.stderr) == (2, True), result.stderr
