//! The paper's obstacle course against real time.

use std::time::Instant;

use sidestep_record::{Existing, Origin, Recorder};
use sidestep_sim::{Conditions, Run};

use crate::course;
use crate::fallible::Fallible;

/// All that `sidestep sim` does. Gives the simulated time, in s.
fn recorded() -> Fallible<f64> {
    let (scenario, folder) = (course::scenario("hardened")?, tempfile::tempdir()?);
    let origin = Origin::Simulation { seed: 0 };
    let mut recorder = Recorder::create(folder.path(), &scenario, origin, Existing::Refuse)?;
    for seen in Run::new(&scenario, &Conditions::from(&scenario.simulation), 0) {
        recorder.push(seen.vehicle, &seen.sample)?;
    }
    Ok(recorder.finish()?.duration)
}

/// One run of `sidestep trial`.
fn scored() -> Fallible<f64> {
    let scenario = course::scenario("hardened")?;
    Ok(Run::new(&scenario, &Conditions::from(&scenario.simulation), 0).scores()[0].duration)
}

pub fn run() -> Fallible {
    println!("| Work | Flight, s | Took, ms | Times real time |");
    println!("| --- | --- | --- | --- |");
    let works: [(_, fn() -> _); 2] =
        [("With its record and report", recorded), ("Scored only", scored)];
    for (name, work) in works {
        let (mut flown, mut took) = (0.0, f64::INFINITY);
        for _ in 0..4 * course::REPEATS {
            let start = Instant::now();
            flown = work()?;
            took = took.min(start.elapsed().as_secs_f64());
        }
        println!("| {name} | {flown:.1} | {:.0} | {:.0} |", 1e3 * took, flown / took);
    }
    Ok(())
}
