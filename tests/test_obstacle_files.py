"""Flights round other people's meshes and maps, measured with readers and geometry not our own.

The files are in the folder `maps` of SIDESTEP_SAMPLES.
"""

import csv
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import octomap
import pytest
import trimesh
import yaml
from PIL import Image

DISTANCE = 0.1
# The summary has the least clearance between the rows of flight.csv too. In m.
BETWEEN_ROWS = 0.003


@pytest.fixture
def maps():
    if not (samples := os.environ.get("SIDESTEP_SAMPLES")):
        pytest.skip("SIDESTEP_SAMPLES does not name a folder with other people's meshes and maps")
    return Path(samples).resolve() / "maps"


def to_mesh(file, position, yaw, scale):
    """The distance from a point to the faces."""
    mesh = trimesh.load(file, process=False).apply_scale(scale)
    mesh.apply_transform(trimesh.transformations.rotation_matrix(yaw, [0, 0, 1]))
    triangles = mesh.apply_translation(position).triangles
    to_bounds = to_boxes(triangles.min(axis=1), triangles.max(axis=1), each=True)

    def distance(point):
        # No face is nearer than its box, and the nearest is no farther than any corner.
        near = triangles[to_bounds(point) <= np.linalg.norm(triangles - point, axis=2).min() + 1e-9]
        nearest = trimesh.triangles.closest_point(near, np.tile(point, (len(near), 1)))
        return np.linalg.norm(nearest - point, axis=1).min()

    return distance


def to_boxes(low, high, each=False):
    """The distance from a point to the nearest of the boxes, or to each."""

    def distance(point):
        distances = np.linalg.norm(np.clip(point, low, high) - point, axis=1)
        return distances if each else distances.min()

    return distance


def assert_flown_round(folder, obstacle, ends, distance):
    """Flies straight between `ends`, and measures the trail with the function `distance`."""
    assert min(map(distance, np.linspace(*ends, 200))) < 0.02, "the path is not obstructed"
    scenario = {
        "path": {"type": "waypoints", "points": ends},
        "obstacles": [{**obstacle, "file": str(obstacle["file"])}],
        "safety": {"distance": DISTANCE},
    }
    (folder / "my.yaml").write_text(yaml.safe_dump(scenario))
    command = ["sidestep", "sim", folder / "my.yaml", "--out", folder / "out"]
    flight = subprocess.run(command, capture_output=True, text=True)
    assert (flight.returncode, flight.stderr) == (0, ""), flight.stdout

    with (folder / "out/flight.csv").open() as rows:
        trail = np.array([[float(row[axis]) for axis in "xyz"] for row in csv.DictReader(rows)])
    for end in ends:
        assert np.linalg.norm(trail - end, axis=1).min() < 0.1
    clearance = min(map(distance, trail))
    assert clearance >= DISTANCE
    reported = json.loads((folder / "out/summary.json").read_text())["min_clearance"]
    assert reported == pytest.approx(clearance, abs=BETWEEN_ROWS)
    subprocess.run(["sidestep", "check", folder / "out/scenario.yaml"], check=True)


@pytest.mark.parametrize(
    ("name", "position", "scale"),
    [("cube.ply", [0, 0, 1.1], 0.5), ("cf2_assembly.stl", [0, 0, 0.99], 1)],
)
def test_a_mesh_is_flown_round(name, position, scale, maps, tmp_path):
    placement = {"position": position, "rotation": [0, 0, 0.4], "scale": scale}
    obstacle = {"type": "mesh", "file": maps / name, **placement}
    distance = to_mesh(maps / name, position, 0.4, scale)
    assert_flown_round(tmp_path, obstacle, [[-1.5, 0, 1], [1.5, 0, 1]], distance)


def test_a_nav2_map_is_flown_round(maps, tmp_path):
    keys = yaml.safe_load((maps / "map.yaml").read_text())
    assert (keys["negate"], keys["origin"][2]) == (0, 0)
    occupancy = 1 - np.flipud(np.array(Image.open(maps / keys["image"]))) / 255
    y, x = np.nonzero(occupancy >= keys["occupied_thresh"])
    edge, height = keys["resolution"], 2.5
    low = np.column_stack([x, y, np.zeros_like(x)]) * edge + keys["origin"]
    distance = to_boxes(low, low + np.array([edge, edge, height]))
    obstacle = {"type": "map", "file": maps / "map.yaml", "height": height, "unknown": "free"}
    assert_flown_round(tmp_path, obstacle, [[-1, 0.08, 1], [1.2, 0.08, 1]], distance)


def test_an_octomap_is_flown_round(maps, tmp_path):
    tree = octomap.OcTree(0.1)
    tree.readBinary(bytes(maps / "IROS2019.bt"))
    leaves = (leaf for leaf in tree.begin_leafs() if tree.isNodeOccupied(leaf))
    cubes = np.array([[*leaf.getCoordinate(), leaf.getSize()] for leaf in leaves])
    centers, halves = cubes[:, :3], cubes[:, 3:] / 2
    obstacle = {"type": "map", "file": maps / "IROS2019.bt", "unknown": "free"}
    distance = to_boxes(centers - halves, centers + halves)
    assert_flown_round(tmp_path, obstacle, [[-3, 0, 1], [3.5, 0, 1]], distance)
