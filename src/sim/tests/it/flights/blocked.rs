//! Courses that cannot be flown: the vehicle stays safe, and says so.

use sidestep_pilot::{Outcome, Phase, Reason};

use super::{Flown, MODES, fly, written};

const FENCE: &str =
    "safety: {fence: {min: [-1.5, -0.6, 0], max: [1.5, 0.6, 1.4]}}\nstart: [-1, 0, 0]";
const WALL: &str = "obstacles: [{type: box, center: [0, 0, 1], size: [0.02, 3, 3]}]";

fn assert_blocked(yaml: &str) -> [Flown; 3] {
    MODES.map(|mode| {
        let flown = fly(written(yaml, &[mode]), 1);
        flown.assert_ends(Outcome::Aborted(Reason::Blocked));
        let held = flown.samples.iter().filter(|sample| sample.status.phase == Phase::Hold);
        assert!(held.filter(|sample| sample.status.reason == Some(Reason::Blocked)).count() > 100);
        flown
    })
}

#[test]
fn a_wall_with_no_way_round_ends_the_flight_as_blocked() {
    let path = "path: {type: waypoints, points: [[-1, 0, 1], [1, 0, 1]], speed: 1}";
    assert_blocked(&format!("{path}\n{FENCE}\n{WALL}"));
}

#[test]
fn waiting_out_the_duration_at_a_wall_is_not_success() {
    let path = "path: {type: parametric, x: cos(s), y: 0.3*sin(s), z: 1, s: [0, 2*pi], speed: 0.5}";
    assert_blocked(&format!("{path}\nduration: 4\n{FENCE}\n{WALL}"));
}

#[test]
fn nor_is_waiting_it_out_at_an_obstacle_that_barely_moves() {
    let path = "path: {type: setpoints, points: [[0, 0, 1]], speed: 1}\nduration: 10";
    let obstacle = "{type: sphere, center: [0, 0, 1], radius: 0.2, velocity: [0, 0.001, 0]}";
    let yaml = format!("{path}\nobstacles: [{obstacle}]");
    assert_blocked(&yaml);
    // It wanders as it waits, and may come nearer than ever at any time.
    for seed in 2..8 {
        fly(written(&yaml, &[]), seed).assert_ends(Outcome::Aborted(Reason::Blocked));
    }
}

#[test]
fn a_fence_does_not_drag_the_vehicle_through_an_obstacle() {
    let yaml = "path: {type: setpoints, points: [[0, 0, 1]]}\nstart: [2.5, 0, 1]\n\
                safety: {fence: {min: [-1.5, -1, 0], max: [1.5, 1, 2]}}\n\
                obstacles: [{type: box, center: [2, 0, 1], size: [0.1, 1, 2]}]";
    fly(written(yaml, &[]), 1).assert_ends(Outcome::Aborted(Reason::OutsideFence));
}

#[test]
fn a_path_that_outruns_the_vehicle_does_not_make_it_fly_away() {
    let flown = fly(written("path: {x: cos(s) + t, y: sin(s), z: 1}", &[]), 1);
    flown.assert_ends(Outcome::Aborted(Reason::PathTooFast));
    assert!(flown.most(|sample| sample.state.velocity.norm()) < 0.6);
}

#[test]
fn a_goal_inside_an_obstacle_is_approached_and_no_more() {
    let obstacle = "obstacles: [{type: sphere, center: [1.5, 0, 1], radius: 0.3}]";
    for path in ["type: setpoints, hold: 1", "type: waypoints"] {
        let yaml = format!("path: {{{path}, points: [[0, 0, 1], [1.5, 0, 1]]}}\n{obstacle}");
        for flown in assert_blocked(&yaml) {
            assert!(flown.score.min_clearance.unwrap() < 0.35);
        }
    }
}

#[test]
fn a_vehicle_that_cannot_fly_stays_on_the_floor_and_says_why() {
    let cases = [
        ("simulation: {thrust_scale: 0.6}", Reason::NoLift),
        ("simulation: {delay: 0.12}", Reason::DelayTooLong),
        ("obstacles: [{type: sphere, center: [0.3, 0, 0], radius: 0.1}]", Reason::StartTooClose),
    ];
    for (line, reason) in cases {
        let yaml =
            format!("path: {{type: setpoints, points: [[0, 0, 1]]}}\nstart: [0, 0, 0]\n{line}");
        let flown = fly(written(&yaml, &[]), 1);
        assert_eq!(flown.samples.last().unwrap().status.outcome, Some(Outcome::Aborted(reason)));
        assert_eq!(flown.most(|sample| sample.state.position.z), 0.06);
        assert_eq!(flown.most(|sample| sample.command.thrust) > 0.0, reason == Reason::NoLift);
    }
}
