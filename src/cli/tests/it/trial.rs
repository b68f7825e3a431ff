//! `sidestep trial`.

use crate::sim::summary;
use crate::{config, sidestep};

fn rest_of_line<'a>(text: &'a str, start: &str) -> Vec<&'a str> {
    let rest = text.lines().find_map(|line| line.strip_prefix(start));
    rest.unwrap_or_else(|| panic!("no `{start}` in {text}")).split_whitespace().collect()
}

#[test]
fn the_command_that_it_prints_replays_the_worst_run() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(config().join("lemniscate_obstacle.yaml"), folder.path().join("my.yaml"))
        .unwrap();
    let trial =
        sidestep(folder.path(), &["trial", "my.yaml", "--runs", "6", "--set", "duration=10"]);
    assert!(trial.code == Some(0) && trial.stdout.contains("6 completed"), "{trial:#?}");
    let clearances = rest_of_line(&trial.stdout, "Clearance, m");
    assert!(clearances[0] < clearances[4]);

    let replay = rest_of_line(&trial.stdout, "Replay it with: sidestep");
    assert_eq!(sidestep(folder.path(), &replay).code, Some(0));
    let summary = summary(&folder.path().join(replay.last().unwrap()));
    assert_eq!(format!("{:.3}", summary["min_clearance"].as_f64().unwrap()), clearances[0]);
}

#[test]
fn a_failed_run_exits_with_1_and_a_trial_with_nothing_to_vary_with_2() {
    let trial =
        |options: &[&str]| sidestep(&config(), &[&["trial", "circle.yaml"], options].concat());
    let heavy = trial(&["--runs", "2", "--set", "vehicle={base: cf21, mass: 0.06}"]);
    assert!(heavy.code == Some(1) && heavy.stdout.contains("2 no_lift"), "{heavy:#?}");
    assert_eq!(trial(&["--set", "simulation.model=ideal"]).code, Some(2));
    assert_eq!(trial(&["--runs", "0"]).code, Some(2));
}
