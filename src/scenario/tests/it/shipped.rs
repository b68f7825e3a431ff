//! The scenarios in `config/`, the JSON Schema and the reference.

use std::fs;
use std::path::{Path, PathBuf};

use sidestep_scenario::{Scenario, json_schema};

use crate::{CIRCLE, config};

pub fn scenarios() -> Vec<PathBuf> {
    let files = fs::read_dir(config()).unwrap().map(|entry| entry.unwrap().path());
    let is_scenario = |file: &PathBuf| {
        fs::read_to_string(file).is_ok_and(|text| text.contains("$schema=scenario.schema.json"))
    };
    let mut files: Vec<_> = files.filter(is_scenario).collect();
    files.sort();
    assert!(files.len() >= 10);
    files
}

/// Writes what a record holds of `scenario` into `folder`, and loads that.
pub fn through_record(scenario: &Scenario, folder: &Path) -> Scenario {
    for (source, name) in scenario.files() {
        fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        fs::copy(source, folder.join(name)).unwrap();
    }
    fs::write(folder.join("scenario.yaml"), scenario.resolved_yaml()).unwrap();
    Scenario::load(&folder.join("scenario.yaml"), &[]).unwrap()
}

#[test]
fn no_shipped_scenario_has_a_warning() {
    for file in scenarios() {
        assert_eq!(Scenario::load(&file, &[]).unwrap().warnings(), []);
    }
}

#[test]
fn the_resolved_scenario_loads_to_the_same_flights_from_a_record() {
    for file in scenarios() {
        let (first, record) = (Scenario::load(&file, &[]).unwrap(), tempfile::tempdir().unwrap());
        let again = through_record(&first, record.path());
        assert_eq!(again.resolved_yaml(), first.resolved_yaml());
        assert_eq!((&again.obstacles, again.simulation), (&first.obstacles, first.simulation));
        for (a, b) in again.flights.iter().zip(&first.flights) {
            assert_eq!((&a.settings, &a.spec, a.start), (&b.settings, &b.spec, b.start));
        }
    }
}

#[test]
fn two_files_of_one_name_stay_apart_in_a_record() {
    let folder = tempfile::tempdir().unwrap();
    let mut text = format!("{CIRCLE}obstacles:\n");
    for (name, point) in [("a", "1 1 1"), ("b", "2 2 2")] {
        fs::create_dir(folder.path().join(name)).unwrap();
        fs::write(folder.path().join(name).join("c.xyz"), point).unwrap();
        text += &format!("  - {{type: cloud, file: {name}/c.xyz}}\n");
    }
    let first = Scenario::parse(&text, &folder.path().join("s.yaml"), &[]).unwrap();
    assert_ne!(first.obstacles[0], first.obstacles[1]);
    assert_eq!(through_record(&first, &folder.path().join("record")).obstacles, first.obstacles);
}

#[test]
fn the_shipped_json_schema_is_current() {
    let shipped = fs::read_to_string(config().join("scenario.schema.json")).unwrap();
    assert!(shipped == json_schema(), "run `sidestep schema > config/scenario.schema.json`");
}

#[test]
fn the_reference_names_every_key() {
    let read = |page| fs::read_to_string(config().join(format!("../docs/{page}.md"))).unwrap();
    let reference =
        ["scenario", "paths", "obstacles", "pads", "clouds", "worlds"].map(read).concat();
    let mut pending: Vec<serde_json::Value> = vec![serde_json::from_str(&json_schema()).unwrap()];
    while let Some(schema) = pending.pop() {
        for (key, inner) in schema["properties"].as_object().into_iter().flatten() {
            assert!(reference.contains(&format!("{key}`")), "the reference lacks `{key}`");
            pending.push(inner.clone());
        }
        pending.extend(schema.get("items").cloned());
        pending.extend(schema["anyOf"].as_array().into_iter().flatten().cloned());
    }
}
