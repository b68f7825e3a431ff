//! Flights that know a wall only by the Multi-ranger's four level beams, read as a live source's.

use std::f32::consts::{FRAC_PI_2, PI};
use std::path::Path;

use sidestep_control::Vector;
use sidestep_geometry::Placed;
use sidestep_perception::{Aggregator, LaserScan, Measurement, Pose, Reading};
use sidestep_pilot::{Outcome, Pilot, Plan, Request, Surroundings};
use sidestep_scenario::Scenario;
use sidestep_sim::{Conditions, Remote};

const RANGE: f64 = 3.49;

/// Back, right, front and left, as Crazyswarm2 publishes them. Each beam is one thin ray.
fn ranges(pose: &Pose, bodies: &[Placed<'_>]) -> [f32; 4] {
    [-Vector::x(), -Vector::y(), Vector::x(), Vector::y()].map(|beam| {
        let mut length = 0.0;
        while length < RANGE {
            let point = pose.translation.vector + pose.rotation * beam * length;
            let clear = bodies.iter().map(|body| body.distance(&point)).fold(RANGE, f64::min);
            if clear < 1e-3 {
                return length as f32;
            }
            length += clear;
        }
        f32::INFINITY
    })
}

/// How a flight at a wall of 2 m ends, and its least true clearance in m.
fn fly(speed: f64, yaw: &str, seed: u64) -> (Option<Outcome>, f64) {
    let (aside, turn) = (0.15 * (seed % 5) as f64, [0.0, 0.5, -0.3][seed as usize % 3]);
    let text = format!(
        "path: {{type: waypoints, points: [[0, 0, 1], [5, 0, 1]], speed: {speed}}}\n{yaw}\n\
         obstacles: [{{type: box, center: [2.5, {aside}, 1.25], size: [0.1, 2, 2.5], rotation: [0, 0, {turn}]}}]\n\
         safety: {{distance: 0.15}}\nsources: [{{type: scan, topic: scan, open_space: true}}]"
    );
    let scenario = Scenario::parse(&text, Path::new("test.yaml"), &[]).unwrap();
    let flight = &scenario.flights[0];
    let truth: Vec<_> = scenario.bodies().map(|body| body.after(0.0)).collect();
    let mut vehicle = Remote::new(&flight.settings, flight.start, &Conditions::default(), seed);
    let mut pilot = Pilot::new(flight.settings.clone());
    pilot.set_plan(Plan::new(flight.course.clone(), &flight.settings));
    pilot.request(Request::Start).unwrap();
    let mut aggregator = Aggregator::new("world", &scenario.sources);
    let (mut bodies, mut next_scan, mut least) = (Vec::new(), 0.0, f64::INFINITY);
    while pilot.status().outcome.is_none() && vehicle.time() < 120.0 {
        let (stamp, position) = (vehicle.time(), vehicle.truth().position);
        if stamp >= next_scan {
            next_scan += 0.1;
            let pose = Pose::from_parts(position.into(), vehicle.truth().attitude);
            let (ranges, range_max) = (&ranges(&pose, &truth), RANGE as f32);
            let scan = LaserScan {
                angle_min: -PI,
                angle_increment: FRAC_PI_2,
                range_min: 0.01,
                range_max,
                ranges,
            };
            aggregator.frames_mut().insert("world", "deck", Some(stamp), pose);
            aggregator.locate_vehicle(stamp, position);
            let reading = |rays| Reading {
                stamp,
                frame: "deck".into(),
                measurement: Measurement::Rays(rays),
            };
            aggregator.receive(0, Ok(reading(scan.decode().unwrap_or_default())));
            aggregator.update(stamp);
            bodies = aggregator.bodies();
        }
        while let Some(state) = vehicle.receive() {
            vehicle.send(&pilot.step(&state, &Surroundings { bodies: &bodies, blind: false }));
        }
        vehicle.step();
        least = least.min(truth[0].distance(&position));
    }
    (pilot.status().outcome, least)
}

#[test]
fn it_gets_round_a_wall_of_two_metres() {
    let seeds = std::env::var("RANGER_FLIGHTS").map_or(3, |count| count.parse().unwrap());
    let mut failures = 0;
    for yaw in ["", "yaw: along_path"] {
        for speed in [0.3, 0.5, 1.0] {
            let flights: Vec<_> = (0..seeds).map(|seed| fly(speed, yaw, seed)).collect();
            let completed = flights.iter().filter(|it| it.0 == Some(Outcome::Completed)).count();
            let least = flights.iter().map(|it| it.1).fold(f64::INFINITY, f64::min);
            println!(
                "{speed} m/s, [{yaw}]: {completed} of {seeds} completed, at {least:.3} m or more"
            );
            failures += usize::from(completed < flights.len() || least < 0.15);
        }
    }
    assert_eq!(failures, 0);
}
