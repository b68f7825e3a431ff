//! `sidestep gazebo`: gets Gazebo ready, so that a flight need not wait for that.

use sidestep_sim::Installation;

use crate::failure::Failure;
use crate::output::say;

/// Find Gazebo Harmonic or fetch conda-forge's, and build Sidestep's plugin for it
#[derive(clap::Args)]
#[command(after_help = "\
A flight in Gazebo does this by itself. The exit code is 2 where Gazebo cannot be had.

Examples:
  sidestep gazebo                      before going offline")]
pub struct Arguments {}

pub fn run(_: Arguments) -> Result<(), Failure> {
    let installation = Installation::prepare().map_err(|error| {
        if error.is_refusal() { Failure::refused(error) } else { Failure::fault(error) }
    })?;
    say!("{installation}");
    Ok(())
}
