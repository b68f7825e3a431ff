//! `sidestep compare`: the firmware's controllers and ours, on one sequence of position steps.

mod firmware;
mod metrics;
mod operator;
mod ours;

mod plot;
mod results;
mod run;

use std::path::{Path, PathBuf};

use sidestep_link::{LinkError, Uri};
use sidestep_scenario::Scenario;

use self::operator::Operator;
use self::run::{Controller, ControllerRun, Steps, StepsEnding};
use crate::failure::Failure;
use crate::output::say;

const EXAMPLES: &str = "\
Examples:
  sidestep compare --uri udp://127.0.0.1:19850
  sidestep compare --uri udp://127.0.0.1:19850 --controllers ours,pid --set command=torque
  sidestep compare --uri radio://0/80/2M/E7E7E7E7E7 my_steps.yaml --out flights/steps

On radio:// and usb:// it asks before each take-off. Ctrl-C lands; a second one stops the motors.";

/// Fly position steps with the firmware's controllers and with ours, then tabulate and plot them
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A scenario with setpoints and no obstacles [default: five steps of 0.5 to 0.7 m]
    scenario: Option<PathBuf>,
    /// The vehicle: radio://, usb:// or udp://
    #[arg(long)]
    uri: Uri,
    /// Change a value of the scenario
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// Which fly, in this order
    #[arg(long, value_delimiter = ',', default_value = "ours,pid,brescianini,mellinger,indi")]
    controllers: Vec<Controller>,
    /// The folder for the table, the plot and the samples
    #[arg(long, value_name = "DIR", default_value = "comparison")]
    out: PathBuf,
    /// Replace a comparison that is already there
    #[arg(long)]
    force: bool,
}

#[derive(Debug, thiserror::Error)]
#[error("the take-off was not confirmed, so nothing flew")]
struct NotConfirmed;

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let scenario = match &arguments.scenario {
        Some(file) => Scenario::load(file, &arguments.overrides),
        None => {
            Scenario::parse(include_str!("steps.yaml"), Path::new("steps"), &arguments.overrides)
        }
    }
    .map_err(Failure::refused)?;
    let steps = Steps::new(&scenario).map_err(Failure::refused)?;
    results::check_free(&arguments.out, arguments.force).map_err(Failure::refused)?;

    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runs = runtime.map_err(Failure::fault)?.block_on(fly_all(&arguments, &scenario, &steps))?;
    say!("{}", results::table(&runs, &steps));
    say!("The plot is {}", arguments.out.join(results::PLOT).display());
    if runs.iter().any(|run| run.ending == StepsEnding::Interrupted) {
        return Err(Failure::Flight);
    }
    Ok(())
}

/// Flies each controller in turn, and writes the files after each flight. An error before the first
/// flight refuses the whole comparison.
async fn fly_all(
    arguments: &Arguments,
    scenario: &Scenario,
    steps: &Steps,
) -> Result<Vec<ControllerRun>, Failure> {
    let (uri, mut operator) = (&arguments.uri, Operator::listen());
    let mut runs = Vec::new();
    for &controller in &arguments.controllers {
        let name = controller.name();
        let goes_ahead = uri.is_simulated() || operator.confirms(name, steps).await;
        let run = if goes_ahead && !operator.wants_landing() {
            eprintln!("{name}: flying {} steps in {:.0} s", steps.count(), steps.duration());
            let flown = match controller.in_firmware() {
                None => ours::fly(uri, scenario, steps, &operator).await,
                Some(which) => firmware::fly(uri, which, steps, &operator).await,
            };
            match flown {
                Ok((samples, ending)) => ControllerRun { controller, samples, ending },
                Err(error) if runs.is_empty() => return Err(failure(error)),
                Err(error) => {
                    ControllerRun::not_flown(controller, StepsEnding::NotFlown(error.to_string()))
                }
            }
        } else if runs.is_empty() {
            return Err(Failure::refused(NotConfirmed));
        } else {
            ControllerRun::not_flown(controller, StepsEnding::Interrupted)
        };
        eprintln!("{name}: {}", run.ending);
        runs.push(run);
        results::write(&arguments.out, &runs, steps).map_err(Failure::fault)?;
    }
    Ok(runs)
}

fn failure(error: LinkError) -> Failure {
    if error.is_refusal() { Failure::refused(error) } else { Failure::fault(error) }
}
