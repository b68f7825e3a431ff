//! What becomes of a file's timing and yaw, and what is said of it.

use std::fs;

use sidestep_control::Vector;
use sidestep_geometry::{CourseShape, Path};
use sidestep_pilot::{Airframe, Limits};
use sidestep_scenario::Scenario;

use crate::waypoints::with_file;
use crate::{assert_says, load, trajectories};

const TIMED: &str = "type: trajectory, timed: true";

/// A piece at z = 1 that moves along x and turns, each steadily from rest to rest.
fn piece(time: f64, [x, distance]: [f64; 2], turn: f64) -> String {
    let leg = |from: f64, by: f64| {
        format!("{from},0,{},{},0,0,0,0", 3.0 * by / time.powi(2), -2.0 * by / time.powi(3))
    };
    format!("{time},{},{},{},{}\n", leg(x, distance), leg(0.0, 0.0), leg(1.0, 0.0), leg(0.0, turn))
}

fn warnings(keys: &str, table: &str) -> String {
    let warnings = with_file(keys, table).unwrap().warnings();
    Vec::from_iter(warnings.iter().map(ToString::to_string)).join("\n")
}

fn path(scenario: &Scenario) -> &Path {
    let CourseShape::Curve(path) = &scenario.flights[0].course.shape else { panic!() };
    path
}

#[test]
fn a_pause_or_a_yaw_that_is_dropped_is_warned_of() {
    let table = piece(3.0, [0.0, 1.0], 0.0) + &piece(10.0, [1.0, 0.0], 1.57);
    let parts = ["pause of 10.0 s at t = 3.0 s", "yaw of up to 1.57 rad", "`timed: true`"];
    assert_says(&warnings("type: trajectory", &table), &parts);
    assert_says(&warnings("type: trajectory", &piece(3.0, [0.0, 1.0], 1.0)), &["file's yaw of"]);
    assert_eq!(warnings("type: trajectory", &piece(3.0, [0.0, 1.0], 0.0)), "");
    assert_eq!(warnings(TIMED, &table), "");

    let yaml = format!("path: {{file: p.csv, {TIMED}}}\nyaw: along_path");
    let scenario = load(&[("a.yaml", yaml.as_bytes()), ("p.csv", table.as_bytes())]).unwrap();
    assert_says(&scenario.warnings()[0], &["yaw is dropped, since the scenario sets a `yaw`"]);
}

#[test]
fn a_team_of_untimed_trajectories_is_warned_of() {
    let vehicle = |y| {
        format!(
            "{{name: cf{y}, path: {{type: trajectory, file: slalom.csv, position: [0, {y}, 1]}}}}"
        )
    };
    let scenario = crate::parse(&format!("vehicles: [{}, {}]", vehicle(0), vehicle(2)));
    assert_says(&scenario.warnings()[1], &["cf2: ", "does not keep in step"]);
}

#[test]
fn a_timing_beyond_the_pilot_is_warned_of() {
    let steady = "2,0,0.5,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1,0,0,0,0,0,0,0".to_owned();
    let limit = Limits::new(&Airframe::CF21).speed_max;
    let too_fast = format!("a speed of 3.00 m/s at t = 2.0 s, and the pilot flies {limit:.2} m/s");
    for (table, cause) in [
        (piece(4.0, [0.0, 8.0], 0.0), &*too_fast),
        (piece(1.0, [0.0, 1.0], 0.0), "an acceleration of 6.00 m/s²"),
        (piece(3.0, [0.0, 1.0], 6.0), "a yaw rate of 3.00 rad/s"),
        (steady, "a sudden change in velocity of 0.50 m/s"),
    ] {
        assert_says(&warnings(TIMED, &table), &[cause]);
    }
}

#[test]
fn a_jump_takes_no_time_of_a_timed_path() {
    let table = piece(3.0, [0.0, 1.0], 0.0) + &piece(3.0, [1.2, 1.0], 0.0);
    let scenario = with_file(TIMED, &table).unwrap();
    assert_says(&scenario.warnings()[0], &["jumps, most by 0.20 m after piece 1"]);
    assert_eq!(path(&scenario).domain(), (0.0, 6.0));
    for (time, x) in [(3.0 - 1e-9, 1.0), (3.0, 1.0), (6.0, 2.2)] {
        assert!((path(&scenario).point(time, 0.0).x - x).abs() < 1e-6);
    }
}

#[test]
fn a_bad_yaw_is_refused_only_where_it_is_flown() {
    let slalom = trajectories::slalom();
    let table = format!("{}x\n", slalom.trim_end());
    assert!(with_file("type: trajectory", &table).is_ok());
    assert_says(&with_file(TIMED, &table).unwrap_err(), &["line 9", "column 33"]);
}

#[test]
fn timed_goals_are_stopped_at_and_timed_samples_are_flown_through() {
    let keys = "type: waypoints, timed: true";
    let goals = with_file(keys, "t,x,y,z\n1,0,0,1\n3,1,0,1\n5,1,1,1").unwrap();
    let motion = |scenario, time| path(scenario).timing().unwrap().position(time).derivatives();
    for (time, x, y) in [(0.5, 0.0, 0.0), (3.0, 1.0, 0.0), (5.0, 1.0, 1.0)] {
        let [point, velocity, ..] = motion(&goals, time);
        assert!((point - Vector::new(x, y, 1.0)).norm() + velocity.norm() < 1e-9);
    }
    assert!((path(&goals).length() - 2.0).abs() < 1e-6);

    // A log at 100 Hz, rounded to mm.
    let row = |t: f64| format!("{t:.2},{:.3},0,1\n", 0.5 * t.cos());
    let log: String = (0..=628).map(|step| row(f64::from(step) / 100.0)).collect();
    let samples = with_file(keys, &format!("t,x,y,z\n{log}")).unwrap();
    assert_eq!(samples.warnings(), []);
    for time in [1.03, 1.57, 4.44_f64] {
        let [point, velocity, ..] = motion(&samples, time);
        assert!((point.x - 0.5 * time.cos()).abs() < 0.002);
        assert!((velocity.x + 0.5 * time.sin()).abs() < 0.02);
    }
}

#[test]
fn a_timed_path_loads_the_same_from_its_record() {
    let table = "id,t,x,y,z\n1,0,0,0,1\n2,0,1,0,1\n2,4,1,1,1";
    let first =
        with_file("type: waypoints, timed: true, id: 2, position: [0, 0, 1]", table).unwrap();
    let (record, name) = (tempfile::tempdir().unwrap(), &first.files()[0].1);
    fs::create_dir(record.path().join("files")).unwrap();
    fs::write(record.path().join(name), table).unwrap();
    let again =
        Scenario::parse(&first.resolved_yaml(), &record.path().join("s.yaml"), &[]).unwrap();
    let pieces = |scenario| path(scenario).timing().unwrap().pieces();
    assert_eq!(pieces(&again), pieces(&first));
}
