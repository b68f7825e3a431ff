//! The in-process flight: what it tells a pilot, and how it judges.

use sidestep_pilot::{Phase, Reason};
use sidestep_record::{Distance, Ending, Event, Score};
use sidestep_scenario::{Scenario, VEHICLE_RADIUS};
use sidestep_sim::{Conditions, Observation, Run};

const LINE: &str = "path: {type: waypoints, points: [[0, 0, 1], [2, 0, 1]], speed: 0.5}\n";

fn scenario(yaml: &str) -> Scenario {
    Scenario::parse(yaml, "test.yaml".as_ref(), &[]).unwrap()
}

fn run(scenario: &Scenario, seed: u64) -> Run<'_> {
    Run::new(scenario, &Conditions::from(&scenario.simulation), seed)
}

fn score(yaml: &str) -> Score {
    run(&scenario(yaml), 0).scores().remove(0)
}

#[test]
fn the_default_conditions_are_those_of_a_scenario_whose_vehicle_stands_at_zero() {
    let scenario = scenario(&format!("{LINE}simulation: {{rest_height: 0}}"));
    assert_eq!(Conditions::from(&scenario.simulation), Conditions::default());
}

#[test]
fn a_seed_repeats_its_flight_and_no_other_seed_does() {
    let scenario = scenario(&format!("{LINE}simulation: {{loss: 0.2}}"));
    let states = |seed| run(&scenario, seed).map(|seen| seen.sample.state).collect::<Vec<_>>();
    assert!(states(5) == states(5));
    assert!(states(5) != states(6));
}

#[test]
fn a_graze_between_two_samples_is_not_missed() {
    // At 20 m/s it is within the distance for 3 ms. No pilot dodges what appears 20 ms before.
    let scores = (0..10).map(|offset| {
        let x = 20.0 * (1.02 + 0.001 * f64::from(offset));
        score(&format!(
            "path: {{type: setpoints, points: [[0, 0, 1]], hold: 2}}\nstart: [0, 0, 1]\n\
             simulation: {{model: ideal}}\nobstacles:\n\
             - {{type: sphere, center: [{x}, 0.1, 1], radius: 0.01, velocity: [-20, 0, 0], appears: 1, sensed: true}}"
        ))
    });
    for score in scores {
        assert_eq!(score.distance, Distance::Broken);
        assert!((score.min_clearance.unwrap() - 0.09).abs() < 0.008, "{score:#?}");
    }
}

#[test]
fn a_pilot_is_not_told_of_what_its_sensor_cannot_see() {
    let pillar =
        "obstacles: [{type: cylinder, center: [1.2, 0, 1], radius: 0.1, height: 2, sensed: true}]";
    let facing = score(&format!("{LINE}{pillar}"));
    assert!(facing.passed, "{facing:#?}");

    // It appears once the nose has turned away.
    let mut backwards = scenario(&format!("{LINE}{pillar}\nyaw: {{type: fixed, angle: 3}}"));
    backwards.obstacles[0].appears = Some(1.0);
    let last = run(&backwards, 0).last().unwrap();
    assert_eq!(last.event, Some(Event::Crash { cause: "it hit an obstacle".to_owned() }));
}

#[test]
fn a_dead_link_ends_the_run_with_its_reason() {
    let score = score(&format!("{LINE}simulation: {{loss: 1}}"));
    assert_eq!(score.outcome, Ending::Aborted(Reason::LateState));
}

#[test]
fn a_vehicle_too_weak_for_its_start_in_the_air_is_a_crash() {
    let score = score(&format!("{LINE}start: [0, 0, 2]\nsimulation: {{thrust_scale: 0.5}}"));
    assert!(score.crashed && !score.passed, "{score:#?}");
}

#[test]
fn vehicles_are_judged_on_their_true_distance_to_each_other() {
    let scenario = scenario(
        "vehicles:\n\
         - {name: a, path: {type: waypoints, points: [[-1, 0, 1], [1, 0, 1]], speed: 0.5}}\n\
         - {name: b, path: {type: waypoints, points: [[1, 0, 1], [-1, 0, 1]], speed: 0.5}}\n\
         safety: {distance: 0.2}",
    );
    let (mut positions, mut least) = ([scenario.flights[0].start; 2], f64::INFINITY);
    let mut phases = [Phase::Idle; 2];
    for Observation { vehicle, sample, .. } in run(&scenario, 0) {
        (positions[vehicle], phases[vehicle]) = (sample.state.position, sample.status.phase);
        if vehicle == 1 {
            least = least.min((positions[0] - positions[1]).norm() - VEHICLE_RADIUS);
        }
    }
    assert_eq!(phases, [Phase::Done; 2]);
    for score in run(&scenario, 0).scores() {
        assert!(score.passed && (score.min_clearance.unwrap() - least).abs() < 1e-3, "{score:#?}");
    }
}
