//! Starting from a pad, and landing on one.

use sidestep_control::Vector;
use sidestep_pilot::{Outcome, Reason};
use sidestep_record::Ending;
use sidestep_sim::{Conditions, Run};

use super::{Flown, complete, fly, written};

const PAD: &str = "{type: box, center: [2, 0, 0.2], size: [0.4, 0.4, 0.4], pad: true}";
const TABLE: &str =
    "{type: box, center: [0, 0, 0.73], size: [1.2, 0.8, 0.04], rotation: [0, 0, 0.6], pad: true}";
const ONTO_THE_PAD: &str = "{type: waypoints, points: [[0, 0, 1], [2, 0, 1], [2, 0, 0.4]]}";

fn course(path: &str, obstacles: &[&str]) -> String {
    format!("path: {path}\nobstacles: [{}]\n", obstacles.join(", "))
}

#[track_caller]
fn assert_stands_at(flown: &Flown, place: [f64; 3]) {
    let last = flown.samples.last().unwrap().state.position;
    let offset = last - Vector::from(place) - Vector::z() * flown.scenario.simulation.rest_height;
    assert!(offset.xy().norm() < 0.08 && offset.z.abs() < 1e-9, "{last}");
}

#[test]
fn a_path_that_ends_on_or_over_a_pad_lands_on_it() {
    for path in [
        ONTO_THE_PAD,
        "{type: waypoints, points: [[0, 0, 1], [2, 0, 1]]}",
        "{type: waypoints, points: [[0, 0, 0.5], [2, 0, 0.4]], speed: 1}",
        "{type: setpoints, points: [[0, 0, 1], [2, 0, 0.4]]}",
    ] {
        for flown in complete(&course(path, &[PAD])) {
            assert_stands_at(&flown, [2.0, 0.0, 0.4]);
            assert!(flown.score.passed && flown.score.missed_waypoints.is_empty(), "{path}");
            assert_eq!(flown.scenario.warnings(), []);
        }
    }
    let ideal = fly(written(&course(ONTO_THE_PAD, &[PAD]), &["simulation.model=ideal"]), 1);
    assert!(ideal.score.passed && ideal.samples.last().unwrap().state.position.z == 0.4);
}

#[test]
fn a_flight_from_a_table_goes_below_it_and_lands_on_the_floor_or_on_another_pad() {
    for (end, ground) in [("[2, 1, 0.4]", [2.0, 1.0, 0.0]), ("[2, 0, 0.4]", [2.0, 0.0, 0.4])] {
        let points = format!("[[0, 0, 0.75], [0, 0, 1.3], [1, 1, 1.3], [1.3, 1, 0.4], {end}]");
        let yaml = course(&format!("{{type: waypoints, points: {points}}}"), &[TABLE, PAD]);
        for flown in complete(&(yaml + "safety: {distance: 0.2}")) {
            assert_eq!(flown.scenario.flights[0].start, Vector::new(0.0, 0.0, 0.75));
            assert_eq!(flown.scenario.warnings(), []);
            assert!(flown.score.passed && flown.score.missed_waypoints.is_empty());
            assert_stands_at(&flown, ground);
        }
    }
}

#[test]
fn in_flight_a_pad_is_an_obstacle_like_any_other() {
    let skimming = "{type: waypoints, points: [[0, 0, 0.45], [4, 0, 0.45]]}";
    for flown in complete(&course(skimming, &[PAD])) {
        let pad = flown.scenario.obstacles[0].body.after(0.0);
        assert!(flown.most(|sample| -pad.distance(&sample.state.position)) <= -0.1);
    }
}

#[test]
fn a_pad_that_is_taken_is_given_up_for_the_floor() {
    let mug = "{type: cylinder, center: [2.05, 0, 0.43], radius: 0.04, height: 0.06}";
    let flown = fly(written(&course(ONTO_THE_PAD, &[PAD, mug]), &[]), 1);
    flown.assert_ends(Outcome::Aborted(Reason::Blocked));
    assert!(flown.samples.last().unwrap().state.position.z < 0.1);
    assert!(flown.scenario.warnings()[0].to_string().contains("`obstacles.1`"));
}

#[test]
fn a_start_at_a_pads_edge_and_a_landing_on_a_small_one_are_warned_of_and_refused() {
    let small = PAD.replace("0.4, 0.4, 0.4", "0.2, 0.2, 0.4");
    for (yaml, warning, reason) in [
        (
            course(ONTO_THE_PAD, &[PAD]) + "start: [2.1, 0, 0.4]",
            "pad's edge",
            Reason::StartTooClose,
        ),
        (course(ONTO_THE_PAD, &[&small]), "at least 0.28 m wide", Reason::Blocked),
    ] {
        let flown = fly(written(&yaml, &[]), 1);
        assert!(flown.scenario.warnings()[0].to_string().contains(warning));
        assert_eq!((flown.score.outcome, flown.score.crashed), (Ending::Aborted(reason), false));
    }
}

#[test]
fn pad_to_pad_holds_over_the_conditions_of_a_trial() {
    let path = "{type: waypoints, points: [[0, 0, 1.3], [2, 0, 1], [2, 0, 0.4]], speed: 0.6}";
    for positioning in ["positioning=mocap", "positioning=lighthouse"] {
        let scenario = written(&course(path, &[TABLE, PAD]), &[positioning]);
        for seed in 0..30 {
            let run = Run::new(&scenario, &Conditions::of_trial(&scenario, seed), seed);
            let score = &run.scores()[0];
            assert!(score.passed, "{positioning}, seed {seed}: {score:#?}");
        }
    }
}

#[test]
fn a_failsafe_over_a_pad_comes_down_on_it_softly() {
    let hover = course("{type: setpoints, points: [[0, 0, 1.3]], hold: 10}", &[TABLE]);
    for fault in ["4:downlink-cut", "4:position-lost"] {
        let flown = fly(written(&hover, &[&format!("simulation.faults=[{fault}]")]), 1);
        assert!(!flown.score.crashed && !flown.score.passed, "{fault}: {:#?}", flown.score);
    }
}
