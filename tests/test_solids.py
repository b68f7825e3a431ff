"""Meshes, turned solids and a building's worth of obstacles, through the nodes."""

import json
import math

import numpy as np
import pytest
from sidestep.msg import Obstacle, Obstacles
from visualization_msgs.msg import Marker, MarkerArray

from harness import LATCHED, PATIENCE, RELIABLE, flight_of, rows, summary
from sidestep_launch.processes import CLI, Flight, check


def write_wall(file, x, cells):
    """A binary STL of a square at `x`, of 1 m from z = 0, in `cells` by `cells` squares."""
    y, z = np.meshgrid(np.linspace(-0.5, 0.5, cells + 1), np.linspace(0, 1, cells + 1))
    grid = np.stack([np.full_like(y, x), y, z], axis=-1)
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    faces = np.zeros(2 * cells**2, [("normal", "<f4", 3), ("corners", "<f4", 9), ("spare", "<u2")])
    faces["corners"] = np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 9)
    file.write_bytes(bytes(80) + len(faces).to_bytes(4, "little") + faces.tobytes())


def to_box(points, center, size, yaw=0.0):
    cos, sin = math.cos(yaw), math.sin(yaw)
    local = (points - center) @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    return np.linalg.norm(np.maximum(np.abs(local) - np.array(size) / 2, 0), axis=1)


def test_it_flies_round_a_mesh_and_a_turned_box_and_rviz_shows_them(crew, probe, tmp_path):
    write_wall(tmp_path / "wall.stl", 0.8, 2)
    box = {"center": [2.2, 0, 0.5], "size": [0.1, 0.8, 1]}
    scenario = {
        "path": {"type": "waypoints", "points": [[0, 0, 0.5], [3.2, 0, 0.5]], "speed": 0.5},
        "obstacles": [
            {"type": "mesh", "file": "wall.stl"},
            {"type": "box", "rotation": [0, 0, 0.6], **box},
        ],
    }
    flight = flight_of(tmp_path, scenario)
    sets = probe.listen(Obstacles, "/cf/obstacles", LATCHED)
    arrays = probe.listen(MarkerArray, "/sidestep/markers", RELIABLE)
    crew.start_node(flight.node("visualizer", "cf"))
    crew.start_flight(flight, tmp_path)
    assert probe.status(phase="done").outcome == "completed"
    crew.members["cf", "controller"].wait(PATIENCE)
    crew.stop()
    flight.judge(CLI, tmp_path)
    assert summary(flight.out)["passed"]

    def clearance(points):
        return np.minimum(to_box(points, [0.8, 0, 0.5], [0, 1, 1]), to_box(points, yaw=0.6, **box))

    trail = np.array(
        [[float(row[axis]) for axis in "xyz"] for row in rows(flight.out / "flight.csv")]
    )
    assert 0.1 <= clearance(trail).min() < 0.35

    mesh, turned = sets[-1].obstacles
    assert (mesh.shape, len(mesh.points), turned.shape) == (Obstacle.MESH, 8 * 9, Obstacle.BOXES)
    assert list(turned.points[3:]) == pytest.approx(
        [*box["size"], 0, 0, math.sin(0.3), math.cos(0.3)]
    )
    drawn = [one for array in arrays for one in array.markers if one.ns == "cf/obstacles"]
    assert {(marker.id, marker.type) for marker in drawn} == {(0, Marker.TRIANGLE_LIST)}
    corners = np.array([[point.x, point.y, point.z] for point in drawn[-1].points])
    assert len(corners) == 3 * (8 + 12)
    assert clearance(corners).max() < 1e-6


def test_a_million_triangles_and_the_most_solids_reach_the_controller(crew, probe, tmp_path):
    write_wall(tmp_path / "wall.stl", 0.4, 708)
    posts = [
        {"type": "cylinder", "center": [3 + n % 300, n // 300, 1], "radius": 0.1, "height": 2}
        for n in range(99_998)
    ]
    last = {"type": "sphere", "center": [-1.4, 0, 0.5], "radius": 0.1}
    scenario = {
        "path": {"type": "setpoints", "points": [[0, 0, 0.5], [-1, 0, 0.5]], "hold": 3},
        "obstacles": [{"type": "mesh", "file": "wall.stl"}, *posts, last],
    }
    file = tmp_path / "scenario.yaml"
    file.write_text(json.dumps(scenario))
    crew.start_flight(Flight(file, check(CLI, file, []), tmp_path / "out"), tmp_path)
    by_wall = probe.status(phase="follow")
    assert by_wall.clearance == pytest.approx(0.4 - by_wall.position.x, abs=0.03)
    by_ball = probe.status(where=lambda status: status.position.x < -0.97)
    assert by_ball.clearance == pytest.approx(1.3 + by_ball.position.x, abs=0.03)
