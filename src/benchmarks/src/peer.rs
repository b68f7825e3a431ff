//! The law's step and the pilot's against cbfpy's filter, on the same points and states.

use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::json;
use sidestep_control::Vector;
use sidestep_geometry::{Cloud, Instructions};
use sidestep_pilot::State;
use sidestep_scenario::Scenario;

use crate::course::{self, TimedSteps};
use crate::fallible::Fallible;
use crate::measure::quantile;
use crate::{law, scene};

/// cbfpy and the law are timed on every so many states of the flight.
const STATE_STRIDE: usize = 20;
const ROUNDS: usize = 6;

/// The median time of cbfpy's filter with its faster solver, in µs.
fn cbfpy(python: &Path, points: &[Vector], states: &[State]) -> Fallible<f64> {
    let points: Vec<&[f64]> = points.iter().map(Vector::as_slice).collect();
    let state = |state: &State| [state.position.as_slice(), state.velocity.as_slice()].concat();
    let states: Vec<_> = states.iter().map(state).collect();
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

/// One law with one set of instructions, and its best medians so far, in µs.
struct Case {
    name: String,
    scenario: Scenario,
    law: f64,
    pilot: f64,
}

pub fn run(python: &Path) -> Fallible {
    let sets = Instructions::available();
    println!("| Points | Code | Law, µs | Than portable | Pilot, µs |");
    println!("| --- | --- | --- | --- | --- |");
    let mut ratios = Vec::new();
    for count in [1_000, 10_000] {
        let points = scene::ball(count);
        let mut cases = Vec::new();
        for law in ["hardened", "published"] {
            for &set in &sets {
                let cloud = Cloud::unindexed(&points).with_instructions(set);
                let (name, scenario) = (format!("{law}, {set:?}"), course::with_cloud(law, cloud)?);
                cases.push(Case { name, scenario, law: f64::INFINITY, pilot: f64::INFINITY });
            }
        }
        let flown = TimedSteps::new(&cases[sets.len() - 1].scenario)?;
        let states: Vec<State> = flown.states.into_iter().step_by(STATE_STRIDE).collect();

        // The cases take turns, so that changes in the machine's load affect them all alike.
        let mut peer = f64::INFINITY;
        for _ in 0..ROUNDS {
            peer = peer.min(cbfpy(python, &points, &states)?);
            for case in &mut cases {
                for _ in 0..course::REPEATS {
                    let mut times = law::times(&case.scenario, &states);
                    case.law = case.law.min(quantile(&mut times, 0.5));
                }
                case.pilot =
                    case.pilot.min(quantile(&mut TimedSteps::new(&case.scenario)?.times, 0.5));
            }
        }

        println!("| {count} | cbfpy | {peer:.0} | | |");
        for cases in cases.chunks(sets.len()) {
            for Case { name, law, pilot, .. } in cases {
                let gain = cases[0].law / law;
                println!("| {count} | {name} | {law:.1} | {gain:.1} | {pilot:.1} |");
            }
        }
        // The last set of instructions is the widest, which is the one that flies.
        let [hardened, published] = [1, 2].map(|law| &cases[law * sets.len() - 1]);
        let times = [published.law, hardened.law, hardened.pilot];
        ratios.push((count, times.map(|time| peer / time)));
    }

    println!("\nTimes faster than cbfpy's filter:\n");
    println!(
        "| Points | The same barrier: `published` law | Another barrier: `hardened` law | \
         The whole pilot, `hardened` |"
    );
    println!("| --- | --- | --- | --- |");
    for (count, [same, other, pilot]) in ratios {
        println!("| {count} | {same:.1} | {other:.1} | {pilot:.1} |");
    }
    Ok(())
}
