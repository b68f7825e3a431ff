//! Runs the pilot: a command for each state from the bridge. It exits when the flight is done.

mod action;
mod blindness;
mod clearance;
mod control_loop;
mod encoded;
mod intents;
mod journal;
mod paths;
mod peers;
mod planning;
mod routes;
mod services;
mod smoothing;
mod states;
mod status;
mod surroundings;
mod team;
mod velocity;
mod worker;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use sidestep_nodes::{Failure, Node};
use sidestep_pilot::{Actuation, Outcome, Reason};
use sidestep_record::{Distance, Ending, Existing, RecordError};

use crate::control_loop::ControlLoop;
use crate::journal::{Destination, Journal};

/// The time limit for checking before the flight that the goals can be reached. A search that has
/// begun is finished.
const PATIENCE: Duration = Duration::from_secs(2);

fn main() -> ExitCode {
    sidestep_nodes::run("controller", fly)
}

fn fly(node: &mut Node) -> Result<(), Failure> {
    let (scenario, vehicle) = node.scenario()?;
    let autostart =
        node.parameter("autostart", false, "Whether to take off without a call to `start`.")?;
    let out = node.parameter("out", String::new(), "The folder for the record. Empty for none.")?;
    let force = node.parameter("force", false, "Whether to replace a record that is in `out`.")?;
    let mcap = node.parameter("mcap", false, "Whether the record also gets an MCAP bag.")?;
    let reference = node.parameter(
        "reference",
        false,
        "Whether the vehicle follows the command's reference in place of its thrust and rates.",
    )?;

    node.listen_to_gamepad()?;

    if vehicle == 0 {
        scenario.drift_warning().inspect(|warning| tracing::warn!("{warning}"));
    }
    for warning in scenario.goal_warnings(&scenario.goals([vehicle], PATIENCE)) {
        tracing::warn!("{warning}");
    }

    let mut settings = scenario.flights[vehicle].settings.clone();
    settings.actuation =
        if reference { Actuation::Reference } else { scenario.flights[vehicle].command };
    settings.is_onboard &= !reference;
    let folder = Some(PathBuf::from(&out)).filter(|_| !out.is_empty());
    let existing = if force { Existing::Replace } else { Existing::Refuse };
    let destination =
        |folder| Destination { folder, existing, scenario: scenario.clone(), vehicle };
    let journal =
        Journal::start(scenario.flights[vehicle].clone(), folder.clone().map(destination));

    let control = ControlLoop::new(node, &scenario, vehicle, settings, journal, autostart)?;
    drop(scenario);
    let (outcome, journal) = control.run(node)?;

    let summary = journal.finish().map_err(failure)?;
    if let Some(folder) = folder.filter(|_| summary.is_some()) {
        tracing::info!("the record is in {}", folder.display());
        if mcap {
            sidestep_record::write_bag(&folder).map_err(failure)?;
        }
    }
    let went_well = summary.is_none_or(|score| {
        !score.crashed && score.distance != Distance::Broken && score.outcome != Ending::Incomplete
    });
    match outcome {
        Outcome::Completed | Outcome::Aborted(Reason::Requested) if went_well => Ok(()),
        _ => Err(Failure::Flight),
    }
}

fn failure(error: RecordError) -> Failure {
    if error.is_refusal() { Failure::refused(error) } else { Failure::fault(error) }
}
