//! `sidestep sim`.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::{Run, config, sidestep};

pub fn summary(record: &Path) -> Value {
    serde_json::from_slice(&fs::read(record.join("summary.json")).unwrap()).unwrap()
}

/// Flies a shipped scenario into `folder`/out.
fn sim(folder: &Path, scenario: &str, options: &[&str]) -> Run {
    let file = config().join(scenario);
    sidestep(folder, &[&["sim", file.to_str().unwrap(), "--out", "out"], options].concat())
}

#[test]
fn the_record_of_a_trials_run_holds_the_conditions_that_were_drawn() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    sim(folder, "trajectory.yaml", &["--seed", "7", "--trial", "--set", "path.speed=0.9"]);
    sidestep(folder, &["sim", "out/scenario.yaml", "--seed", "7", "--out", "again"]);
    let flight = |record: &str| fs::read_to_string(folder.join(record).join("flight.csv")).unwrap();
    assert!(flight("out").lines().count() > 500 && flight("out") == flight("again"));
}

#[test]
fn a_failed_flight_exits_with_1_and_leaves_its_record() {
    let folder = tempfile::tempdir().unwrap();
    let run = sim(folder.path(), "circle.yaml", &["--set", "simulation.thrust_scale=0.5"]);
    assert_eq!(run.code, Some(1), "{run:#?}");
    assert_eq!(summary(&folder.path().join("out"))["outcome"], "no_lift");
    assert!(folder.path().join("out/report.html").exists());
}

#[test]
fn a_scenarios_fault_exits_with_1_and_the_reason_in_sim_and_in_trial() {
    let (folder, fault) = (tempfile::tempdir().unwrap(), "simulation.faults=[5:position-frozen]");
    let run = sim(folder.path(), "circle.yaml", &["--set", fault]);
    assert!(run.code == Some(1) && run.stdout.contains("position stands still"), "{run:#?}");
    assert_eq!(summary(&folder.path().join("out"))["outcome"], "position_frozen");
    let events = fs::read_to_string(folder.path().join("out/events.jsonl")).unwrap();
    assert!(events.contains("injected: position-frozen"), "{events}");

    // The record's own scenario holds the fault.
    let run = sidestep(folder.path(), &["trial", "out/scenario.yaml", "--runs", "4"]);
    assert!(run.code == Some(1) && run.stdout.contains(" position_"), "{run:#?}");
    assert!(!run.stdout.contains("completed"), "{run:#?}");
}

#[test]
fn a_record_is_replaced_only_on_request_and_never_for_a_bad_scenario() {
    let folder = tempfile::tempdir().unwrap();
    let fly = |options: &[&str]| {
        let run = sim(folder.path(), "circle.yaml", options);
        (run.code.unwrap(), summary(&folder.path().join("out"))["duration"].as_f64().unwrap())
    };
    let (_, first) = fly(&["--set", "duration=1"]);
    assert_eq!(fly(&["--set", "duration=3"]), (2, first));
    assert_eq!(fly(&["--set", "duratoin=3", "--force"]), (2, first));
    assert!(matches!(fly(&["--set", "duration=3", "--force"]), (0, second) if second > first));
}
