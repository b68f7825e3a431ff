//! Flights among point clouds.

use std::path::Path;
use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use sidestep_control::Vector;
use sidestep_geometry::{Body, Cloud, Shape};
use sidestep_pilot::{Command, Phase, Pilot, Plan, Request, Status, Surroundings};
use sidestep_record::Score;
use sidestep_scenario::Scenario;
use sidestep_sim::{Conditions, Remote, Run};

const LINE: &str = "path: {type: waypoints, points: [[-1.5, 0, 1], [1.5, 0, 1]], speed: 0.3}";

fn scenario(text: &str, folder: &Path) -> Scenario {
    Scenario::parse(text, &folder.join("test.yaml"), &[]).unwrap()
}

fn score(scenario: &Scenario) -> Score {
    score_with(scenario, 6)
}

fn score_with(scenario: &Scenario, seed: u64) -> Score {
    Run::new(scenario, &Conditions::from(&scenario.simulation), seed).scores().remove(0)
}

/// A flight that leaves more than this beyond the safety distance is timid, in m.
const NEAR: f64 = 0.15;

/// What a flight leaves beyond the safety distance, in m. It must complete, and keep that distance.
fn spare(scenario: &Scenario, seed: u64) -> f64 {
    let score = score_with(scenario, seed);
    let spare = score.min_clearance.unwrap() - score.safety_distance;
    assert!(score.passed && score.outcome.name() == "completed" && spare >= 0.0, "{score:?}");
    spare
}

fn assert_passes_closely(scenario: &Scenario) {
    let spare = spare(scenario, 6);
    assert!(spare < NEAR, "{spare} m");
}

fn assert_passes_sample(text: &str) {
    match std::env::var_os("SIDESTEP_SAMPLES") {
        Some(folder) => assert_passes_closely(&scenario(text, &Path::new(&folder).join("clouds"))),
        None => eprintln!("skipped: SIDESTEP_SAMPLES does not name a folder of sample files"),
    }
}

#[test]
fn it_goes_round_a_scanned_lamppost() {
    let post = "{type: cloud, file: lamppost.pcd, position: [9.86, -0.01, 5.45]}";
    assert_passes_sample(&format!("{LINE}\nobstacles: [{post}]\nsafety: {{distance: 0.15}}"));
}

/// The path runs through a chair, and back over the corner of a desk.
#[test]
fn it_crosses_a_scanned_office() {
    assert_passes_sample(
        "
path:
  type: waypoints
  points: [[-1.45, 1, 0.9], [-1.45, 3, 0.9], [-1.2, 4.2, 0.9], [0.3, 3.9, 0.7], [0.4, 1.2, 0.7]]
  speed: 0.4
obstacles:
  - {type: cloud, file: office1.pcd, rotation: [-pi/2, 0, 0], position: [0, 0, 1.35]}
safety: {distance: 0.15}",
    );
}

#[test]
fn it_avoids_what_appears_in_mid_flight_and_only_a_depth_sensor_sees() {
    for (shape, speed) in [
        ("type: cylinder, radius: 0.1, height: 2", 0.3),
        ("type: box, size: [0.3, 0.8, 0.8]", 0.3),
        ("type: cylinder, radius: 0.02, height: 2", 0.8),
        ("type: sphere, radius: 0.25", 0.8),
    ] {
        let (line, appears) = (LINE.replace("0.3", &speed.to_string()), 0.9 / speed);
        let obstacle =
            format!("{{{shape}, center: [0.6, 0, 1], sensed: true, appears: {appears}}}");
        let text = format!("{line}\nyaw: along_path\nobstacles: [{obstacle}]");
        // The way round depends on what each seed's camera happens to see first.
        let mut spares = [4, 5, 6, 7, 8].map(|seed| spare(&scenario(&text, Path::new("")), seed));
        spares.sort_by(f64::total_cmp);
        assert!(spares[2] < NEAR, "{shape}: {spares:?}");
    }
}

#[test]
fn walls_on_both_sides_do_not_leave_the_camera_undecided() {
    let wall = |y| format!("{{type: box, size: [0.6, 2, 2], center: [0.3, {y}, 1], sensed: true}}");
    let text = format!("{LINE}\nyaw: along_path\nobstacles: [{}, {}]", wall(-0.85), wall(1.7));
    assert_passes_closely(&scenario(&text, Path::new("")));
}

/// A line through a random obstacle, which has sides that the camera sees only once the vehicle is
/// beside it and has turned to look.
fn sensed_course(seed: u64) -> Scenario {
    let mut random = Pcg64::seed_from_u64(seed);
    let mut draw = |least, most| -> f64 { random.random_range(least..most) };
    let size = [draw(0.05, 1.0), draw(0.05, 1.2), draw(0.2, 2.0)];
    let shape = match seed % 3 {
        0 => format!("type: cylinder, radius: {}, height: 2", draw(0.02, 0.4)),
        1 => format!("type: sphere, radius: {}", draw(0.05, 0.4)),
        _ => format!("type: box, size: {size:?}"),
    };
    let (speed, center) = (draw(0.2, 1.2), [0.6, draw(-0.2, 0.2), draw(0.8, 1.2)]);
    let text = format!(
        "path: {{type: waypoints, points: [[-2.5, 0, 1], [2, 0, 1]], speed: {speed}}}\n\
             yaw: along_path\n\
             obstacles: [{{{shape}, center: {center:?}, sensed: true, appears: {}}}]",
        1.0 / speed
    );
    scenario(&text, Path::new(""))
}

/// A camera that looks straight along the way round does not have the ends of these in view.
#[test]
fn it_sees_the_end_of_a_plate_before_it_turns_round_it() {
    for (course, seed) in [(257, 6), (1778, 1778), (2861, 2861), (3425, 3425)] {
        let score = score_with(&sensed_course(course), seed);
        assert!(score.passed && score.min_clearance.unwrap() > 0.13, "{course}: {score:?}");
    }
}

#[test]
fn it_looks_before_it_goes_behind_a_random_obstacle() {
    let flights = std::env::var("SENSED_FLIGHTS").map_or(16, |count| count.parse().unwrap());
    let fly = |seed| score_with(&sensed_course(seed), seed);
    let scores: Vec<Score> = (1000..1000 + flights).map(fly).collect();
    let least = scores.iter().filter_map(|score| score.min_clearance).fold(f64::MAX, f64::min);
    let passed = scores.iter().filter(|score| score.passed).count();
    println!("{passed} of {flights} completed; the closest approach was {least:.3} m");
    assert!(least >= 0.1 && passed as f64 >= 0.9 * flights as f64);
}

#[test]
fn the_inside_of_a_scanned_ball_is_no_place_to_rejoin_the_path() {
    let mut hollow = scenario(
        &format!("{LINE}\nobstacles: [{{type: sphere, radius: 0.6, center: [0, 0, 1]}}]"),
        Path::new(""),
    );
    let shape = &mut hollow.obstacles[0].body.shape;
    *shape = Shape::Cloud(Arc::new(Cloud::new(shape.sample(0.02), 0.01)));
    let score = score(&hollow);
    assert!(score.passed, "{score:?}");
}

/// Shows that the tests of the sensor pass by it, and by nothing else.
#[test]
fn a_sensor_that_looks_away_does_not_save_it() {
    let obstacle = "{type: sphere, radius: 0.25, center: [0.6, 0, 1], sensed: true, appears: 4}";
    let text =
        format!("{LINE}\nyaw: {{type: towards, point: [-9, 0, 1]}}\nobstacles: [{obstacle}]");
    assert!(score(&scenario(&text, Path::new(""))).crashed);
}

/// A ball of 0.15 m on the path, as points `spacing` (m) apart.
fn ball(spacing: f64) -> Body {
    let cloud = Cloud::new(Shape::Sphere { radius: 0.15 }.sample(spacing), 0.01);
    Body::fixed(Shape::Cloud(Arc::new(cloud)), Vector::new(0.5, 0.02, 1.0))
}

struct Step {
    command: Command,
    status: Status,
    allocations: u64,
}

/// Flies [`LINE`] from floor to floor, with the bodies that `seen` gives for the last status.
fn steps<'a>(law: &str, mut seen: impl FnMut(&Status) -> &'a [Body]) -> Vec<Step> {
    let flight = scenario(&format!("{LINE}\nlaw: {law}"), Path::new("")).flights.remove(0);
    let mut vehicle = Remote::new(&flight.settings, flight.start, &Conditions::default(), 6);
    let mut pilot = Pilot::new(flight.settings.clone());
    pilot.set_plan(Plan::new(flight.course, &flight.settings));
    pilot.request(Request::Start).unwrap();
    let mut steps = Vec::new();
    while pilot.status().phase != Phase::Done && vehicle.time() < 60.0 {
        while let Some(state) = vehicle.receive() {
            let surroundings = Surroundings { bodies: seen(&pilot.status()), blind: false };
            let mut command = Command::default();
            let heap = allocation_counter::measure(|| command = pilot.step(&state, &surroundings));
            vehicle.send(&command);
            steps.push(Step { command, status: pilot.status(), allocations: heap.count_total });
        }
        vehicle.step();
    }
    steps
}

#[test]
fn a_step_allocates_nothing_under_either_law() {
    let moving =
        Body::fixed(Shape::Box { size: Vector::repeat(0.2) }, Vector::new(-0.6, -1.0, 1.0));
    let bodies = [ball(0.005), Body { velocity: Vector::y() * 0.1, ..moving }];
    let points = sidestep_pilot::sampled(&bodies, 0.1);
    for (law, bodies) in [("hardened", &bodies[..]), ("published", &points)] {
        let steps = steps(law, |_| bodies);
        assert!(steps.iter().any(|step| step.status.filter_active || step.status.detouring));
        assert_eq!(steps.iter().map(|step| step.allocations).sum::<u64>(), 0, "{law}");
    }
}

/// The most that the thrust (N), a body rate (rad/s) and a torque (N m) change in one step along
/// the path.
fn greatest_changes(steps: &[Step]) -> [f64; 3] {
    let following = steps.windows(2).filter(|pair| pair[0].status.phase == Phase::Follow);
    following.fold([0.0; 3], |[thrust, rate, torque], pair| {
        let (a, b) = (pair[0].command, pair[1].command);
        [
            thrust.max((a.thrust - b.thrust).abs()),
            rate.max((a.body_rates - b.body_rates).amax()),
            torque.max((a.torque - b.torque).amax()),
        ]
    })
}

#[test]
fn a_new_cloud_causes_no_jump_in_the_command() {
    let clouds = [0.01, 0.013, 0.02].map(|spacing| [ball(spacing)]);
    // Half-way, it is first seen 0.35 m ahead. Then it is replaced 30 times a second.
    let live = steps("hardened", |status| match status.progress {
        ..0.5 => &[],
        _ => &clouds[(status.path_time * 30.0) as usize % clouds.len()],
    });
    let least = live.iter().filter_map(|step| step.status.clearance).reduce(f64::min);
    assert!((0.1..0.2).contains(&least.unwrap()));
    let usual = greatest_changes(&steps("hardened", |_| &[]));
    for (change, usual) in greatest_changes(&live).into_iter().zip(usual) {
        assert!(change < 1.5 * usual, "{change} against {usual} with no obstacle");
    }
}
