//! `sidestep schema`.

use std::io::Write;

use crate::failure::Failure;

/// Print the JSON Schema of a scenario, for completion in editors
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sidestep schema > scenario.schema.json")]
pub struct Arguments {}

pub fn run(_: Arguments) -> Result<(), Failure> {
    std::io::stdout().write_all(sidestep_scenario::json_schema().as_bytes()).map_err(Failure::fault)
}
