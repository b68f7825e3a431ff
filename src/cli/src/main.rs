//! `sidestep`: checks, simulates and reports on flights, with no ROS present.
//!
//! Each subcommand is one module, with its `Arguments` and a `run` that takes them. Its help text
//! and its examples stand on the `Arguments`.

mod check;
mod compare;
mod failure;
mod gazebo;
mod init;
mod input;
mod output;
mod report;
mod schema;
mod sim;
mod trial;
mod vehicle;
mod world;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::failure::Failure;

const AFTER_HELP: &str = "\
Examples:
  sidestep init my.yaml                    write a commented scenario
  sidestep check my.yaml                   look for mistakes without flying
  sidestep sim my.yaml --out flights/a     fly it, then open flights/a/report.html
  sidestep trial my.yaml --runs 100        fly it over a spread of vehicles and links

Exit codes:
  0  success
  1  the flight failed: a broken distance, a crash or an abort
  2  the input was refused";

/// Flies a Crazyflie along a path and around obstacles.
#[derive(Parser)]
#[command(name = "sidestep", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Init(init::Arguments),
    Check(check::Arguments),
    Sim(sim::Arguments),
    Trial(trial::Arguments),
    Vehicle(vehicle::Arguments),
    Gazebo(gazebo::Arguments),
    Report(report::Arguments),
    Compare(compare::Arguments),
    World(world::Arguments),
    Schema(schema::Arguments),
}

fn run(command: Command) -> Result<(), Failure> {
    match command {
        Command::Init(arguments) => init::run(arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Sim(arguments) => sim::run(arguments),
        Command::Trial(arguments) => trial::run(arguments),
        Command::Vehicle(arguments) => vehicle::run(arguments),
        Command::Gazebo(arguments) => gazebo::run(arguments),
        Command::Report(arguments) => report::run(arguments),
        Command::Compare(arguments) => compare::run(arguments),
        Command::World(arguments) => world::run(arguments),
        Command::Schema(arguments) => schema::run(arguments),
    }
}

fn main() -> ExitCode {
    match run(Cli::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.announce(),
    }
}
