//! Obstacles that can be gone round.

use sidestep_pilot::{Outcome, Phase};
use sidestep_sim::Run;

use super::{MODES, complete, fly, shipped, written};

const LINE: &str = "path: {type: waypoints, points: [[-1.5, 0, 1], [2, 0, 1]], speed: 0.3}\n\
                    start: [-1.5, 0, 0]\n";
const CORRIDOR: &str = "safety: {fence: {min: [-2, -0.6, 0], max: [2.5, 0.6, 2]}}\n";

fn across(obstacles: &str) -> String {
    format!("{LINE}obstacles: [{obstacles}]\n")
}

#[test]
fn a_gap_15_cm_wider_than_twice_the_distance_is_passed() {
    for mode in MODES {
        let flown = fly(shipped("gap", &[mode]), 1);
        flown.assert_ends(Outcome::Completed);
        assert!(flown.score.min_clearance.unwrap() < 0.18);
    }
}

#[test]
fn such_a_gap_is_found_beside_the_path() {
    let walls = "{type: box, center: [0, 0.575, 1], size: [0.1, 0.2, 2]},\
                 {type: box, center: [0, -0.375, 1], size: [0.1, 1, 2]}";
    complete(&(across(walls) + CORRIDOR));
}

#[test]
fn the_path_is_regained_within_3_s_of_an_obstacle() {
    let obstacles = [
        ("{type: sphere, center: [0, 0, 1], radius: 0.05}", 0.05),
        ("{type: sphere, center: [0, 0, 1], radius: 0.3}", 0.3),
        ("{type: box, center: [0, 0, 1], size: [0.3, 0.4, 2]}", 0.15),
        ("{type: cylinder, center: [0, 0, 1], radius: 0.005, height: 4}", 0.005),
    ];
    for (obstacle, back) in obstacles {
        for flown in complete(&across(obstacle)) {
            let behind = flown.following().find(|sample| sample.state.position.x > back).unwrap();
            let astray = |sample: &&sidestep_record::Sample| {
                sample.state.position.y.hypot(sample.state.position.z - 1.0) > 0.02
            };
            let time = flown.following().rfind(astray).unwrap().state.time - behind.state.time;
            println!("back within 20 mm {time:.1} s after {obstacle}");
            assert!(time < 3.0);
        }
    }
}

#[test]
fn a_wall_from_fence_to_fence_is_passed_over_or_under() {
    for (height, side) in [(0.6, 1.0), (1.4, -1.0)] {
        let wall = format!("{{type: box, center: [0, 0, {height}], size: [0.05, 3, 1.4]}}");
        for flown in complete(&(across(&wall) + CORRIDOR)) {
            let crossing = flown.trail().find(|point| point.x > 0.0).unwrap();
            assert!(side * (crossing.z - 1.0) > 0.4);
            assert!(flown.most(|sample| sample.state.position.y.abs()) < 0.6);
        }
    }
}

#[test]
fn a_pocket_is_no_trap() {
    complete(&across(
        "{type: box, center: [0.5, 0, 1.5], size: [0.05, 1, 3]},\
         {type: box, center: [0, 0.5, 1.5], size: [1, 0.05, 3]},\
         {type: box, center: [0, -0.5, 1.5], size: [1, 0.05, 3]}",
    ));
}

#[test]
fn a_thin_pole_is_not_missed_at_speed_on_a_bad_link() {
    let yaml = across("{type: cylinder, center: [0.5, 0, 1], radius: 0.002, height: 4}");
    let hard = ["path.speed=2", "simulation={delay: 0.06, loss: 0.3, thrust_scale: 0.85}"];
    (0..4).for_each(|seed| fly(written(&yaml, &hard), seed).assert_ends(Outcome::Completed));
}

#[test]
fn the_distance_holds_under_a_shelf_at_take_off_and_over_a_table_at_landing() {
    let obstacles = "{type: box, center: [-1.5, 0, 0.42], size: [0.8, 0.8, 0.02]},\
                     {type: box, center: [2, 0, 0.3], size: [0.8, 0.8, 0.6]}";
    for flown in complete(&across(obstacles)) {
        assert_eq!(flown.samples.last().unwrap().state.position.z, 0.06);
    }
}

#[test]
fn a_shelf_under_a_raised_fence_is_gone_round() {
    let shelf = across("{type: box, center: [-1.5, 0, 0.6], size: [1, 1, 0.1]}");
    complete(&(shelf + "safety: {fence: {min: [-3, -2, 0.8], max: [3, 2, 2]}}"));
}

#[test]
fn with_no_clear_floor_near_it_lands_where_it_took_off() {
    let yaml = "path: {type: setpoints, points: [[0, 0, 1]], speed: 1}\nstart: [4.5, 0, 0]\n\
                obstacles: [{type: box, center: [0, 0, 0.25], size: [8, 8, 0.5]}]";
    fly(written(yaml, &[]), 1).assert_ends(Outcome::Completed);
}

#[test]
fn a_hovering_vehicle_steps_aside_for_a_wall_and_comes_back() {
    let yaml = "path: {type: setpoints, points: [[0, 0, 1]], hold: 16, speed: 0.8}\n\
                obstacles: [{type: box, center: [-2, 0, 1], size: [0.05, 0.8, 0.8], velocity: [0.4, 0, 0]}]";
    for flown in complete(yaml) {
        assert!(flown.trail().all(|point| point.x < 0.6), "it was pushed along");
        assert!(flown.trail().next_back().unwrap().xy().norm() < 0.01);
    }
}

#[test]
fn a_start_inside_the_distance_backs_out_without_coming_closer() {
    let yaml = across("{type: box, center: [-1.34, 0, 1], size: [0.2, 0.6, 0.6]}");
    for mode in MODES {
        let flown = fly(written(&yaml, &[mode, "start=[-1.5, 0, 1]"]), 1);
        let clearances: Vec<_> =
            flown.samples.iter().filter_map(|sample| sample.clearance).collect();
        assert!((clearances[0] - 0.06).abs() < 1e-9);
        assert!(clearances.iter().all(|&clearance| clearance > 0.06 - 5e-4));
        assert!(clearances[200..].iter().all(|&clearance| clearance > 0.1));
        assert!(flown.samples.iter().any(|sample| sample.status.recovering));
        assert_eq!(flown.samples.last().unwrap().status.outcome, Some(Outcome::Completed));
    }
}

#[test]
fn a_path_that_leaves_the_fence_does_not_take_the_vehicle_with_it() {
    let yaml = "path: {type: parametric, x: cos(s), y: sin(s), z: 1, s: [0, 2*pi], speed: 1}\n\
                duration: 20\nsafety: {fence: {min: [-0.7, -2, 0], max: [2, 2, 2]}}";
    for flown in complete(yaml) {
        assert!(flown.most(|sample| -sample.state.position.x) < 0.7 && flown.score.laps > 2.0);
    }
}

#[test]
fn a_path_through_the_floor_does_not_take_the_vehicle_into_it() {
    let path =
        "{type: parametric, x: cos(s), y: sin(s), z: 0.4 + 0.7*cos(s), s: [0, 2*pi], speed: 1}";
    for flown in complete(&format!("path: {path}\nstart: [1, 0, 0]\nduration: 20")) {
        assert!(flown.trail().all(|point| point.z > 0.02) && flown.score.laps > 1.5);
    }
}

#[test]
fn eight_vehicles_swap_places() {
    for (mode, seed) in MODES.into_iter().zip(0..) {
        let scenario = shipped("swap", &[mode]);
        let mut arrived = [false; 8];
        let run = || Run::new(&scenario, &(&scenario.simulation).into(), seed);
        for seen in run().filter(|seen| seen.sample.status.phase == Phase::Follow) {
            let opposite = -scenario.flights[seen.vehicle].start.xy();
            arrived[seen.vehicle] |= (seen.sample.state.position.xy() - opposite).norm() < 0.05;
        }
        assert_eq!(arrived, [true; 8]);
        assert!(run().scores().iter().all(|score| score.passed));
    }
}
