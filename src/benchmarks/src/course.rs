//! The paper's obstacle course, flown with a cloud in place of its obstacle.

use std::sync::Arc;

use sidestep_control::Vector;
use sidestep_geometry::{Body, Cloud, Shape};
use sidestep_pilot::{Phase, State};
use sidestep_scenario::{Scenario, ScenarioError};
use sidestep_sim::{Conditions, Run};

use crate::fallible::Fallible;
use crate::measure::quantile;

/// How many times each flight is flown. Every repeat takes the same steps.
pub const REPEATS: usize = 5;

pub fn scenario(law: &str) -> Result<Scenario, ScenarioError> {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/../../config/lemniscate_obstacle.yaml");
    Scenario::load(file.as_ref(), &[format!("law={law}")])
}

pub fn with_cloud(law: &str, cloud: Cloud) -> Result<Scenario, ScenarioError> {
    let mut scenario = scenario(law)?;
    scenario.obstacles[0].body = Body::fixed(Shape::Cloud(Arc::new(cloud)), Vector::zeros());
    Ok(scenario)
}

/// The true states of the `follow` phase, and how long `Pilot::step` took for each, in µs.
pub struct TimedSteps {
    pub states: Vec<State>,
    pub times: Vec<f64>,
}

impl TimedSteps {
    pub fn new(scenario: &Scenario) -> Fallible<Self> {
        let samples =
            Run::new(scenario, &Conditions::from(&scenario.simulation), 0).map(|seen| seen.sample);
        let following = samples.filter(|sample| sample.status.phase == Phase::Follow);
        let timed = following
            .filter_map(|sample| Some((sample.state, sample.step_time?.as_secs_f64() * 1e6)));
        let (states, times): (Vec<_>, Vec<_>) = timed.unzip();
        if times.len() < 1000 {
            return Err(format!("the flight ended after {} steps on its path", times.len()).into());
        }
        Ok(Self { states, times })
    }
}

/// The time of a step, in µs.
pub struct StepStatistics {
    /// The median over the steps, each at its shortest time in any repeat. That leaves out the
    /// moments in which the processor was doing something else.
    pub median: f64,
    pub mean: f64,
    pub p99: f64,
    /// The 99th percentile of the best single repeat, with those moments included.
    pub p99_disturbed: f64,
}

/// The scenarios take turns, so that a slow spell of the machine falls on all of them.
pub fn step_times(scenarios: &[Scenario]) -> Fallible<Vec<StepStatistics>> {
    let mut flights = vec![Vec::new(); scenarios.len()];
    for _ in 0..REPEATS {
        for (flights, scenario) in flights.iter_mut().zip(scenarios) {
            flights.push(TimedSteps::new(scenario)?.times);
        }
    }
    Ok(flights.into_iter().map(summarise).collect())
}

fn summarise(flights: Vec<Vec<f64>>) -> StepStatistics {
    let least = |step| flights.iter().map(|times: &Vec<f64>| times[step]).fold(f64::MAX, f64::min);
    let mut least: Vec<f64> = (0..flights[0].len()).map(least).collect();
    let p99s = flights.into_iter().map(|mut times| quantile(&mut times, 0.99));
    StepStatistics {
        median: quantile(&mut least, 0.5),
        mean: least.iter().sum::<f64>() / least.len() as f64,
        p99: quantile(&mut least, 0.99),
        p99_disturbed: p99s.fold(f64::MAX, f64::min),
    }
}
