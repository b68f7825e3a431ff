//! The pilot's whole step against cbfpy's filter, on the same points and states.

use std::error::Error;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::json;
use sidestep_control::Vector;
use sidestep_geometry::{Cloud, Instructions};
use sidestep_pilot::State;

use crate::course::{self, Flown, StepTime};
use crate::{Outcome, scene};

/// cbfpy is timed on every so many states of the flight.
const STATE_STRIDE: usize = 20;

/// The median time of cbfpy's filter in µs, by the name of its solver.
fn cbfpy(
    python: &Path,
    points: &[Vector],
    states: &[State],
) -> Result<Vec<(String, f64)>, Box<dyn Error>> {
    let points: Vec<&[f64]> = points.iter().map(Vector::as_slice).collect();
    let state = |state: &State| [state.position.as_slice(), state.velocity.as_slice()].concat();
    let states: Vec<_> = states.iter().step_by(STATE_STRIDE).map(state).collect();
    let problem = tempfile::NamedTempFile::new()?;
    std::fs::write(
        &problem,
        json!({"points": points, "states": states, "repeats": course::REPEATS}).to_string(),
    )?;
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/cbfpy_filter.py");
    let output =
        Command::new(python).arg(script).arg(problem.path()).stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err("cbfpy did not run: scripts/benchmark installs it".into());
    }
    Ok(serde_json::from_slice(&output.stdout)?)
}

pub fn run(python: &Path) -> Outcome {
    let sets = Instructions::available();
    println!("| Points | Code | Median, µs | p99, µs | Faster than cbfpy | Faster than portable |");
    println!("| --- | --- | --- | --- | --- | --- |");
    for count in [1_000, 10_000] {
        let points = scene::ball(count);
        let mut cases = Vec::new();
        for law in ["published", "hardened"] {
            for &set in &sets {
                let cloud = Cloud::unindexed(&points).with_instructions(set);
                cases.push((format!("{law}, {set:?}"), course::with_cloud(law, cloud)?));
            }
        }
        let (names, scenarios): (Vec<_>, Vec<_>) = cases.into_iter().unzip();
        let times = course::step_times(&scenarios)?;
        let solvers = cbfpy(python, &points, &Flown::new(&scenarios[sets.len() - 1])?.states)?;
        let best = solvers.iter().map(|solver| solver.1).fold(f64::INFINITY, f64::min);
        for (solver, median) in solvers {
            println!("| {count} | cbfpy, {solver} | {median:.0} | | | |");
        }
        for (names, times) in names.chunks(sets.len()).zip(times.chunks(sets.len())) {
            for (name, StepTime { median, p99, .. }) in names.iter().zip(times) {
                let (peer, portable) = (best / median, times[0].median / median);
                println!(
                    "| {count} | {name} | {median:.1} | {p99:.0} | {peer:.1} | {portable:.1} |"
                );
            }
        }
    }
    Ok(())
}
