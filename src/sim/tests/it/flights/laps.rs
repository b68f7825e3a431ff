//! How long a closed path is flown when the scenario gives no `duration`.

use sidestep_control::Vector;
use sidestep_pilot::Outcome;
use sidestep_sim::Run;

use super::{Flown, fly, written};

const PATROL: &str =
    "{type: waypoints, closed: true, points: [[0, 0, 1], [4, 0, 1], [4, 4, 1], [0, 4, 1]]}";

/// The completed flight, and for how long it followed its path, in s.
fn complete(yaml: &str) -> (Flown, f64) {
    let flown = fly(written(yaml, &[]), 1);
    flown.assert_ends(Outcome::Completed);
    let time = flown.following().next_back().unwrap().status.path_time;
    (flown, time)
}

#[test]
fn a_patrol_is_flown_all_the_way_round() {
    let (flown, _) = complete(&format!("path: {PATROL}"));
    assert!((1.0..1.01).contains(&flown.score.laps), "{:?}", flown.score);
    assert!(flown.trail().any(|point| (point - Vector::new(0.0, 4.0, 1.0)).norm() < 0.05));
}

#[test]
fn a_short_lap_is_repeated_for_thirty_seconds_and_a_written_duration_is_kept() {
    let short = "path: {x: cos(s), y: sin(s), z: 1, speed: 1}".to_owned();
    for yaml in [short, format!("path: {PATROL}\nduration: 30")] {
        assert!((complete(&yaml).1 - 30.0).abs() < 0.1, "{yaml}");
    }
}

#[test]
fn bends_and_a_detour_that_slow_the_lap_do_not_cut_it_short() {
    // Its length over its speed is under 15 s.
    let path = "path: {x: 2*cos(s), y: 2*sin(s), z: 1 + 0.15*sin(30*s), speed: 2}";
    let pole = "obstacles: [{type: cylinder, center: [-2, 0, 1], radius: 0.2, height: 2}]";
    let (flown, time) = complete(&format!("{path}\n{pole}"));
    assert!(flown.score.laps >= 1.0 && time > 35.0, "{time}: {:?}", flown.score);
}

#[test]
fn a_long_open_path_beside_a_closed_one_is_flown_to_its_end() {
    let team = "
vehicles:
  - {name: a, path: {x: cos(s), y: sin(s), z: 1}}
  - {name: b, path: {type: waypoints, points: [[0, 3, 1], [12, 3, 1]]}}";
    let scenario = written(team, &[]);
    for score in Run::new(&scenario, &(&scenario.simulation).into(), 1).scores() {
        assert!(score.passed && score.laps >= 1.0, "{score:#?}");
    }
}
