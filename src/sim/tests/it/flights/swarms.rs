//! Vehicles that tell each other where they mean to go.

use sidestep_control::Vector;
use sidestep_geometry::{Body, Epoch, Shape};
use sidestep_pilot::*;
use sidestep_record::Score;
use sidestep_scenario::{Scenario, VEHICLE_RADIUS};
use sidestep_sim::{Conditions, Remote, Run};

use super::{shipped, written};

/// Under 1 within the default downwash.
fn downwash_norm(offset: &Vector) -> f64 {
    (offset.xy().norm() / 0.24).hypot(offset.z / 0.6)
}

/// The scores, and the least [`downwash_norm`] between two flying vehicles.
fn fly(scenario: &Scenario, seed: u64) -> (Vec<Score>, f64) {
    let run = || Run::new(scenario, &(&scenario.simulation).into(), seed);
    let (mut places, mut least) = (vec![None::<Vector>; scenario.flights.len()], f64::INFINITY);
    for seen in run() {
        let (here, phase) = (seen.sample.state.position, seen.sample.status.phase);
        places[seen.vehicle] = None;
        if here.z > 0.1 && phase != Phase::Done {
            let norm = |there: &Vector| downwash_norm(&(there - here));
            least = places.iter().flatten().map(norm).fold(least, f64::min);
            places[seen.vehicle] = Some(here);
        }
    }
    (run().scores(), least)
}

fn vehicles(flights: &[([f64; 3], [f64; 3])], keys: &str) -> String {
    let line = |(index, (start, goal))| {
        format!(
            "  - {{name: v{index}, start: {start:?}, path: {{type: setpoints, points: [{goal:?}], {keys}}}}}\n"
        )
    };
    "vehicles:\n".to_owned() + &flights.iter().copied().enumerate().map(line).collect::<String>()
}

#[track_caller]
fn assert_all_pass(yaml: &str) {
    for seed in 0..3 {
        let (scores, downwash) = fly(&written(yaml, &[]), seed);
        assert!(scores.iter().all(|score| score.passed), "seed {seed}: {scores:#?}");
        assert!(downwash >= 1.0, "seed {seed}: {downwash}");
    }
}

/// A wall across a room that is too low to pass over each other in, with a passage of 0.5 m.
fn passage(length: f64) -> String {
    format!(
        "safety: {{fence: {{min: [-4, -2, 0], max: [4, 2, 0.7]}}}}\nobstacles:\n\
         - {{type: box, center: [0, 1.25, 1], size: [{length}, 2, 2]}}\n\
         - {{type: box, center: [0, -1.25, 1], size: [{length}, 2, 2]}}\n"
    )
}

#[test]
fn two_queues_pass_a_door_for_one_from_both_sides() {
    let sides = [-1.0, 1.0].into_iter().flat_map(|side| [-1.0, 0.0, 1.0].map(|y| (side, y)));
    let flights: Vec<_> =
        sides.map(|(side, y)| ([2.0 * side, y, 0.5], [-3.0 * side, y, 0.5])).collect();
    for length in [0.1, 2.0] {
        assert_all_pass(&(vehicles(&flights, "speed: 0.8") + &passage(length)));
    }
}

#[test]
fn one_backs_out_of_a_corridor_in_which_two_meet() {
    let flights = [([-0.6, 0.0, 0.5], [3.0, 0.0, 0.5]), ([0.6, 0.0, 0.5], [-3.0, 0.0, 0.5])];
    assert_all_pass(&(vehicles(&flights, "speed: 0.5") + &passage(3.0)));
}

#[test]
fn paths_through_one_door_do_not_deadlock() {
    let path = |side: f64| {
        format!(
            "{{type: waypoints, points: [[{0}, 0, 0.5], [{1}, 0, 0.5]], speed: 0.5}}",
            3.0 * side,
            -3.0 * side
        )
    };
    assert_all_pass(&format!(
        "vehicles:\n  - {{name: a, path: {}}}\n  - {{name: b, path: {}}}\n{}",
        path(1.0),
        path(-1.0),
        passage(0.5)
    ));
}

#[test]
fn one_that_hovers_in_a_door_makes_room_whichever_is_listed_first() {
    let mut flights = [([0.0, 0.0, 0.5], [0.0, 0.0, 0.5]), ([-2.0, 0.0, 0.5], [2.0, 0.0, 0.5])];
    for _ in 0..2 {
        let yaml = vehicles(&flights, "hold: 20, speed: 0.5") + &passage(0.3);
        assert_all_pass(&yaml);
        let scenario = written(&yaml, &[]);
        let mut run = Run::new(&scenario, &(&scenario.simulation).into(), 0);
        assert!(
            run.find(|seen| seen.sample.state.position.x > 1.9).unwrap().sample.state.time < 15.0
        );
        flights.reverse();
    }
}

#[test]
fn a_vehicle_does_not_cross_under_another_unless_the_downwash_is_turned_off() {
    let flights = [([0.0, 0.0, 1.4], [0.0, 0.0, 1.4]), ([-2.0, 0.0, 1.0], [2.0, 0.0, 1.0])];
    let yaml = vehicles(&flights, "hold: 12, speed: 0.5");
    assert_all_pass(&yaml);
    assert!(fly(&written(&yaml, &["safety.downwash=0"]), 0).1 < 0.9);
    assert!(fly(&shipped("swap", &[]), 0).1 >= 1.0);
}

#[test]
fn goals_one_above_another_are_warned_of_and_flown() {
    let yaml = "vehicles:
  - {name: low, start: [0, 0, 0], path: {type: setpoints, hold: 6, points: [[0, 0, 1], [0, 0, 1], [-1, 0, 1]]}}
  - {name: high, start: [1, 0, 0], path: {type: setpoints, hold: 6, points: [[0, 0, 1.35], [0, 0, 1.35], [1, 0, 1.35]]}}";
    let scenario = written(yaml, &[]);
    assert!(scenario.warnings().iter().any(|warning| warning.to_string().contains("downwash")));
    let (scores, downwash) = fly(&scenario, 0);
    assert!(scores.iter().all(|score| score.passed && score.path_flown == 1.0), "{scores:#?}");
    assert!((0.5..0.65).contains(&downwash), "{downwash}");
}

#[test]
fn a_vehicle_that_has_fallen_silent_is_avoided_whatever_it_last_meant_to_do() {
    let scenario =
        written("path: {type: setpoints, points: [[4, 0, 1]], speed: 1}\nstart: [0, 0, 1]", &[]);
    let flight = &scenario.flights[0];
    let mut remote = Remote::new(&flight.settings, flight.start, &Conditions::default(), 1);
    let mut pilot = Pilot::new(flight.settings.clone());
    pilot.set_plan(Plan::new(flight.course.clone(), &flight.settings));
    pilot.request(Request::Start).unwrap();
    // It promised to give way and to leave, and hangs 0.3 m over the straight line.
    let (there, ball) = (Vector::new(2.5, 0.0, 1.3), Shape::Sphere { radius: VEHICLE_RADIUS });
    let points = std::array::from_fn(|index| there + Vector::y() * 0.2 * index as f64);
    let intents =
        [None, Some(Intent { time: 0.0, points, goal: None, precedence: Precedence::Parked })];
    let bodies = [Body { epoch: Epoch::VehicleTime(0.0), ..Body::fixed(ball, there) }];
    let swarm = Swarm { own: 0, members: &[1], intents: &intents };
    while pilot.status().phase != Phase::Done {
        while let Some(state) = remote.receive() {
            remote.send(&pilot.step_in(
                &state,
                &Surroundings { bodies: &bodies, blind: false },
                &swarm,
            ));
        }
        remote.step();
        assert!(downwash_norm(&(remote.truth().position - there)) >= 1.0 && remote.time() < 20.0);
    }
    assert_eq!(pilot.status().outcome, Some(Outcome::Completed));
}
