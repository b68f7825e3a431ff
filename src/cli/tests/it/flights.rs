//! Every scenario that is shipped flies.

use std::fs;
use std::path::Path;

use crate::{config, sidestep};

/// Flies `scenario` into `out`, and gives the record's `flight.csv`.
#[track_caller]
fn fly(scenario: &Path, out: &Path) -> String {
    let run =
        sidestep(&config(), &["sim", scenario.to_str().unwrap(), "--out", out.to_str().unwrap()]);
    // A scenario with `sources` is told that only the nodes read them.
    let is_quiet = run.stderr.lines().all(|line| line.contains("only the ROS 2 nodes read"));
    assert!(run.code == Some(0) && is_quiet, "{}: {run:#?}", scenario.display());
    fs::read_to_string(out.join("flight.csv")).unwrap()
}

#[test]
fn every_scenario_in_config_completes_and_keeps_its_distance() {
    let files = fs::read_dir(config()).unwrap().map(|entry| entry.unwrap().path());
    let scenarios: Vec<_> =
        files.filter(|file| file.extension() == Some("yaml".as_ref())).collect();
    assert!(scenarios.len() >= 10);
    for scenario in scenarios {
        fly(&scenario, tempfile::tempdir().unwrap().path());
    }
}

#[test]
fn what_init_writes_completes() {
    let folder = tempfile::tempdir().unwrap();
    let advice = sidestep(folder.path(), &["init"]).stdout;
    let (_, command) = advice.split_once("Fly it: sidestep ").unwrap();
    let run = sidestep(folder.path(), &Vec::from_iter(command.split_whitespace()));
    assert_eq!(run.code, Some(0), "{run:#?}");
}

#[test]
fn a_record_flies_again_to_the_same_states_without_the_files_that_it_came_from() {
    let folder = tempfile::tempdir().unwrap();
    let [source, first, again] = ["source", "first", "again"].map(|name| folder.path().join(name));
    fs::create_dir(&source).unwrap();
    for name in ["cloud.yaml", "arch.xyz"] {
        fs::copy(config().join(name), source.join(name)).unwrap();
    }
    let flown = fly(&source.join("cloud.yaml"), &first);
    fs::remove_dir_all(source).unwrap();
    assert!(fly(&first.join("scenario.yaml"), &again) == flown);
}
