//! What the controller sends: enough, and no more than a radio carries.

use std::sync::Arc;

use sidestep_control::{Obstacle, Vector};
use sidestep_geometry::{Body, Cloud, Course, PathSpec, Shape};
use sidestep_pilot::{Outcome, Phase, Pilot, Plan, Reason, Request, Settings, Surroundings};
use sidestep_sim::{Conditions, LawCall, Remote};

use super::{ONBOARD, witnessed};
use crate::flights::{fly, shipped, written};

#[test]
fn whatever_the_vehicle_takes_for_free_is_free() {
    let turned = "path: {type: waypoints, points: [[0, 0, 1], [4, 0, 1]], speed: 1}
obstacles:
  - {type: box, center: [1.5, 0, 1], size: [0.2, 1, 1], rotation: [0.3, 0.2, 0.6]}
  - {type: cylinder, center: [3, 0.1, 1], radius: 0.1, height: 2, rotation: [0.5, 0, 0]}";
    let sets = [ONBOARD, "simulation.loss=0.3"];
    for scenario in [shipped("cloud", &sets), shipped("gap", &sets), written(turned, &sets)] {
        let first = (scenario.bodies().cloned().collect::<Vec<_>>(), 0_u32, 0);
        let (_, _, tight) = witnessed(&scenario, 0, first, |(bodies, count, tight), call| {
            let LawCall::Problem(problem) = call else { return };
            *count += 1;
            // Places all round the vehicle, within a metre.
            let offset = Vector::from(
                [0.754_877, 0.569_840, 0.329_711].map(|it| (it * f64::from(*count)).fract()),
            );
            let place = problem.belief.motion.position + (offset * 2.0).add_scalar(-1.0).cast();
            let balls = problem.obstacles().filter_map(|it| {
                sidestep_control::single::Obstacle::nearest(&it, &place, f32::INFINITY)
            });
            let known =
                f64::from(balls.map(|ball| ball.distance(&place)).fold(f32::INFINITY, f32::min));
            let truth =
                bodies.iter().filter_map(|body| body.after(0.0).nearest(&place.cast(), 9.0));
            let truth = truth.map(|ball| ball.distance(&place.cast())).fold(9.0, f64::min);
            assert!(known <= truth.max(0.0) + 1e-4, "{known} m against {truth} m at {place}");
            *tight += u32::from(known > 0.0 && known > truth - 0.02);
        });
        assert!(tight > 20, "only {tight} places showed an obstacle");
    }
}

#[test]
fn no_second_has_over_155_packets_at_any_state_rate() {
    for (name, rate) in
        [("swap", "state_rate=100"), ("sensor", "state_rate=100"), ("moving", "state_rate=500")]
    {
        let (times, _) = witnessed(
            &shipped(name, &[ONBOARD, rate]),
            0,
            (vec![], false),
            |(times, flies), call| match call {
                LawCall::Step(_, command, _) => *flies = command.thrust > 0.0,
                LawCall::Receive(_, now) if *flies => times.push(now),
                _ => {}
            },
        );
        let most = (0..times.len())
            .map(|at| times[at..].partition_point(|it| *it < times[at] + 1000))
            .max()
            .unwrap();
        println!("{name}: at most {most} packets in a second");
        assert!((70..=155).contains(&most));
    }
}

#[test]
fn more_movers_than_slots_hold_the_flight_only_if_they_are_within_reach() {
    for (radius, outcome) in
        [(2.5, Outcome::Completed), (0.3, Outcome::Aborted(Reason::TooManyMovers))]
    {
        let mut yaml =
            "path: {type: setpoints, points: [[0, 0, 1]], hold: 8}\nobstacles:\n".to_owned();
        for (sin, cos) in
            (0..12).map(|index| (f64::from(index) * std::f64::consts::TAU / 12.0).sin_cos())
        {
            let center = [radius * cos, radius * sin, -0.2];
            yaml += &format!(
                "  - {{type: cylinder, center: {center:?}, radius: 0.01, height: 30, velocity: [0, 0, 0.3]}}\n"
            );
        }
        let flown = fly(written(&yaml, &[ONBOARD, "start=[0, 0, 1]"]), 0);
        flown.assert_ends(outcome);
    }
}

/// A wall of points appears 0.7 m before a vehicle at 1 m/s. No step allocates meanwhile.
#[test]
fn a_new_obstacle_withdraws_the_free_space_that_it_is_in() {
    let mut settings = Settings::default();
    (settings.actuation, settings.is_onboard) = (sidestep_pilot::Actuation::Torque, true);
    let spec = PathSpec::Waypoints {
        points: vec![Vector::z(), Vector::new(8.0, 0.0, 1.0)],
        closed: false,
    };
    let mut conditions = Conditions::default();
    conditions.loss = 0.1;
    let mut remote = Remote::new(&settings, Vector::z(), &conditions, 0);
    let mut pilot = Pilot::new(settings.clone());
    pilot.set_plan(Plan::new(Course::new(&spec, 1.0).unwrap(), &settings));
    pilot.request(Request::Start).unwrap();
    let points = (0..10_000)
        .map(|at| Vector::new(0.0, f64::from(at % 100 - 50), f64::from(at / 100)) * 0.03);
    let wall = [Body::fixed(
        Shape::Cloud(Arc::new(Cloud::new(Vec::from_iter(points), 0.01))),
        Vector::x() * 3.0,
    )];
    let (mut known, mut least) = (0, f64::INFINITY);
    while pilot.status().phase != Phase::Done && remote.truth().position.x < 7.5 {
        known = known.max(usize::from(remote.truth().position.x > 2.3));
        while let Some(state) = remote.receive() {
            pilot.hear(remote.onboard_report());
            let surroundings = Surroundings { bodies: &wall[..known], blind: false };
            assert_eq!(
                allocation_counter::measure(|| _ = pilot.step(&state, &surroundings)).count_total,
                0
            );
            remote.send_frames(&pilot.frames());
        }
        remote.step();
        least = least.min(wall[0].after(0.0).distance(&remote.truth().position));
    }
    assert!(pilot.status().phase == Phase::Follow && (0.1..0.3).contains(&least), "{least}");
}
