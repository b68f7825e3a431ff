//! Scenarios, from their text to the types that fly.

mod camera;
mod commanded;
mod downwash;
mod forms;
mod goals;
mod keys;
mod maps;
mod obstacle_files;
mod overrides;
mod properties;
mod refusals;
mod shipped;
mod timing;
mod tolerances;
mod trajectories;
mod truth;
mod warnings;
mod waypoints;
mod worlds;

use std::fs;
use std::path::{Path, PathBuf};

use sidestep_scenario::{Scenario, ScenarioError};

const CIRCLE: &str = "path: {x: cos(s), y: sin(s), z: 1}\n";

fn config() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../config")
}

/// As if `text` were `test.yaml`, beside the shipped scenarios.
fn parse_with(text: &str, overrides: &[&str]) -> Result<Scenario, ScenarioError> {
    let overrides: Vec<_> = overrides.iter().map(ToString::to_string).collect();
    Scenario::parse(text, &config().join("test.yaml"), &overrides)
}

#[track_caller]
fn parse(text: &str) -> Scenario {
    parse_with(text, &[]).unwrap_or_else(|error| panic!("{error}"))
}

/// Loads the first of `files`, from a folder that holds them all.
fn load(files: &[(&str, &[u8])]) -> Result<Scenario, ScenarioError> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    Scenario::load(&folder.path().join(files[0].0), &[])
}

#[track_caller]
fn assert_says(message: &impl ToString, parts: &[&str]) {
    let message = message.to_string();
    for part in parts {
        assert!(message.contains(part), "`{part}` is not in:\n{message}");
    }
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}
