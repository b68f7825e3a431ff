//! `sidestep report`: judges a record anew, and rebuilds its report.

use std::path::PathBuf;

use sidestep_record::{add_truth, write_bag, write_report};

use crate::failure::Failure;
use crate::output::say;

/// Rebuild the summary and the report from a record, even one that was cut short
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  sidestep report flights/a            write flights/a/summary.json and report.html
  sidestep report flights/a --mcap     and a ROS 2 bag, flights/a/flight.mcap")]
pub struct Arguments {
    /// A record's folder, or a folder with one record for each vehicle of a flight
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Judge a flight through the nodes on the true states that `sidestep vehicle` logged
    #[arg(long, value_name = "LOG")]
    truth: Option<PathBuf>,
    /// Also write flight.mcap, a ROS 2 bag
    #[arg(long)]
    mcap: bool,
    /// Exit with code 1 if the flight failed
    #[arg(long)]
    verdict: bool,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let folder = &arguments.folder;
    if let Some(log) = &arguments.truth {
        add_truth(folder, log)?;
    }
    let summary = write_report(folder)?;
    say!("{summary}");
    if arguments.mcap {
        say!("Bag: {}", write_bag(folder)?.display());
    }
    if arguments.verdict && !summary.passed { Err(Failure::Flight) } else { Ok(()) }
}
