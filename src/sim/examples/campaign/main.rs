//! Flies seeded random courses, and counts broken distances, crashes and completed courses.
//! `docs/simulation.md` has the method.

mod checkpoints;
mod draw;
mod obstacles;
mod passable;
mod paths;
mod verdict;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use indicatif::ProgressBar;
use rayon::prelude::*;
use sidestep_scenario::Scenario;
use sidestep_sim::Conditions;

use crate::draw::Draw;
use crate::paths::RandomPath;
use crate::verdict::{Totals, Verdict};

type Fallible<T> = Result<T, Box<dyn Error + Send + Sync>>;

const AIRFRAMES: [&str; 4] = ["cf21", "cf21_plus", "cf21_thrust_upgrade", "cf21_brushless"];

/// Flies seeded random courses on the realistic model. Exits with 1 on a broken distance, a crash,
/// a failsafe in more than 1 of 1,000 flights, or fewer than 95 % of the passable courses completed.
#[derive(Parser)]
struct Arguments {
    /// The seed of the first flight; the others count up from it
    #[arg(long, default_value_t = 0)]
    first_seed: u64,
    /// How many flights
    #[arg(long, default_value_t = 1000, value_parser = clap::value_parser!(u64).range(1..))]
    flights: u64,
    /// Which form of the law flies
    #[arg(long, default_value = "hardened", value_parser = ["hardened", "published"])]
    law: String,
    /// The command mode [default: either, by seed]
    #[arg(long, value_parser = ["rates", "torque"])]
    command: Option<String>,
    /// Changes a value of every scenario
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Flies nothing, and writes this seed's scenario for `sidestep sim`
    #[arg(long, value_name = "SEED")]
    dump: Option<u64>,
    /// The folder for --dump
    #[arg(long, default_value = "flights/campaign")]
    out: PathBuf,
}

/// Writes the scenario of `seed` into `folder`. The campaign flies what it reads back from there.
fn write_scenario(seed: u64, arguments: &Arguments, folder: &Path) -> Fallible<PathBuf> {
    let mut draw = Draw::new(seed);
    let (vehicle, command) = (draw.one_of(AIRFRAMES), draw.one_of(["rates", "torque"]));
    let (speed, distance) = (draw.between(0.2, 1.5), draw.between(0.1, 0.3));
    // Not Flow: its position drifts without bound, and nothing is promised of it.
    let positioning = match draw.one_of(["mocap", "mocap_position", "lighthouse", "stated"]) {
        "stated" => format!("{{error: {}}}", draw.between(0.005, 0.04)),
        source => source.to_owned(),
    };
    let path = RandomPath::new(&mut draw, speed, &format!("seed_{seed}.csv"));
    if let Some(table) = &path.table {
        fs::write(folder.join(format!("seed_{seed}.csv")), table)?;
    }
    let mut yaml = format!(
        "# Fly it with: sidestep sim seed_{seed}.yaml --seed {seed} --out DIR\n\
         version: 1\nvehicle: {vehicle}\ncommand: {}\nlaw: {}\nsafety: {{distance: {distance}}}\n\
         positioning: {positioning}\npath:\n{}  speed: {speed}\n",
        arguments.command.as_deref().unwrap_or(command),
        arguments.law,
        path.yaml,
    );
    let file = folder.join(format!("seed_{seed}.yaml"));
    let bare = Scenario::parse(&yaml, &file, &[])?;
    let (flight, conditions) = (&bare.flights[0], Conditions::of_trial(&bare, seed));
    yaml += &obstacles::start_and_obstacles(
        &mut draw,
        &flight.course,
        verdict::berth(flight),
        conditions.loss,
    );
    yaml += &nested(&conditions.overrides());
    fs::write(&file, yaml)?;
    Ok(file)
}

/// Overrides as YAML. Those with a common parent must follow each other.
fn nested(overrides: &[String]) -> String {
    let (mut yaml, mut last) = (String::new(), Vec::new());
    for (path, value) in overrides.iter().filter_map(|set| set.split_once('=')) {
        let keys: Vec<_> = path.split('.').collect();
        let shared = keys.iter().zip(&last).take_while(|(key, last)| key == last).count();
        for (depth, key) in keys.iter().enumerate().skip(shared) {
            yaml += &format!("\n{}{key}:", "  ".repeat(depth));
        }
        yaml += &format!(" {value}");
        last = keys;
    }
    yaml + "\n"
}

fn fly(arguments: &Arguments, progress: &ProgressBar) -> Fallible<Vec<Verdict>> {
    let folder = tempfile::tempdir()?;
    let flight = |index| {
        let seed = arguments.first_seed.wrapping_add(index);
        let file = write_scenario(seed, arguments, folder.path())?;
        let verdict = Verdict::fly(&Scenario::load(&file, &arguments.set)?, seed);
        progress.inc(1);
        Ok(verdict)
    };
    (0..arguments.flights).into_par_iter().map(flight).collect()
}

fn run(arguments: &Arguments) -> Fallible<bool> {
    if let Some(seed) = arguments.dump {
        fs::create_dir_all(&arguments.out)?;
        let file = write_scenario(seed, arguments, &arguments.out)?;
        let (file, out) = (file.display(), file.with_extension(""));
        let sets: Vec<_> = arguments.set.iter().map(|set| format!(" --set '{set}'")).collect();
        println!("sidestep sim {file}{} --seed {seed} --out {}", sets.concat(), out.display());
        return Ok(true);
    }
    let progress = ProgressBar::new(arguments.flights);
    let verdicts = fly(arguments, &progress)?;
    progress.finish_and_clear();
    for verdict in verdicts.iter().filter(|verdict| !verdict.is_good()) {
        println!("{verdict}");
    }
    let totals = Totals(&verdicts);
    println!("{totals}");
    Ok(totals.keep_the_promise())
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(kept) => ExitCode::from(u8::from(!kept)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slice_of_the_campaign_keeps_the_promise() {
        let arguments = Arguments::parse_from(["campaign", "--flights", "40"]);
        let verdicts = fly(&arguments, &ProgressBar::hidden()).unwrap();
        verdicts.iter().for_each(|verdict| println!("{verdict}"));
        assert!(Totals(&verdicts).keep_the_promise(), "{}", Totals(&verdicts));
    }

    #[test]
    fn it_does_not_dodge_into_the_dead_end_under_a_moving_cylinder() {
        let arguments = Arguments::parse_from(["campaign", "--first-seed=1009433", "--flights=1"]);
        let verdicts = fly(&arguments, &ProgressBar::hidden()).unwrap();
        assert!(Totals(&verdicts).keep_the_promise(), "{}", verdicts[0]);
    }

    #[test]
    fn no_course_leaves_the_stated_ranges() {
        let (arguments, folder) =
            (Arguments::parse_from(["campaign"]), tempfile::tempdir().unwrap());
        for seed in 0..100 {
            let file = write_scenario(seed, &arguments, folder.path()).unwrap();
            let scenario = Scenario::load(&file, &[]).unwrap();
            let flight = &scenario.flights[0];
            assert!((1..=8).contains(&scenario.obstacles.len()));
            for body in scenario.bodies() {
                assert!(body.velocity.norm() <= flight.course.speed / 2.0);
                assert!(body.after(0.0).distance(&flight.start) > flight.settings.distance);
            }
        }
    }
}
