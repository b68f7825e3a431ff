//! Gazebo worlds, read and written.

mod files;
mod poses;
mod refusals;
mod shapes;
mod written;

use std::fs;
use std::path::Path;

use sidestep_control::Vector;
use sidestep_scenario::{Scenario, ScenarioError, clearance};

use crate::CIRCLE;

const BALL: &str = "<sphere><radius>0.1</radius></sphere>";

/// A link with one collision of `shape`, after `inner`.
fn link(inner: &str, shape: &str) -> String {
    let collision = format!("<collision name='c'><geometry>{shape}</geometry></collision>");
    format!("<link name='l'>{inner}{collision}</link>")
}

fn model(name: &str, inner: &str, shape: &str) -> String {
    format!("<model name='{name}'>{inner}{}</model>", link("", shape))
}

fn world(inner: &str) -> String {
    format!("<sdf version='1.9'>\n<world name='w'>\n{inner}\n</world></sdf>")
}

fn write(folder: &Path, files: &[(&str, &str)]) {
    for (name, text) in files {
        fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        fs::write(folder.join(name), text).unwrap();
    }
}

/// A scenario in `folder` whose obstacle is the world `file`, with more `keys`.
fn load_in(folder: &Path, file: &str, keys: &str) -> Result<Scenario, ScenarioError> {
    let text = format!("{CIRCLE}obstacles: [{{type: world, file: {file}, {keys}}}]");
    Scenario::parse(&text, &folder.join("s.yaml"), &[])
}

/// The world of `inner`, beside `files`.
fn load(inner: &str, keys: &str, files: &[(&str, &str)]) -> Result<Scenario, ScenarioError> {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), &[&[("w.sdf", world(inner).as_str())], files].concat());
    load_in(folder.path(), "w.sdf", keys)
}

#[track_caller]
fn read(inner: &str, keys: &str, files: &[(&str, &str)]) -> Scenario {
    load(inner, keys, files).unwrap_or_else(|error| panic!("{error}"))
}

fn distance(scenario: &Scenario, point: [f64; 3]) -> f64 {
    clearance(&scenario.obstacles, 0.0, &Vector::from(point), None)
}

#[track_caller]
fn assert_distance(scenario: &Scenario, point: [f64; 3], expected: f64) {
    let found = distance(scenario, point);
    assert!((found - expected).abs() < 1e-6, "{found} m from {point:?}, not {expected}");
}

/// That the scenario has a [`BALL`] at each of `centers`.
#[track_caller]
fn assert_balls(scenario: &Scenario, centers: &[[f64; 3]]) {
    centers.iter().for_each(|&center| assert_distance(scenario, center, -0.1));
}

fn warnings(scenario: &Scenario) -> String {
    scenario.warnings().iter().map(|warning| format!("{warning}\n")).collect()
}
