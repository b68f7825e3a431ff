//! Rooms that need a search of the whole space, and flights at speed.

use sidestep_control::Vector;
use sidestep_pilot::{Outcome, Phase, Reason};
use sidestep_sim::Run;

use super::{Flown, fly, written};

const LINE: &str = "path: {type: waypoints, points: [[0, 0, 1], [6, 0, 1]]}\n";
const FAR_DOOR: &str = "safety: {fence: {min: [-1, -4, 0], max: [7, 4, 2.5]}}
obstacles:
  - {type: box, center: [3, -0.475, 1.25], size: [0.1, 7.05, 2.5]}
  - {type: box, center: [3, 3.975, 1.25], size: [0.1, 0.05, 2.5]}";
const WIDE_WALL: &str = "safety: {fence: {min: [-2, -15, 0], max: [8, 15, 2.5]}}
obstacles: [{type: box, center: [3, 0, 1.25], size: [0.1, 6, 2.5]}]";
const ALCOVE: &str = "safety: {fence: {min: [-2, -4, 0], max: [8, 4, 2]}}
obstacles:
  - {type: box, center: [4, 0, 1], size: [0.1, 3, 2]}
  - {type: box, center: [3, 1.5, 1], size: [2, 0.1, 2]}
  - {type: box, center: [3, -1.5, 1], size: [2, 0.1, 2]}";

#[track_caller]
fn pass(yaml: &str, sets: &[&str]) -> Flown {
    let flown = fly(written(yaml, sets), 1);
    flown.assert_ends(Outcome::Completed);
    assert!(flown.score.passed, "{sets:?}: {:#?}", flown.score);
    flown
}

/// The longest time for which the vehicle is slower than `speed` between `x` = 1 and 5.
fn longest_halt(flown: &Flown, speed: f64) -> f64 {
    let midway = flown.following().filter(|sample| (1.0..5.0).contains(&sample.state.position.x));
    let slow: Vec<_> = midway.map(|sample| sample.state.velocity.norm() < speed).collect();
    0.01 * slow.split(|is_slow| !is_slow).map(<[bool]>::len).max().unwrap() as f64
}

#[test]
fn a_far_door_a_wide_wall_and_an_alcove_are_passed_at_every_speed_without_a_halt() {
    for room in [FAR_DOOR, WIDE_WALL, ALCOVE] {
        for speed in [0.1, 0.3, 0.5, 1.0, 1.5, 2.0, 3.0] {
            let flown = pass(&format!("{LINE}{room}"), &[&format!("path.speed={speed}")]);
            let halt = longest_halt(&flown, 0.04);
            assert!(halt < 0.5, "it stood for {halt} s at {speed} m/s in {room}");
        }
    }
}

#[test]
fn a_plate_that_appears_with_room_to_brake_is_gone_round() {
    let path = "start: [-3, 0, 0]\npath: {type: waypoints, points: [[-3, 0, 1], [2, 0, 1]]}";
    for speed in [0.3, 1.0, 2.0] {
        let speed_set = format!("path.speed={speed}");
        let free = pass(path, &[&speed_set]);
        // From far ahead to as near as `docs/safety.md` promises.
        for ahead in [2.5, 1.6, 0.2 + 0.7 * speed, 0.15 + 0.45 * speed] {
            let sample = free.following().find(|sample| sample.state.position.x > -ahead).unwrap();
            let plate = format!(
                "obstacles=[{{type: box, center: [0.01, 0, 1], size: [0.02, 0.6, 0.6], appears: {}}}]",
                sample.status.path_time
            );
            if speed < 2.0 || ahead > 1.5 {
                pass(path, &[&speed_set, &plate]);
            }
        }
    }
}

#[test]
fn the_route_is_known_before_the_vehicle_leaves_the_path() {
    let scenario = written(&format!("{LINE}{FAR_DOOR}"), &["path.speed=1"]);
    let mut run = Run::new(&scenario, &(&scenario.simulation).into(), 1);
    let through_door = |route: &Vec<Vector>| route.iter().any(|point| point.y > 3.1);
    let seen = run.find(|seen| seen.route.as_ref().is_some_and(through_door)).unwrap();
    assert!(!seen.sample.status.detouring && seen.sample.state.position.x < 1.5);
}

#[test]
fn a_wide_wall_that_drives_the_vehicle_towards_another_is_evaded() {
    for (width, speed, set) in [(1.5, 0.3, 0.3), (3.0, 0.4, 0.3), (3.0, 0.7, 0.5), (4.0, 0.5, 1.0)]
    {
        let yaml = format!(
            "path: {{type: setpoints, points: [[0, 0, 1]], hold: 18, speed: {set}}}
safety: {{fence: {{min: [-5, -3, 0], max: [2, 3, 2]}}}}
obstacles:
  - {{type: box, center: [0.6, 0, 1], size: [0.1, 6, 2]}}
  - {{type: box, center: [-2.5, 0, 1], size: [0.1, {width}, 2], velocity: [{speed}, 0, 0]}}"
        );
        let flown = pass(&yaml, &[]);
        assert!(flown.trail().any(|point| point.y.abs() > width / 2.0));
    }
}

#[test]
fn a_slow_vehicle_outruns_its_set_speed_only_to_evade() {
    let hover =
        "path: {type: setpoints, points: [[0, 0, 1]], hold: 12, speed: 0.2}\nstart: [0, 0, 1]";
    let top_speed = |obstacle: &str| {
        let flown = pass(&format!("{hover}\nobstacles: [{obstacle}]"), &[]);
        flown.following().map(|sample| sample.state.velocity.norm()).fold(0.0, f64::max)
    };
    assert!(
        top_speed("{type: box, center: [-1.6, 0, 1], size: [0.1, 2, 4], velocity: [0.7, 0, 0]}")
            > 0.6
    );
    assert!(
        top_speed("{type: sphere, center: [-1, 0, 1], radius: 0.05, velocity: [0.15, 0, 0]}") < 0.3
    );
}

#[test]
fn a_brushless_reaches_3_m_s_on_an_open_straight_and_stops_at_its_end() {
    for path in ["waypoints, points: [[0, 0, 1], [12, 0, 1]]", "setpoints, points: [[12, 0, 1]]"] {
        let yaml =
            format!("vehicle: cf21_brushless\nstart: [0, 0, 1]\npath: {{type: {path}, speed: 3}}");
        let flown = pass(&yaml, &[]);
        assert!(flown.scenario.warnings().is_empty());
        let fast = flown.following().filter(|sample| sample.state.velocity.x > 2.97).count();
        let farthest = flown.most(|sample| sample.state.position.x);
        assert!(
            fast > 100 && farthest < 12.06,
            "{fast} samples at speed, and as far as {farthest}"
        );
    }
}

#[test]
fn a_short_sensor_slows_the_vehicle_to_what_it_can_stop_within() {
    for range in [0.6, 1.0, 3.0] {
        let yaml = format!(
            "{LINE}yaw: along_path\nsimulation: {{sensor: {{range: {range}}}}}\n\
             obstacles: [{{type: box, center: [4, 0, 1], size: [0.1, 1, 2], sensed: true}}]"
        );
        let flown = pass(&yaml, &["path.speed=2"]);
        let fastest = flown.following().map(|sample| sample.state.velocity.x).fold(0.0, f64::max);
        assert!(fastest < range && fastest > 0.3 * range, "{fastest} m/s with {range} m");
    }
}

#[test]
fn a_sensor_is_turned_to_a_goal_behind_before_the_vehicle_flies_there() {
    let yaml = "path: {type: setpoints, points: [[-4, 0, 1]], speed: 1.5}\nstart: [0, 0, 1]\n\
                yaw: along_path\n\
                obstacles: [{type: cylinder, center: [-0.7, 0, 1], radius: 0.1, height: 2, sensed: true}]";
    pass(yaml, &[]);
}

#[test]
fn a_search_that_runs_out_does_not_say_that_there_is_no_way() {
    // The goal is in a closed box.
    let mut yaml =
        "path: {type: setpoints, points: [[2, 0, 1]], speed: 1}\nstart: [0, 0, 1]\nobstacles:\n"
            .to_owned();
    for (axis, side) in (0..3).flat_map(|axis| [(axis, -0.5), (axis, 0.5)]) {
        let center = Vector::new(2.0, 0.0, 1.0) + Vector::ith(axis, side);
        let size = Vector::repeat(1.0) - Vector::ith(axis, 0.98);
        yaml += &format!(
            "  - {{type: box, center: {:?}, size: {:?}}}\n",
            center.as_slice(),
            size.as_slice()
        );
    }
    let reason = |yaml: &str| {
        let flown = fly(written(yaml, &[]), 1);
        assert!(flown.samples.iter().any(|sample| sample.status.phase == Phase::Hold));
        flown.samples.last().unwrap().status.reason
    };
    for y in [-9, -6, -3, 3, 6, 9] {
        yaml += &format!("  - {{type: box, center: [0, {y}, 10], size: [50, 0.1, 20]}}\n");
    }
    assert_eq!(reason(&yaml), Some(Reason::Blocked));
    // Now it is behind a wall, with so many others on each side that neither can be searched whole.
    yaml = yaml.replace("[[2, 0, 1]]", "[[-2, 0, 1]]");
    yaml += "  - {type: box, center: [-1, 0, 0], size: [0.1, 80, 80]}";
    assert_eq!(reason(&yaml), Some(Reason::SearchTimedOut));
}
