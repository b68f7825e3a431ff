//! A scenario in which each vehicle has one goal, and what is asked of its flight.

use std::borrow::Cow;
use std::path::PathBuf;

/// How near to its goal a vehicle must be in a hall or a forest, in m.
const TOLERANCE: f64 = 0.1;

#[derive(Clone)]
pub struct Problem {
    /// The scenario's file. That of a random problem need not exist.
    pub file: PathBuf,
    pub yaml: String,
    /// Of the simulation's noise.
    pub seed: u64,
    /// A vehicle has arrived within this of its goal, in m.
    pub tolerance: f64,
    /// When the last vehicle must have arrived, in s from the start of the run.
    pub time_max: Option<f64>,
}

impl Problem {
    /// `yaml` has no `duration`. The flight gets one that shows by how much a late vehicle is late.
    pub fn random(kind: &str, seed: u64, yaml: &str, time_max: f64) -> Self {
        let duration = (2.0 * time_max).ceil();
        let yaml = format!(
            "# The vehicle is to stay within {TOLERANCE} m of its goal from {time_max:.1} s on.\n\
             version: 1\nduration: {duration}\n{yaml}"
        );
        let file = format!("{kind}_{seed}.yaml").into();
        Self { file, yaml, seed, tolerance: TOLERANCE, time_max: Some(time_max) }
    }

    pub fn name(&self) -> Cow<'_, str> {
        self.file.file_stem().unwrap_or_default().to_string_lossy()
    }
}
