//! Flies problems in which each vehicle has one goal, and holds the time, the distance and the
//! downwash against their targets. `docs/simulation.md` has the method.

mod arrival;
mod downwash;
#[expect(dead_code, reason = "the campaign draws more kinds of value")]
#[path = "../campaign/draw.rs"]
mod draw;
mod fallible;
mod forest;
mod hall;
mod problem;
mod public;
mod report;
mod shortest;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

use clap::Parser;
use indicatif::ProgressBar;
use rayon::prelude::*;

use crate::fallible::Fallible;
use crate::problem::Problem;
use crate::report::Report;

/// Flies public planning problems, random halls and random forests on the realistic model. Exits
/// with 1 if one of them misses its target.
#[derive(Parser)]
struct Arguments {
    /// The public problems [default, without --halls and --forests: $SIDESTEP_SAMPLES/benchmarks]
    folder: Option<PathBuf>,
    /// Flies only the problems whose name has this in it
    #[arg(long, value_name = "SUBSTRING", default_value = "")]
    only: String,
    /// The first seed; the others count up from it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// With how many seeds each public problem is flown
    #[arg(long, value_name = "COUNT", default_value_t = 1)]
    seeds: u64,
    /// Flies so many random halls, one for each seed
    #[arg(long, value_name = "COUNT", default_value_t = 0)]
    halls: u64,
    /// Flies so many random forests, one for each seed
    #[arg(long, value_name = "COUNT", default_value_t = 0)]
    forests: u64,
    /// Changes a value of every scenario
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Flies nothing, and writes the halls and the forests into this folder for `sidestep sim`
    #[arg(long, value_name = "FOLDER", conflicts_with = "folder")]
    dump: Option<PathBuf>,
}

fn problems(arguments: &Arguments) -> Fallible<Vec<Problem>> {
    let seeds = |count| (0..count).map(|index| arguments.seed.wrapping_add(index));
    let mut problems: Vec<_> = seeds(arguments.halls).map(hall::draw).collect();
    problems.extend(seeds(arguments.forests).map(forest::draw));
    let mut folder = arguments.folder.clone();
    if folder.is_none() && problems.is_empty() {
        if arguments.dump.is_some() {
            return Err("--dump needs --halls or --forests".into());
        }
        let samples = env::var_os("SIDESTEP_SAMPLES");
        let samples = samples.ok_or("name a folder of problems, or set SIDESTEP_SAMPLES")?;
        folder = Some(Path::new(&samples).join("benchmarks"));
    }
    for problem in folder.as_deref().map(public::read).transpose()?.unwrap_or_default() {
        problems.extend(seeds(arguments.seeds).map(|seed| Problem { seed, ..problem.clone() }));
    }
    problems.retain(|problem| problem.name().contains(&arguments.only));
    if problems.is_empty() { Err("no problem is chosen".into()) } else { Ok(problems) }
}

fn fly(problems: &[Problem], overrides: &[String], bar: &ProgressBar) -> Fallible<Vec<Report>> {
    let reports = problems.par_iter().with_max_len(1).map(|one| Report::fly(one, overrides));
    reports.inspect(|_| bar.inc(1)).collect()
}

fn dump(problems: &[Problem], overrides: &[String], folder: &Path) -> Fallible<()> {
    fs::create_dir_all(folder)?;
    let sets: Vec<_> = overrides.iter().map(|set| format!(" --set '{set}'")).collect();
    for problem in problems {
        let file = folder.join(&problem.file);
        fs::write(&file, &problem.yaml)?;
        let (file, out, seed) = (file.display(), file.with_extension(""), problem.seed);
        println!("sidestep sim {file}{} --seed {seed} --out {}", sets.concat(), out.display());
    }
    Ok(())
}

fn run(arguments: &Arguments) -> Fallible<bool> {
    let problems = problems(arguments)?;
    if let Some(folder) = &arguments.dump {
        return dump(&problems, &arguments.set, folder).map(|()| true);
    }
    let progress = ProgressBar::new(problems.len() as u64);
    let reports = fly(&problems, &arguments.set, &progress)?;
    progress.finish_and_clear();
    println!("{}", report::table(&reports));
    Ok(reports.iter().all(Report::is_met))
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(met) => ExitCode::from(u8::from(!met)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_all_met(words: &[&str]) {
        let problems = problems(&Arguments::parse_from([&["problems"], words].concat())).unwrap();
        let reports = fly(&problems, &[], &ProgressBar::hidden()).unwrap();
        assert!(reports.iter().all(Report::is_met), "\n{}", report::table(&reports));
    }

    #[test]
    fn the_goal_of_a_hall_is_reached_in_time() {
        assert_all_met(&["--halls", "12"]);
    }

    #[test]
    fn a_brushless_crosses_a_forest_in_time() {
        assert_all_met(&["--forests", "4"]);
    }

    #[test]
    fn the_public_problems_meet_their_targets() {
        if env::var_os("SIDESTEP_SAMPLES").is_none() {
            return eprintln!("skipped: SIDESTEP_SAMPLES does not name a folder of sample files");
        }
        assert_all_met(&[]);
    }
}
