//! The arguments that name a scenario.

use std::path::PathBuf;

use sidestep_scenario::{Scenario, Warning};

use crate::failure::Failure;

/// A scenario's file, and changes to it.
#[derive(clap::Args)]
pub struct ScenarioArguments {
    /// The scenario's YAML file
    #[arg(value_name = "SCENARIO")]
    pub file: PathBuf,
    /// Override a value, as in path.speed=0.5 or obstacles.0.radius=0.1; null removes a key
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub overrides: Vec<String>,
}

impl ScenarioArguments {
    /// Loads the scenario, and prints its warnings to standard error.
    pub fn load(&self) -> Result<Scenario, Failure> {
        let scenario = Scenario::load(&self.file, &self.overrides).map_err(Failure::refused)?;
        warn(&scenario.warnings());
        Ok(scenario)
    }

    /// As [`Self::load`], and says what a simulation leaves out.
    pub fn load_for_simulation(&self) -> Result<Scenario, Failure> {
        let scenario = self.load()?;
        for source in &scenario.sources {
            let topic = &source.topic;
            eprintln!(
                "warning: only the ROS 2 nodes read `{topic}`, so its obstacles are left out"
            );
        }
        if scenario.flights.iter().any(|flight| flight.settings.commanded.is_some()) {
            eprintln!(
                "warning: only the ROS 2 nodes read `cmd_vel`, so here the vehicle only hovers"
            );
        }
        Ok(scenario)
    }
}

/// Prints `warnings` to standard error.
pub fn warn(warnings: &[Warning]) {
    warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
}
