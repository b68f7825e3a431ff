//! The pilot's step on a Brushless that crosses a forest and comes back, against a 500 Hz period.

use rand::Rng;
use rand_pcg::Pcg64;
use sidestep_scenario::{Scenario, ScenarioError};
use sidestep_sim::{Conditions, Run};

use crate::course::{self, StepStatistics};
use crate::fallible::Fallible;
use crate::scene;

/// In µs.
const PERIOD: f64 = 2000.0;
/// The most of the period that the p99 may take.
const SHARE_MAX: f64 = 0.1;
const FORESTS: usize = 3;
/// On 20 m by 8 m, so 0.8 to the square metre.
const TREES: usize = 128;

/// The fence is as wide and as high as the forest, so the only way is through it.
pub fn yaml(random: &mut Pcg64) -> String {
    let mut yaml = "vehicle: cf21_brushless\nstart: [-1, 4, 1.2]\n\
        path: {type: setpoints, points: [[21, 4, 1.2], [-1, 4, 1.2]], hold: 1, speed: 3}\n\
        safety: {fence: {min: [-2, 0, 0], max: [22, 8, 2.5]}}\nobstacles:\n"
        .to_owned();
    yaml.extend((0..TREES).map(|_| {
        let center = [random.random_range(0.0..20.0), random.random_range(0.0..8.0), 1.25];
        format!("  - {{type: cylinder, center: {center:.3?}, radius: 0.1, height: 2.5}}\n")
    }));
    yaml
}

fn scenario(random: &mut Pcg64) -> Result<Scenario, ScenarioError> {
    Scenario::parse(&yaml(random), "forest.yaml".as_ref(), &[])
}

pub fn run() -> Fallible {
    let mut random = scene::random();
    let scenarios = (0..FORESTS).map(|_| scenario(&mut random)).collect::<Result<Vec<_>, _>>()?;
    let times = course::step_times(&scenarios)?;
    println!("| Forest | Flight | Median, µs | p99, µs | Of the period | p99 of one flight, µs |");
    println!("| --- | --- | --- | --- | --- | --- |");
    let mut is_met = true;
    for ((number, scenario), time) in (1..).zip(&scenarios).zip(times) {
        let StepStatistics { median, p99, p99_disturbed, .. } = time;
        let score = &Run::new(scenario, &Conditions::from(&scenario.simulation), 0).scores()[0];
        let (flight, share) = (score.outcome.name(), p99 / PERIOD);
        println!(
            "| {number} | {flight} | {median:.1} | {p99:.0} | {share:.3} | {p99_disturbed:.0} |"
        );
        is_met &= score.passed && share < SHARE_MAX;
    }
    if !is_met {
        return Err(format!("a flight failed, or its p99 is over {SHARE_MAX} of the period").into());
    }
    Ok(())
}
