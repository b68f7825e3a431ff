//! Flights among turned solids, meshes, maps and thousands of solids. Each is measured against
//! the listed boxes, by geometry of the test's own.

use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use sidestep_control::{Attitude, Vector};
use sidestep_geometry::{Body, Cloud, Shape, Solid};
use sidestep_pilot::Outcome;
use sidestep_scenario::Scenario;
use sidestep_sim::Run;

const LINE: &str = "path: {type: waypoints, points: [[-2, 0, 1], [2, 0, 1]], speed: 0.8}\n";

/// A box: its centre and its size in m, and its yaw in rad.
type Block = ([f64; 3], [f64; 3], f64);

/// The ways in which the same boxes can be given.
#[derive(Clone, Copy, Debug)]
enum Form {
    Apart,
    /// Among so many others, far away, that they are gathered.
    Gathered,
    Map,
    Mesh,
    /// A dense scan of their surfaces.
    Points,
}

fn clearance(blocks: &[Block], point: &Vector) -> f64 {
    let to_block = |&(center, size, yaw): &Block| {
        let (offset, (sin, cos)) = (point - Vector::from(center), yaw.sin_cos());
        let local = [cos * offset.x + sin * offset.y, cos * offset.y - sin * offset.x, offset.z];
        Vector::from_fn(|axis, _| (local[axis].abs() - size[axis] / 2.0).max(0.0)).norm()
    };
    blocks.iter().map(to_block).fold(f64::INFINITY, f64::min)
}

fn bodies(blocks: &[Block], form: Form) -> Vec<Body> {
    let turn = |yaw| Attitude::from_euler_angles(0.0, 0.0, yaw);
    let apart = |&(center, size, yaw): &Block| {
        Body::fixed(Shape::Box { size: size.into() }.turned(turn(yaw)), center.into())
    };
    let solids = blocks.iter().map(|&(center, size, yaw)| Solid::Box {
        center: center.into(),
        size: size.into(),
        rotation: turn(yaw),
    });
    let whole = |cloud| vec![Body::fixed(Shape::Cloud(Arc::new(cloud)), Vector::zeros())];
    let far = (0..50).map(|index| apart(&([f64::from(index), 50.0, 1.0], [0.1; 3], 0.0)));
    match form {
        Form::Apart => blocks.iter().map(apart).collect(),
        Form::Gathered => blocks.iter().map(apart).chain(far).collect(),
        Form::Map => whole(Cloud::of_solids(solids)),
        Form::Mesh => whole(Cloud::of_triangles(solids.flat_map(|one| one.faces()).collect())),
        Form::Points => {
            let scan = |&(center, size, yaw): &Block| {
                let points = Shape::Box { size: size.into() }.sample(0.01).into_iter();
                points.map(move |point| turn(yaw) * point + Vector::from(center))
            };
            whole(Cloud::new(Vec::from_iter(blocks.iter().flat_map(scan)), 0.0))
        }
    }
}

/// `text`, with `bodies` as obstacles that have the further `keys`.
fn scenario(text: &str, keys: &str, bodies: Vec<Body>) -> Scenario {
    let text = format!("{text}obstacles: [{{type: sphere, center: [0, 0, 9], radius: 0, {keys}}}]");
    let mut scenario = Scenario::parse(&text, Path::new("test.yaml"), &[]).unwrap();
    scenario.obstacles = vec![scenario.obstacles[0].clone(); bodies.len()];
    scenario.obstacles.iter_mut().zip(bodies).for_each(|(one, body)| one.body = body);
    scenario
}

/// How the flight ends, and what it leaves beyond the safety distance from `blocks`, in m.
fn fly(scenario: &Scenario, blocks: &[Block], seed: u64) -> (Option<Outcome>, f64) {
    let (mut outcome, mut least) = (None, f64::INFINITY);
    for seen in Run::new(scenario, &(&scenario.simulation).into(), seed) {
        outcome = seen.sample.status.outcome;
        least = least.min(clearance(blocks, &seen.sample.state.position));
    }
    (outcome, least - scenario.flights[0].settings.distance)
}

/// In every form, the flight ends with `outcome`, and comes near but keeps the distance.
#[track_caller]
fn assert_keeps_distance(text: &str, keys: &str, blocks: &[Block], outcome: Outcome) {
    let seeds = std::env::var("SOLID_FLIGHTS").map_or(1, |count| count.parse().unwrap());
    for form in [Form::Apart, Form::Gathered, Form::Map, Form::Mesh] {
        let scenario = scenario(text, keys, bodies(blocks, form));
        for seed in 0..seeds {
            let (ended, spare) = fly(&scenario, blocks, seed);
            println!("{form:?}, seed {seed}: {ended:?}, {spare:.4} m to spare");
            assert!(ended == Some(outcome) && (0.0..0.35).contains(&spare));
        }
    }
}

#[test]
fn it_goes_round_a_turned_wall() {
    assert_keeps_distance(LINE, "", &[([0.0, 0.0, 1.0], [0.2, 2.0, 2.0], 0.6)], Outcome::Completed);
}

#[test]
fn it_goes_round_a_wall_of_no_thickness() {
    let wall = [([0.0, 0.0, 1.0], [0.0, 1.6, 2.0], 0.2)];
    assert_keeps_distance(&LINE.replace("0.8", "1.5"), "", &wall, Outcome::Completed);
}

#[test]
fn it_finds_the_way_out_of_a_sharp_corner() {
    let wall = |side: f64| ([0.0, 0.3 * side, 1.0], [1.2, 0.02, 1.6], -0.52 * side);
    assert_keeps_distance(LINE, "", &[wall(1.0), wall(-1.0)], Outcome::Completed);
}

#[test]
fn it_keeps_off_both_walls_of_a_narrow_corridor_in_gusts() {
    let text = format!("{LINE}simulation: {{wind: [0, 1, 0], gusts: 0.3}}\n");
    let wall = |y: f64| ([0.0, y, 1.5], [2.5, 0.02, 3.0], 0.0);
    assert_keeps_distance(&text, "", &[wall(0.17), wall(-0.27)], Outcome::Completed);
}

/// Guidance has had no time to slow down, so the filter must brake for two walls at once. The
/// latest corners appear too near for any vehicle to keep the distance.
#[test]
fn it_brakes_for_a_sudden_corner_of_one_body_as_for_two_walls() {
    let text = "path: {type: waypoints, points: [[-3, 0, 1], [3, 0, 1]], speed: 1.8}\n";
    let wall = |side: f64| ([-0.04, 0.26 * side + 0.02, 1.0], [1.2, 0.02, 1.8], -0.45 * side);
    let walls = [wall(1.0), wall(-1.0)];
    // One flight differs from the next by centimetres, so the forms are compared over several.
    let spares = |form| {
        let times = (0..8).map(|step| 1.9 + 0.04 * f64::from(step)).zip(0..);
        let spare = |(appears, seed)| {
            fly(&scenario(text, &format!("appears: {appears}"), bodies(&walls, form)), &walls, seed)
                .1
        };
        times.map(spare).collect::<Vec<_>>()
    };
    let (apart, mean) = (spares(Form::Apart), |all: &[f64]| all.iter().sum::<f64>() / 8.0);
    for merged in [Form::Gathered, Form::Map, Form::Mesh, Form::Points].map(spares) {
        assert!(mean(&merged) > mean(&apart) - 0.01, "{merged:?} m against {apart:?} m");
        assert!(merged[0] > 0.0 && merged[7] < 0.0, "{merged:?}");
    }
}

#[test]
fn the_inside_of_a_closed_mesh_is_no_place_to_rejoin_the_path() {
    assert_keeps_distance(LINE, "", &[([0.0, 0.0, 1.0], [1.2; 3], 0.3)], Outcome::Completed);
}

#[test]
fn the_depth_camera_sees_a_wall_of_no_thickness() {
    let text = format!("{}yaw: {{type: along_path}}\n", LINE.replace("0.8", "0.4"));
    let wall = [([0.0, 0.0, 1.0], [0.0, 0.8, 0.8], 0.3)];
    assert_keeps_distance(&text, "sensed: true", &wall, Outcome::Completed);
}

#[test]
fn it_crosses_a_forest_of_thousands_and_its_record_would_load_again() {
    let (mut random, mut blocks) = (Pcg64::seed_from_u64(1), Vec::new());
    let mut text =
        "path: {type: waypoints, points: [[0, 0, 1], [9, 6, 1]], speed: 0.8}\n".to_owned();
    text += "obstacles:\n";
    for (x, y) in (-30..30).flat_map(|x| (-30..30).map(move |y| (x, y))) {
        let [x, y] = [x, y].map(|at| f64::from(at) + 0.5 + random.random_range(-0.2..0.2));
        writeln!(text, "  - {{type: box, center: [{x}, {y}, 2], size: [0.15, 0.2, 4]}}").unwrap();
        blocks.push(([x, y, 2.0], [0.15, 0.2, 4.0], 0.0));
    }
    let load = |text: &str| Scenario::parse(text, Path::new("test.yaml"), &[]).unwrap();
    let forest = load(&text);
    assert_eq!(load(&forest.resolved_yaml()).obstacles, forest.obstacles);
    let (ended, spare) = fly(&forest, &blocks, 0);
    assert!(ended == Some(Outcome::Completed) && (0.0..0.15).contains(&spare), "{ended:?} {spare}");
}
