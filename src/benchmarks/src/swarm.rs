//! The processor time of 64 simulated vehicles against that of 8.

use std::f64::consts::TAU;

use sidestep_control::Vector;
use sidestep_scenario::{Scenario, ScenarioError};
use sidestep_sim::{Conditions, Run};

use crate::fallible::Fallible;
use crate::measure::cost;

const COUNTS: [u32; 2] = [8, 64];
/// The largest ratio of the larger swarm's cost to the smaller one's.
const RATIO_MAX: f64 = 12.0;
/// How much of each run is measured, in s. Every vehicle is still flying at its end.
const SPAN: f64 = 20.0;
const REPEATS: usize = 3;

/// The ends of a vehicle's path (m), from its index. All lie within 32 m of the origin.
type Scene = fn(u32) -> [Vector; 2];

/// Parallel lanes, 1 m apart.
fn lanes(vehicle: u32) -> [Vector; 2] {
    [0.0, 3.0].map(|x| Vector::new(x, f64::from(vehicle) - 31.5, 1.0))
}

/// Groups of 8 that swap places across circles of 1.5 m radius, whose centres are 5 m apart.
fn circles(vehicle: u32) -> [Vector; 2] {
    let center = Vector::new(0.0, 5.0 * f64::from(vehicle / 8) - 17.5, 1.0);
    let (sin, cos) = (TAU * f64::from(vehicle % 8) / 8.0).sin_cos();
    [1.5, -1.5].map(|radius| center + Vector::new(cos, sin, 0.0) * radius)
}

fn scenario(scene: Scene, count: u32) -> Result<Scenario, ScenarioError> {
    let mut yaml = format!("duration: {SPAN}\nvehicles:\n");
    yaml.extend((0..count).map(|vehicle| {
        let points = scene(vehicle).map(<[f64; 3]>::from);
        let path = format!("{{type: waypoints, speed: 0.5, points: {points:.3?}}}");
        format!("  - {{name: cf{vehicle}, path: {path}}}\n")
    }));
    Scenario::parse(&yaml, "swarm.yaml".as_ref(), &[])
}

/// Processor seconds for each simulated second. A flight that ended early would make it look cheap.
fn load(scenario: &Scenario) -> Fallible<f64> {
    let mut last_seen = vec![0.0; scenario.flights.len()];
    let cost = cost(|| {
        let run = Run::new(scenario, &Conditions::from(&scenario.simulation), 0);
        for seen in run.take_while(|seen| seen.sample.state.time <= SPAN) {
            last_seen[seen.vehicle] = seen.sample.state.time;
        }
    });
    match last_seen.iter().position(|time| *time < SPAN - 0.1) {
        Some(vehicle) => Err(format!("the flight of cf{vehicle} ended early").into()),
        None => Ok(cost.seconds / SPAN),
    }
}

pub fn run() -> Fallible {
    let [few, many] = COUNTS;
    println!("| Scene | {few} vehicles, ms of CPU a second | {many} vehicles | Ratio |");
    println!("| --- | --- | --- | --- |");
    let scenes: [(_, Scene); 2] = [("Parallel lanes", lanes), ("Swaps in groups of 8", circles)];
    let mut too_slow = Vec::new();
    for (name, scene) in scenes {
        let scenarios = [scenario(scene, few)?, scenario(scene, many)?];
        // The sizes take turns, so that a slow spell of the machine falls on both.
        let mut least = [f64::INFINITY; 2];
        for size in (0..REPEATS).flat_map(|_| [0, 1]) {
            least[size] = least[size].min(1e3 * load(&scenarios[size])?);
        }
        let [with_few, with_many] = least;
        let ratio = with_many / with_few;
        println!("| {name} | {with_few:.1} | {with_many:.1} | {ratio:.1} |");
        too_slow.extend((ratio > RATIO_MAX).then_some(name));
    }
    if !too_slow.is_empty() {
        return Err(format!("over {RATIO_MAX} times the cost: {}", too_slow.join("; ")).into());
    }
    Ok(())
}
