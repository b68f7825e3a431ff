//! `sidestep check`.

use std::fs;

use serde_json::{Value, json};

use crate::{Run, config, sidestep};

fn check(text: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("my.yaml"), text).unwrap();
    sidestep(folder.path(), &["check", "my.yaml"])
}

#[track_caller]
fn assert_refused(run: &Run, start: &str) {
    assert!(
        run.code == Some(2) && run.stdout.is_empty() && run.stderr.starts_with(start),
        "{run:#?}"
    );
}

#[test]
fn a_wrong_key_exits_with_2_and_says_where() {
    let run = check("path: {x: s, y: 0, z: 1}\nsafety:\n  distnace: 0.3\n");
    assert_refused(&run, "error: my.yaml:3:3: unknown key `distnace` in `safety`");
}

#[test]
fn a_bad_expression_exits_with_2_and_says_where() {
    let run = check("path:\n  x: s\n  y: 2 s\n  z: 1\n");
    assert_refused(&run, "error: my.yaml:3:8: bad expression for `y`: an operator is missing");
}

#[test]
fn a_missing_file_exits_with_2_and_says_where() {
    let run = check("path: {x: s, y: 0, z: 1}\nobstacles:\n- type: cloud\n  file: room.pcd\n");
    assert_refused(&run, "error: my.yaml:4:9: the file `room.pcd` does not exist");
}

#[test]
fn a_missing_scenario_exits_with_2_and_names_the_likely_one() {
    let run = sidestep(&config(), &["check", "knot"]);
    assert_refused(&run, "error: knot: cannot read the scenario");
    assert!(run.stderr.contains("did you mean `knot.yaml`?"), "{run:#?}");
}

#[test]
fn a_warning_is_no_failure() {
    let run = check("path: {x: s, y: 0, z: 1, speed: 15}");
    assert!(run.code == Some(0) && run.stderr.starts_with("warning: my.yaml:1: "), "{run:#?}");
}

#[test]
fn the_json_counts_the_points_and_lists_the_warnings() {
    let report = |set| {
        let run = sidestep(&config(), &["check", "cloud.yaml", "--json", "--set", set]);
        assert_eq!((run.code, &*run.stderr), (Some(0), ""));
        serde_json::from_str::<Value>(&run.stdout).unwrap()
    };
    let rows = fs::read_to_string(config().join("arch.xyz")).unwrap().lines().count();
    let calm = report("path.speed=0.5");
    assert_eq!((&calm["points_read"], &calm["warnings"]), (&json!(rows - 2), &json!([])));
    assert!(report("vehicle.mass=0.06")["warnings"][0].as_str().unwrap().contains("too heavy"));
}

#[test]
fn a_lap_that_outlasts_the_default_duration_is_reported() {
    let run = check("path: {x: 3*cos(s), y: 3*sin(s), z: 1}");
    assert!(run.stdout.contains("for at least 30 s and one lap"), "{run:#?}");
    let report = |sets: &[&str]| {
        let arguments = [&["check", "circle.yaml", "--json"], sets].concat();
        let report: Value = serde_json::from_str(&sidestep(&config(), &arguments).stdout).unwrap();
        (report["duration"].as_f64().unwrap().round(), report["whole_path"] == true)
    };
    let slow = "--set=path={x: cos(s), y: sin(s), z: 1, speed: 0.1}";
    assert_eq!(report(&[slow]), (30.0, false));
    assert_eq!(report(&["--set=duration=null"]), (30.0, true));
    assert_eq!(report(&["--set=duration=null", slow]), (63.0, true));
}
