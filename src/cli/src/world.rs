//! `sidestep world`.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use sidestep_scenario::sdf;

use crate::failure::Failure;
use crate::input::ScenarioArguments;
use crate::output::note;

const AFTER_HELP: &str = "\
Examples:
  sidestep world my.yaml > my.sdf                    then: gz sim my.sdf
  sidestep world my.yaml --meshes meshes > my.sdf    keep its mesh files beside it";

/// Print a scenario's floor, wind and obstacles as a Gazebo world (SDF)
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Arguments {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// The folder for any mesh files that the world needs [default: ~/.cache/sidestep/meshes]
    #[arg(long, value_name = "DIR")]
    meshes: Option<PathBuf>,
    /// The world's name, which Gazebo puts in its topics [default: the scenario's name]
    #[arg(long, value_parser = clap::builder::NonEmptyStringValueParser::new())]
    name: Option<String>,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let scenario = arguments.scenario.load_for_simulation()?;
    let name = arguments.name.as_deref().unwrap_or(scenario.name());
    let meshes = arguments.meshes.unwrap_or_else(|| cache().join("sidestep/meshes"));
    let world = sdf::world(&scenario, name, &meshes).map_err(Failure::fault)?;
    world.warnings.iter().for_each(|warning| note!("warning: {warning}"));
    match std::io::stdout().write_all(world.text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::fault(error)),
        _ => Ok(()),
    }
}

fn cache() -> PathBuf {
    let named = std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    named.unwrap_or_else(|| std::env::home_dir().unwrap_or_default().join(".cache"))
}
