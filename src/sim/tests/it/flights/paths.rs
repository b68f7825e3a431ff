//! Paths on which the published field is singular, or which it has no words for.

use std::f64::consts::{PI, TAU};

use sidestep_control::Vector;
use sidestep_pilot::Outcome;

use super::{complete, fly, shipped};

const CIRCLE: &str =
    "path: {type: parametric, x: cos(s), y: sin(s), z: 1, s: [0, 2*pi], speed: 0.5}";

#[test]
fn a_circle_is_joined_from_its_centre() {
    for flown in complete(&format!("{CIRCLE}\nstart: [0, 0, 1]\nduration: 15")) {
        assert!(flown.score.laps > 1.0 && flown.score.path_error_rms.unwrap() < 0.01);
    }
}

#[test]
fn a_flat_figure_eight_does_not_switch_branch_at_its_crossing() {
    let path = "{type: parametric, x: sin(s), y: 0.5*sin(2*s), z: 1, s: [0, 2*pi], speed: 0.8}";
    for flown in complete(&format!("path: {path}\nduration: 25")) {
        let corners = flown.trail().filter(|point| point.y.abs() > 0.4);
        let mut quadrants: Vec<_> = corners.map(|point| (point.x > 0.0, point.y > 0.0)).collect();
        quadrants.dedup();
        let order = [(true, true), (true, false), (false, true), (false, false)];
        let first = order.iter().position(|quadrant| *quadrant == quadrants[0]).unwrap();
        assert!(quadrants.len() > 8);
        assert!(quadrants.iter().zip(order.iter().cycle().skip(first)).all(|(a, b)| a == b));
    }
}

#[test]
fn an_open_path_is_not_overrun() {
    for flown in complete("path: {type: waypoints, points: [[0, 0, 1], [4, 0, 1]], speed: 1.5}") {
        let last = flown.following().next_back().unwrap().state;
        assert!((last.position - Vector::new(4.0, 0.0, 1.0)).norm() < 0.02, "{last:?}");
        assert!(last.velocity.norm() < 0.1);
        assert!(flown.most(|sample| sample.state.position.x) < 4.03);
        assert!(flown.most(|sample| sample.state.velocity.x) > 1.4);
    }
}

#[test]
fn waypoints_from_a_file_are_flown() {
    let yaml = "path: {type: waypoints, file: path.csv}";
    let flown = fly(super::timed::beside("0,0,1\n1,0,1\n1,1,1.5\n", yaml, &[]), 1);
    flown.assert_ends(Outcome::Completed);
    for waypoint in [[0.0, 0.0, 1.0], [1.0, 0.0, 1.0], [1.0, 1.0, 1.5]].map(Vector::from) {
        assert!(flown.trail().any(|point| (point - waypoint).norm() < 0.05));
    }
}

#[test]
fn a_hairpin_is_flown_slowly_and_not_cut() {
    let path = "{type: parametric, x: 2*cos(s), y: 0.15*sin(s), z: 1, s: [0, 2*pi], speed: 1.5}";
    for flown in complete(&format!("path: {path}\nduration: 20")) {
        let in_the_bend = flown.following().filter(|sample| sample.state.position.x < -1.97);
        let speeds: Vec<_> = in_the_bend.map(|sample| sample.state.velocity.norm()).collect();
        assert!(!speeds.is_empty() && speeds.iter().all(|&speed| speed < 0.5));
        assert!(flown.most(|sample| sample.state.velocity.norm()) > 1.3);
        assert!(flown.score.path_error_rms.unwrap() < 0.015);
    }
}

#[test]
fn a_path_that_turns_straight_back_is_flown_to_and_fro() {
    let path = "{type: parametric, x: sin(s), y: 0, z: 1, s: [0, 2*pi], speed: 0.6}";
    for flown in complete(&format!("path: {path}\nduration: 20")) {
        assert!(flown.score.laps > 1.5);
        assert!((flown.most(|sample| -sample.state.position.x) - 1.0).abs() < 0.03);
    }
}

#[test]
fn the_noise_of_a_recorded_path_is_not_chased() {
    let noise = |index: u32, prime: u32| f64::from(index * index * prime % 41) * 1e-4 - 0.002;
    let point = |i| [f64::from(i) / 100.0 + noise(i, 7), noise(i, 11), 1.0 + noise(i, 13)];
    let points: Vec<_> = (0..=100).map(point).collect();
    for flown in complete(&format!("path: {{type: waypoints, points: {points:?}}}")) {
        assert!(flown.score.path_error_rms.unwrap() < 0.01, "{:?}", flown.score);
    }
}

#[test]
fn a_circle_too_small_to_fly_does_not_fling_the_vehicle_off() {
    for flown in complete("path: {x: 0.01*cos(s), y: 0.01*sin(s), z: 1}") {
        assert!(flown.trail().all(|point| point.xy().norm() < 0.06));
    }
}

#[test]
fn a_moving_path_is_not_trailed() {
    let path = "{type: parametric, x: 0.6*cos(s) + 0.1*t, y: 0.6*sin(s), z: 1 + 0.2*sin(0.5*t), \
                s: [0, 2*pi], speed: 0.6}";
    for flown in complete(&format!("path: {path}\nduration: 25")) {
        assert!(flown.score.path_error_rms_after_10s.unwrap() < 0.008, "{:?}", flown.score);
    }
}

#[test]
fn the_nose_points_where_it_is_told() {
    type Bearing = fn(Vector) -> f64;
    let cases: [(&str, Bearing); 3] = [
        ("{type: fixed, angle: pi}", |_| PI),
        ("along_path", |point| point.y.atan2(point.x) + PI / 2.0),
        ("{type: towards, point: [0, 0, 1]}", |point| point.y.atan2(point.x) + PI),
    ];
    for (yaw, wanted) in cases {
        for flown in complete(&format!("{CIRCLE}\nduration: 20\nyaw: {yaw}")) {
            for sample in flown.following().filter(|sample| sample.status.path_time > 6.0) {
                let error = sample.state.attitude.euler_angles().2 - wanted(sample.state.position);
                assert!(((error + PI).rem_euclid(TAU) - PI).abs() < 0.1, "{yaw}: {error}");
            }
            assert!(flown.score.path_error_rms_after_10s.unwrap() < 0.01);
        }
    }
}

#[test]
fn the_ideal_vehicle_is_not_crashed_by_the_papers_obstacle() {
    let flown = fly(shipped("lemniscate_obstacle", &["simulation.model=ideal"]), 0);
    flown.assert_ends(Outcome::Completed);
    assert!(flown.score.laps >= 3.0);
}
