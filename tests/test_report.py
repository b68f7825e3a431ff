"""report.html in Chromium, flight.mcap in rosbags, and a record whose flight was killed."""

import json
import math
import os
import shutil
import subprocess

import numpy as np
import pytest
import yaml
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore
from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from harness import PATIENCE, ROOT, events, rows, summary

COURSE = ROOT / "config/lemniscate_obstacle.yaml"
PLOTS = ["timeline", "clearance", "error", "speed", "thrust", "torque", "delay"]
# How many of a canvas's pixels have a colour of the style sheet.
COUNT_PIXELS = """
const [canvas, name] = arguments, probe = document.createElement("canvas").getContext("2d");
probe.fillStyle = getComputedStyle(document.documentElement).getPropertyValue(name);
probe.fillRect(0, 0, 1, 1);
const pixels = (pen) => new Uint32Array(
  pen.getImageData(0, 0, pen.canvas.width, pen.canvas.height).data.buffer);
const wanted = pixels(probe)[0];
return pixels(canvas.getContext("2d")).filter((pixel) => pixel === wanted).length;
"""


def sidestep(*words, code=0):
    result = subprocess.run(["sidestep", *map(str, words)], capture_output=True, text=True)
    assert result.returncode == code, result.stdout + result.stderr
    return result


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    folder = tmp_path_factory.mktemp("record")
    sidestep("sim", COURSE, "--out", folder, "--mcap", "--set", "duration=12")
    return folder


@pytest.fixture(scope="module")
def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or shutil.which("google-chrome") or ""
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync disable-dev-shm-usage window-size=1400,1000"
    for flag in flags.split() + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


@pytest.fixture
def show(chromium, tmp_path):
    """Opens a record's page, away from its other files. It may log nothing and load nothing."""

    def open_page(folder):
        chromium.get(shutil.copy(folder / "report.html", tmp_path / "alone.html").as_uri())
        return lambda selector: chromium.find_element(By.CSS_SELECTOR, selector)

    yield open_page
    assert chromium.get_log("browser") == []
    assert chromium.execute_script("return performance.getEntriesByType('resource')") == []


def picture(canvas):
    return canvas.parent.execute_script("return arguments[0].toDataURL()", canvas)


def count(canvas, colour):
    return canvas.parent.execute_script(COUNT_PIXELS, canvas, colour)


def test_the_verdict_comes_first_with_the_summarys_figures(show, record):
    text = show(record)("body").text
    assert text.startswith("Passed")
    assert f"{math.floor(summary(record)['min_clearance'] * 1000) / 1000:.3f} m" in text


def test_every_plot_and_the_scene_are_drawn(show, record):
    find = show(record)
    for plot in PLOTS[1:]:
        assert count(find(f"#plot-{plot} canvas"), "--flown") > 0, plot
    for plot in ("clearance", "thrust", "torque"):
        assert count(find(f"#plot-{plot} canvas"), "--limit") > 0, plot
    assert count(find("#plot-timeline canvas"), "--filter") > 0
    assert count(find("#scene"), "--flown") > 500


def test_the_route_is_drawn_from_when_it_was_planned(show, record, chromium):
    lines = (record / "routes.jsonl").read_text().splitlines()
    planned = max(map(json.loads, lines), key=lambda route: len(route["points"]))["t"]
    find = show(record)
    seek = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))"
    counts = []
    for time in (planned - 0.1, planned + 0.1):
        chromium.execute_script(seek, find("#time"), time)
        counts.append(count(find("#scene"), "--route"))
    assert counts[1] > counts[0] + 100


def test_the_scene_turns_and_returns(show, record, chromium):
    find = show(record)
    scene = find("#scene")
    first = picture(scene)
    ActionChains(chromium).drag_and_drop_by_offset(scene, 80, 30).perform()
    assert picture(scene) != first
    find("[data-view=oblique]").click()
    assert picture(scene) == first


def test_the_replay_runs_and_shows_the_recorded_position(show, record, chromium):
    find = show(record)
    assert "the closest approach" in find("#readout").text
    later = count(find("#scene"), "--flown")
    follow = next(event["t"] for event in events(record) if event.get("phase") == "follow")
    row = next(row for row in rows(record / "flight.csv") if float(row["t"]) >= follow)
    chromium.find_element(By.XPATH, "//li[span='following the path']/button").click()
    position = find("#readout").text.split("at ")[1].removesuffix(" m").split(", ")
    assert list(map(float, position)) == pytest.approx([float(row[it]) for it in "xyz"], abs=0.011)
    assert count(find("#scene"), "--flown") < later

    find("#play").click()
    time = find("#time")
    WebDriverWait(chromium, PATIENCE).until(
        lambda _: float(time.get_property("value")) > follow + 0.5
    )
    assert find("#plot-timeline output").text != "takeoff"


def test_users_text_stays_text(show, tmp_path, chromium):
    markup = "</title></script></pre><img src=x onerror=alert(1)><!-- {data} \"'&amp; ü"
    scenario = tmp_path / "marked.yaml"
    scenario.write_text(yaml.safe_dump(yaml.safe_load(COURSE.read_text()) | {"name": markup}))
    sidestep("sim", scenario, "--out", tmp_path / "out", "--set", "duration=1")
    with open(tmp_path / "out/events.jsonl", "a") as log:
        print(json.dumps({"t": 1, "vehicle": "cf", "event": "note", "text": markup}), file=log)
    sidestep("report", tmp_path / "out")

    find = show(tmp_path / "out")
    assert find("#title").text == markup
    assert chromium.title == f"Passed: {markup}"
    assert markup in find("#events").text
    assert yaml.safe_load(find("#scenario").get_property("textContent"))["name"] == markup
    assert not chromium.find_elements(By.TAG_NAME, "img")
    assert count(find("#scene"), "--flown") > 0


def test_each_of_several_vehicles_has_its_plots(show, tmp_path):
    sidestep("sim", ROOT / "config/pair.yaml", "--out", tmp_path / "out")
    find = show(tmp_path / "out")
    first, names = picture(find("#plot-speed canvas")), Select(find("#vehicle"))
    assert [it.text for it in names.options] == [
        it["name"] for it in summary(tmp_path / "out")["vehicles"]
    ]
    next(it for it in names.options if not it.is_selected()).click()
    assert picture(find("#plot-speed canvas")) != first


@pytest.mark.parametrize("kept", [0, 1])
def test_a_record_that_ends_at_once_still_shows(show, record, tmp_path, kept):
    folder = shutil.copytree(record, tmp_path / "out")
    lines = (folder / "flight.csv").read_text().splitlines(keepends=True)
    (folder / "flight.csv").write_text("".join(lines[: 1 + kept]))
    for name in ("events.jsonl", "paths.jsonl"):
        (folder / name).write_text("")
    sidestep("report", folder)
    assert show(folder)("#verdict").text == "Failed"


def test_a_killed_simulation_leaves_a_record_that_opens(show, tmp_path, probe):
    out = tmp_path / "out"
    flight = out / "flight.csv"
    with subprocess.Popen(
        ["sidestep", "sim", COURSE, "--out", out, "--set", "duration=3000"]
    ) as sim:
        try:
            probe.until(lambda: flight.exists() and flight.stat().st_size > 200_000, "rows")
        finally:
            sim.kill()
    assert "stops before" in sidestep("report", out).stdout
    sidestep("report", out, "--verdict", code=1)
    assert summary(out)["outcome"] == "cut_short"
    assert summary(out)["duration"] > 5
    assert count(show(out)("#scene"), "--flown") > 0


def test_a_second_flight_does_not_overwrite_the_first(record):
    before = (record / "flight.csv").read_bytes()
    assert "--force" in sidestep("sim", COURSE, "--out", record, "--seed", 2, code=2).stderr
    assert (record / "flight.csv").read_bytes() == before


def read_bag(file):
    """The messages by topic, decoded by the bag's schemas, which must be ROS 2's own."""
    standard, topics = get_typestore(Stores.ROS2_JAZZY), {}
    with AnyReader([file]) as bag:
        for link in bag.connections:
            assert bag.typestore.hash_rihs01(link.msgtype) == standard.hash_rihs01(link.msgtype)
        for link, _, data in bag.messages():
            topics.setdefault(link.topic, []).append(bag.deserialize(data, link.msgtype))
    return topics


def test_a_mesh_a_turned_box_and_a_forest_are_drawn_in_a_bounded_size(show, tmp_path):
    (tmp_path / "wall.obj").write_text(
        "v 1 -0.5 0\nv 1 0.5 0\nv 1 0.5 1.5\nv 1 -0.5 1.5\nf 1 2 3 4\n"
    )
    turned = {"type": "box", "center": [2.5, 0, 1], "size": [0.2, 1, 2], "rotation": [0, 0, 0.6]}
    posts = [
        {"type": "box", "center": [n % 100 - 50, 1.5 + n // 100, 1], "size": [0.2, 0.2, 2]}
        for n in range(20_000)
    ]
    scenario = {
        "path": {"type": "waypoints", "points": [[0, 0, 1], [4, 0, 1]], "speed": 0.8},
        "obstacles": [*posts, {"type": "mesh", "file": "wall.obj"}, turned],
    }
    (tmp_path / "forest.yaml").write_text(json.dumps(scenario))
    out = tmp_path / "out"
    sidestep("sim", tmp_path / "forest.yaml", "--out", out, "--mcap")
    assert (out / "report.html").stat().st_size < 2e6
    assert (out / "flight.mcap").stat().st_size < 5e6

    (drawn,) = json.loads((out / "record.json").read_text())["obstacles"]
    assert sum(part["type"] == "triangle" for part in drawn["parts"]) == 2
    boxes = {tuple(part["center"]): part for part in drawn["parts"] if part["type"] == "box"}
    assert boxes[2.5, 0, 1]["rotation"][2] == pytest.approx(math.sin(0.3), abs=1e-6)
    assert (0, 1.5, 1) in boxes
    assert max(y for _, y, _ in drawn["points"]) > 200
    (cloud,) = read_bag(out / "flight.mcap")["/record/obstacle_0"]
    points = cloud.data.view(np.float32).reshape(cloud.width, 3)
    assert set(points[points[:, 1] < 1, 0].round()) == {1, 2, 3}

    find = show(out)
    canvas = find("#scene")
    with_parts = picture(canvas)
    canvas.parent.execute_script("flight.obstacles[0].parts = []")
    canvas.send_keys("+-")
    WebDriverWait(canvas.parent, PATIENCE).until(lambda _: len(picture(canvas)) < len(with_parts))


def test_rosbags_reads_the_flight_from_the_bag(record):
    bag, table = read_bag(record / "flight.mcap"), rows(record / "flight.csv")
    poses = [odometry.pose.pose for odometry in bag["/record/cf/odom"]]
    assert [pose.position.x for pose in poses] == [float(row["x"]) for row in table]
    assert [pose.orientation.w for pose in poses] == [float(row["qw"]) for row in table]
    thrusts = [message.wrench.force.z for message in bag["/record/cf/wrench"]]
    assert thrusts == [float(row["thrust"]) for row in table]
    assert min(it.data for it in bag["/record/cf/clearance"]) == summary(record)["min_clearance"]
    assert bag["/record/cf/events"][-1].data == "flight completed"
    assert max(it.pose.position.x for it in bag["/record/cf/path"][0].poses) == pytest.approx(
        0.35, abs=1e-3
    )

    vehicle, ball = bag["/tf"][-1].transforms
    assert (vehicle.child_frame_id, ball.transform.translation.x) == ("cf", 0.35)
    (cloud,) = bag[f"/record/{ball.child_frame_id}"]
    points = cloud.data.view(np.float32).reshape(cloud.width, 3)
    assert np.linalg.norm(points, axis=1) == pytest.approx(0.05, abs=1e-3)


def test_what_was_left_out_is_named_and_marked(show, chromium, tmp_path):
    corners = [[0, 0, 1], [2, 0, 1], [2, 2, 1], [0, 2, 1]]
    scenario = {
        "path": {"type": "waypoints", "points": corners, "speed": 0.5},
        "obstacles": [{"type": "box", "center": [2, 1, 1], "size": [1.5, 3, 2.5]}],
    }
    (tmp_path / "closed.yaml").write_text(yaml.safe_dump(scenario))
    console = sidestep("sim", tmp_path / "closed.yaml", "--out", tmp_path / "out", code=1).stdout
    result, find = summary(tmp_path / "out"), show(tmp_path / "out")
    assert (result["outcome"], find("#verdict").text) == ("incomplete", "Failed")
    for text in console, find("header").text.lower():
        assert f"{math.floor(100 * result['path_flown'])} %" in text
        assert f"left out {result['left_out'][0]['length']:.2f} m from" in text
        assert "missed waypoint 2 at [2, 0, 1]" in text
        assert "missed waypoint 3 at [2, 2, 1]" in text
    assert chromium.execute_script(COUNT_PIXELS, find("#scene"), "--omitted") > 500
