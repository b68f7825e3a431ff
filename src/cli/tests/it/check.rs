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

/// A path through a wall, which has a door beside the path unless the fence shuts that out.
const DOOR: &str = "
path: {type: waypoints, points: [[0, 0, 1], [2, 0, 1]], speed: 0.5}
safety: {fence: {min: [-1, -1, 0], max: [3, 2, 1.5]}}
obstacles: [{type: box, center: [1, -0.8, 1], size: [0.1, 4, 3]}]";
const SHUT: &str = "--set=safety.fence.max=[3, 1, 1.5]";

#[test]
fn each_goal_is_said_to_be_within_reach_or_not() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("my.yaml"), DOOR).unwrap();
    let run = |words: &[&str]| sidestep(folder.path(), &[&["check", "my.yaml"], words].concat());
    let json = |words: &[&str]| serde_json::from_str::<Value>(&run(words).stdout).unwrap();

    let (open, goal) = (run(&[]), &json(&["--json"])["goals"][0]);
    let length = goal["route_length"].as_f64().unwrap();
    assert!((3.3..4.5).contains(&length), "{goal}");
    assert_eq!((&goal["vehicle"], &goal["point"]), (&json!("cf"), &json!([2.0, 0.0, 1.0])));
    assert_eq!(goal["reachable"], true);
    let line = format!("goal [2, 0, 1]: a route of {length:.2} m");
    assert!(open.stdout.contains(&line) && open.stderr.is_empty(), "{open:#?}");

    let (shut, report) = (run(&[SHUT]), json(&[SHUT, "--json"]));
    assert!(shut.code == Some(0) && shut.stdout.contains("goal [2, 0, 1]: no way"), "{shut:#?}");
    assert_eq!(shut.stderr, format!("warning: {}\n", report["warnings"][0].as_str().unwrap()));
    assert_eq!(report["goals"][0]["reachable"], false);
    assert_eq!(report["goals"][0]["route_length"], Value::Null);
}

#[test]
fn a_simulation_warns_of_a_goal_out_of_reach_and_records_the_route_to_one_within() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("my.yaml"), DOOR).unwrap();
    let shut = sidestep(folder.path(), &["sim", "my.yaml", "--out=shut", SHUT]);
    assert!(shut.code == Some(1) && shut.stderr.contains("no way to the goal"), "{shut:#?}");

    let open = sidestep(folder.path(), &["sim", "my.yaml", "--out=open"]);
    assert_eq!((open.code, &*open.stderr), (Some(0), ""));
    let routes = fs::read_to_string(folder.path().join("open/routes.jsonl")).unwrap();
    let passes_the_door = |line| {
        let route: Value = serde_json::from_str(line).unwrap();
        route["points"].as_array().unwrap().iter().any(|point| point[1].as_f64() > Some(1.3))
    };
    assert!(routes.lines().any(passes_the_door), "{routes}");
}
