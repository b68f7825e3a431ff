//! Turned solids, meshes and clouds: where they are, and what is said of them.

use std::f64::consts::FRAC_PI_2;

use sidestep_control::Vector;
use sidestep_scenario::{Scenario, ScenarioError};

use crate::{assert_says, load, parse};

pub const LINE: &str = "path: {type: waypoints, points: [[-2, 0, 1], [2, 0, 1]]}\n";
/// One face, 4 m by 3 m, across the path.
const WALL: &str = "v 0 -2 0\nv 0 2 0\nv 0 2 3\nv 0 -2 3\nf 1 2 3 4\n";

/// A scenario with one obstacle of `kind` that has the file `name` and more `keys`.
fn try_with(kind: &str, name: &str, content: &[u8], keys: &str) -> Result<Scenario, ScenarioError> {
    let text = format!("{LINE}obstacles: [{{type: {kind}, file: {name}, {keys}}}]");
    load(&[("a.yaml", text.as_bytes()), (name, content)])
}

#[track_caller]
fn with(kind: &str, content: &str, keys: &str) -> Scenario {
    try_with(kind, "file.txt", content.as_bytes(), keys).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
pub fn assert_distance(scenario: &Scenario, point: [f64; 3], expected: f64) {
    let found = scenario.obstacles[0].body.after(0.0).distance(&point.into());
    assert!((found - expected).abs() < 1e-5, "{found} from {point:?}, and not {expected}");
}

#[track_caller]
pub fn assert_warns(scenario: &Scenario, parts: &[&str]) {
    let warnings: Vec<_> = scenario.warnings().iter().map(ToString::to_string).collect();
    assert_says(&warnings.join("\n"), parts);
}

fn rows(points: impl IntoIterator<Item = Vector>) -> String {
    points.into_iter().map(|point| format!("{} {} {}\n", point.x, point.y, point.z)).collect()
}

/// A wall beside the path, 3 m by 2 m, with these spacings along it and upwards.
fn grid(along: f64, up: f64) -> impl Iterator<Item = Vector> {
    let steps =
        |length: f64, step: f64| (0..=(length / step) as u32).map(move |it| f64::from(it) * step);
    steps(3.0, along).flat_map(move |x| steps(2.0, up).map(move |z| Vector::new(x, 5.0, z + 0.1)))
}

#[test]
fn a_box_and_a_cylinder_turn_about_their_centres_as_a_cloud_does() {
    let turned = |keys| parse(&format!("{LINE}obstacles: [{{center: [0, 0, 1], {keys}}}]"));
    let wall = turned("type: box, size: [0.2, 2, 2], rotation: [0, 0, 0.6]".to_owned());
    let (sin, cos) = 0.6f64.sin_cos();
    assert_distance(&wall, [cos, sin, 1.0], 0.9);
    assert_distance(&wall, [-1.5 * sin, 1.5 * cos, 1.0], 0.5);
    // The roll lays its axis along y, and the yaw takes that to x.
    let pole =
        turned(format!("type: cylinder, radius: 0.1, height: 2, rotation: [pi/2, 0, {FRAC_PI_2}]"));
    assert_distance(&pole, [1.5, 0.0, 1.0], 0.5);
    assert_distance(&pole, [0.9, 0.0, 1.5], 0.4);
}

#[test]
fn a_file_with_faces_is_avoided_by_them_as_a_mesh_and_as_a_cloud() {
    for kind in ["mesh", "cloud"] {
        let scenario = with(kind, WALL, "floor: 0.05");
        assert_distance(&scenario, [-0.3, 0.0, 1.0], 0.3);
        assert_distance(&scenario, [0.3, 0.0, 0.06], 0.3);
        assert_eq!((scenario.points_read(), scenario.warnings()), (4, vec![]));
    }
}

#[test]
fn a_mesh_is_scaled_then_turned_then_moved() {
    let scenario = with("mesh", WALL, "scale: 0.5, rotation: [0, 0, pi/2], position: [1, 2, 0]");
    assert_distance(&scenario, [2.5, 2.0, 1.5], 0.5);
    assert_distance(&scenario, [1.0, 2.25, 1.0], 0.25);
}

#[test]
fn a_meshs_ground_is_warned_of_and_its_floor_drops_it() {
    let room = format!("{WALL}v -9 -9 0\nv 9 -9 0\nv 9 9 0\nv -9 9 0\nf -4 -3 -2 -1");
    assert_warns(&with("mesh", &room, ""), &["a floor of its own", "`floor: 0.05`"]);
    let scenario = with("mesh", &room, "floor: 0.05");
    assert_distance(&scenario, [-2.0, 0.0, 0.0], 2.0);
    assert_eq!(scenario.warnings(), []);
    assert_warns(&with("mesh", &room, "floor: 4"), &["no faces above its `floor`"]);
}

#[test]
fn lines_and_unused_vertices_are_avoided() {
    let scenario = with("mesh", &format!("{WALL}v 5 0 2\nv 5 4 2\nl 5 6\nv 9 9 9\n"), "");
    assert_distance(&scenario, [5.0, 2.0, 2.5], 0.5);
    assert_distance(&scenario, [9.0, 9.0, 8.0], 1.0);
    assert_warns(&scenario, &["vertices that no face uses (1)"]);
}

#[test]
fn a_mesh_in_other_units_is_warned_of() {
    let part = |size| format!("v 5 0 0\nv 5 {size} 0\nv 5 0 {size}\nf 1 2 3");
    for size in [20, 100, 3000] {
        assert_warns(&with("mesh", &part(size), ""), &["a.yaml:2: ", "`scale: 0.001`"]);
        assert_eq!(with("mesh", &part(size), "scale: 0.001").warnings(), []);
    }
    assert_eq!(with("mesh", &part(100), "scale: 1").warnings(), []);
    assert_warns(&with("mesh", WALL, "scale: 0.001"), &["only 4.00 mm across"]);
    let far = try_with("mesh", "a.obj", WALL.replace("2 3\n", "2 3e30\n").as_bytes(), "");
    assert_says(&far.unwrap_err(), &["from its origin"]);
}

#[test]
fn points_are_refused_as_a_mesh() {
    let error = try_with("mesh", "a.xyz", b"1 2 3\n", "").unwrap_err();
    assert_says(&error, &["1 points and no faces", "`type: cloud`"]);
}

#[test]
fn a_cloud_with_holes_that_the_vehicle_fits_through_is_warned_of() {
    for (along, up, apart) in
        [(0.15, 0.15, "0.15"), (0.2, 0.2, "0.20"), (1.0, 1.0, "1.00"), (0.01, 0.25, "0.25")]
    {
        let scenario = with("cloud", &rows(grid(along, up)), "");
        assert_warns(&scenario, &["too sparse", &format!("{apart} m apart"), "0.141 m"]);
    }
    for (along, up) in [(0.14, 0.14), (0.01, 0.18), (0.03, 0.03), (9.0, 0.02)] {
        assert_eq!(with("cloud", &rows(grid(along, up)), "").warnings(), [], "{along} by {up}");
    }
}

#[test]
fn stray_points_beside_a_dense_scan_are_no_holes_but_a_coarse_wall_is() {
    let mut state = 1u64;
    let mut random = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 40) as f64 / f64::from(1 << 24)
    };
    let strays: Vec<_> = (0..1000).map(|_| Vector::from_fn(|_, _| 3.0 + 4.0 * random())).collect();
    let scan = rows(grid(0.01, 0.01).chain(strays));
    assert_eq!(with("cloud", &scan, "").warnings(), []);
    let wall = rows(grid(0.25, 0.25).map(|point| point + 4.0 * Vector::y()));
    assert_warns(&with("cloud", &(scan + &wall), ""), &["0.25 m apart"]);
    let scattered = (0..100).map(|_| Vector::new(3.0 * random(), 5.0, 0.1 + 2.0 * random()));
    assert_warns(&with("cloud", &rows(scattered), ""), &["too sparse"]);
}

#[test]
fn a_file_of_another_kind_is_refused_by_name() {
    let files: [(&str, &[u8], [&str; 2]); 15] = [
        (
            "m.yaml",
            b"image: floor.pgm\nresolution: 0.05\norigin: [-1.0, -1.0, 0]\n",
            ["Nav2", "`type: map`"],
        ),
        ("m.pgm", b"P5\n2 1\n255\n\0\0", ["PGM image", "`type: map`"]),
        ("m.txt", b"P2\n3 2\n255\n0 0 0\n0 0 0\n", ["PGM image", "`type: map`"]),
        ("m.PNG", b"\x89PNG\r\n\x1a\n", ["PNG image", "`type: map`"]),
        ("m.bt", b"# Octomap OcTree binary file\nsize 0\n", ["an OctoMap", "`type: map`"]),
        ("m.ot", b"# Octomap OcTree file\nsize 0\n", ["`.ot`", "convert_octree"]),
        ("m.world", b"<?xml version='1.0'?>\n<sdf>\n1 2 3\n</sdf>", ["Gazebo", "`type: world`"]),
        ("m.dae", b"<COLLADA>\n1 2 3\n</COLLADA>", ["COLLADA", "`type: mesh`"]),
        ("m.json", b"{\"asset\": {\"version\": \"2.0\"}}", ["glTF", "`type: mesh`"]),
        ("m.glb", b"glTF\x02\0\0\0", ["glTF", "`type: mesh`"]),
        ("m.las", b"LASF\0\0", ["LAS", "`type: cloud`"]),
        ("b.yaml", LINE.as_bytes(), ["a scenario", "list its obstacles"]),
        (
            "m.txt",
            b"The scan is on the other disk,\nwith x, y and z in mm.",
            ["no row of numbers", "PCD"],
        ),
        ("m.xyz", b"404: Not Found", ["no row of numbers", "PCD"]),
        ("m.bin", &[1, 2, 3, 4, 5], ["not a text file", "`type: cloud`"]),
    ];
    for (name, content, parts) in files {
        for kind in ["cloud", "mesh"] {
            assert_says(&try_with(kind, name, content, "").expect_err(name), &parts);
        }
    }
    assert_says(
        &try_with("map", "m.obj", WALL.as_bytes(), "").unwrap_err(),
        &["OBJ", "`type: mesh`"],
    );
}

#[test]
fn a_well_formed_cloud_of_no_points_is_only_warned_of() {
    for content in
        ["", "# nothing was seen\n", "x,y,z\n", "x y z\n", "FIELDS x y z\nPOINTS 0\nDATA ascii\n"]
    {
        assert_warns(&with("cloud", content, ""), &["the cloud has no points"]);
    }
}
