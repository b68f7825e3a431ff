//! `sidestep trial`: flies a scenario many times, over a spread of vehicles and links.

use std::collections::BTreeMap;

use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use sidestep_record::{Distance, Score};
use sidestep_scenario::{Model, Scenario};
use sidestep_sim::{Conditions, Run};

use crate::failure::Failure;
use crate::input::ScenarioArguments;
use crate::output::{for_shell, say};

/// Fly a scenario many times, over a spread of vehicles and links
#[derive(clap::Args)]
#[command(after_help = "\
Each run draws from its seed:
  the link      a delay of 5 to 60 ms, and up to 30 % loss
  the vehicle   a thrust scale of 0.85 to 1.15, a mass within 5 %, a motor lag of 30 to 95 ms, and
                a centre of mass up to 2.5 mm off
  the air       up to 1 m/s of wind, with gusts of up to 0.2 m/s
  the estimate  in half of the runs, a velocity bias of up to 0.1 m/s, a wandering velocity error of
                up to 0.04 m/s, a tilt bias of up to 25 mrad, and the stated positioning.error
The exit code is 1 if any run fails.

Examples:
  sidestep trial my.yaml --runs 100
  sidestep trial my.yaml --runs 100 --set vehicle=cf21_brushless")]
pub struct Arguments {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// How many flights
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    runs: u64,
    /// The seed of the first run; the others count up from it
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

#[derive(Debug, thiserror::Error)]
#[error("the ideal model has no link or mismatch to vary: add --set simulation.model=realistic")]
struct NothingToVary;

/// One vehicle's flight in one run.
struct TrialFlight {
    seed: u64,
    conditions: Conditions,
    score: Score,
}

impl TrialFlight {
    /// Larger is worse: a crash, a broken distance, any other failure, then the nearer approach, or
    /// with no obstacles the larger path error.
    fn badness(&self) -> (bool, bool, bool, f64) {
        let Score { crashed, distance, passed, min_clearance, path_error_rms, .. } = self.score;
        let measure = min_clearance.map(|clearance| -clearance).or(path_error_rms);
        (
            crashed,
            distance == Distance::Broken,
            !passed,
            measure.filter(|x| x.is_finite()).unwrap_or(0.0),
        )
    }
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let scenario = arguments.scenario.load_for_simulation()?;
    if scenario.simulation.model == Model::Ideal {
        return Err(Failure::refused(NothingToVary));
    }
    let flights = fly(&scenario, arguments.seed, arguments.runs);

    let mut outcomes = BTreeMap::<_, usize>::new();
    flights.iter().for_each(|flown| *outcomes.entry(flown.score.outcome.name()).or_default() += 1);
    let outcomes: Vec<_> = outcomes.iter().map(|(name, count)| format!("{count} {name}")).collect();
    let count =
        |test: fn(&Score) -> bool| flights.iter().filter(|flown| test(&flown.score)).count();
    say!("{} flights: {}", flights.len(), outcomes.join(", "));
    say!(
        "The distance of {:.3} m broke in {}, and {} crashed.\n",
        flights[0].score.safety_distance,
        count(|score| score.distance == Distance::Broken),
        count(|score| score.crashed),
    );

    say!("{:24}{:>8}{:>8}{:>8}{:>8}{:>8}", "", "least", "5 %", "median", "95 %", "most");
    print_spread("Clearance, m", &flights, |score| score.min_clearance);
    print_spread("Path flown, share", &flights, |score| Some(score.path_flown));
    print_spread("Path error, m RMS", &flights, |score| score.path_error_rms);
    print_spread("Touchdown, m/s", &flights, |score| score.touchdown_speed);

    let worse = |a, b| if TrialFlight::badness(b) > TrialFlight::badness(a) { b } else { a };
    print_worst(flights.iter().fold(&flights[0], worse), &arguments.scenario);
    if count(|score| !score.passed) == 0 { Ok(()) } else { Err(Failure::Flight) }
}

fn fly(scenario: &Scenario, first_seed: u64, runs: u64) -> Vec<TrialFlight> {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {eta} left");
    let progress = ProgressBar::new(runs).with_style(style.expect("the template is well formed"));
    let run = |index| {
        let seed = first_seed.wrapping_add(index);
        let conditions = Conditions::of_trial(scenario, seed);
        let scores = Run::new(scenario, &conditions, seed).scores();
        progress.inc(1);
        scores.into_iter().map(move |score| TrialFlight { seed, conditions, score })
    };
    let flights = (0..runs).into_par_iter().flat_map_iter(run).collect();
    progress.finish_and_clear();
    flights
}

fn print_spread(title: &str, flights: &[TrialFlight], measure: fn(&Score) -> Option<f64>) {
    let mut values: Vec<_> = flights.iter().filter_map(|flown| measure(&flown.score)).collect();
    values.sort_by(f64::total_cmp);
    if let Some(last) = values.len().checked_sub(1) {
        let quantile =
            |share: f64| format!("{:8.3}", values[(share * last as f64).round() as usize]);
        say!("{title:24}{}", [0.0, 0.05, 0.5, 0.95, 1.0].map(quantile).concat());
    }
}

fn print_worst(TrialFlight { seed, conditions, score }: &TrialFlight, input: &ScenarioArguments) {
    say!(
        "\nThe worst run is seed {seed}: {}, with {:.0} ms of delay, {:.0} % loss, \
         thrust at {:.2} and {:.2} m/s of wind.",
        score.outcome.name(),
        conditions.delay * 1e3,
        conditions.loss * 1e2,
        conditions.thrust_scale,
        conditions.wind.norm(),
    );
    let file = for_shell(&input.file.to_string_lossy());
    let sets: Vec<_> =
        input.overrides.iter().map(|set| format!(" --set {}", for_shell(set))).collect();
    say!(
        "Replay it with: sidestep sim {file}{} --trial --seed {seed} --out flights/seed_{seed}",
        sets.concat()
    );
}
