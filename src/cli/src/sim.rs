//! `sidestep sim`: flies a scenario in process, and writes its record.

use std::path::PathBuf;
use std::time::Duration;

use indicatif::ProgressBar;
use sidestep_record::{Existing, Origin, Recorder, write_bag};
use sidestep_scenario::Scenario;
use sidestep_sim::{Conditions, Observation, Run};

use crate::failure::Failure;
use crate::input::{ScenarioArguments, warn};
use crate::output::say;

/// The time limit for checking before the flight that the goals can be reached. A search that has
/// begun is finished.
const PATIENCE: Duration = Duration::from_secs(5);

/// Fly a scenario in simulation, faster than real time, and write its record
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sidestep sim my.yaml --out flights/a                          then open flights/a/report.html
  sidestep sim my.yaml --out flights/b --set path.speed=0.8     the same, faster
  sidestep sim my.yaml --out flights/c --trial --seed 17        replay run 17 of `sidestep trial`")]
pub struct Arguments {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// The folder for the record
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Picks the noise, the lost packets and the vehicle's hidden mismatch
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Also draw the link, the vehicle and the air from the seed, as `sidestep trial` does
    #[arg(long)]
    trial: bool,
    /// Replace the record that DIR holds
    #[arg(long)]
    force: bool,
    /// Also write flight.mcap, a ROS 2 bag
    #[arg(long)]
    mcap: bool,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments { scenario: input, out, seed, .. } = arguments;
    let mut scenario = input.load_for_simulation()?;
    warn(&scenario.goal_warnings(&scenario.goals(0..scenario.flights.len(), PATIENCE)));
    if arguments.trial {
        // The drawn conditions are applied as overrides, so that the record's scenario has them.
        let drawn = Conditions::of_trial(&scenario, seed).overrides();
        let overrides = [&input.overrides[..], &drawn].concat();
        scenario = Scenario::load(&input.file, &overrides).map_err(Failure::refused)?;
    }

    let existing = if arguments.force { Existing::Replace } else { Existing::Refuse };
    let mut recorder = Recorder::create(&out, &scenario, Origin::Simulation { seed }, existing)?;
    let progress = ProgressBar::new_spinner();
    let run = Run::new(&scenario, &Conditions::from(&scenario.simulation), seed);
    for (count, Observation { vehicle, sample, event, route, .. }) in run.enumerate() {
        if let Some(route) = route {
            recorder.set_route(vehicle, sample.state.time, route);
        }
        recorder.push(vehicle, &sample)?;
        if let Some(event) = event {
            recorder.event(vehicle, sample.state.time, event)?;
        }
        if count % 100 == 99 {
            progress.set_message(format!("{:.0} s: {}", sample.state.time, sample.status.phase));
        }
    }
    progress.set_message("writing the report");
    let summary = recorder.finish()?;
    progress.finish_and_clear();

    say!("{summary}");
    if arguments.mcap {
        say!("Bag: {}", write_bag(&out)?.display());
    }
    if summary.passed { Ok(()) } else { Err(Failure::Flight) }
}
