//! Whole flights of the pilot, judged on the simulator's truth.

mod avoidance;
mod blocked;
mod commanded;
mod endings;
mod laps;
mod live;
mod onboard;
mod pads;
mod paths;
mod position_faults;
mod published;
mod real_vehicle;
mod routes;
mod starved;
mod steps;
mod swarms;
mod take_off;
mod theorems;
mod timed;
mod timed_teams;
mod tracking;
mod verdicts;

use std::path::Path;

use sidestep_control::Vector;
use sidestep_pilot::{Outcome, Phase};
use sidestep_record::{Event, Sample, Score, Scorer};
use sidestep_scenario::Scenario;
use sidestep_sim::{Observation, Run};

const MODES: [&str; 3] = ["command=rates", "command=torque", "command=onboard"];

struct Flown {
    scenario: Scenario,
    score: Score,
    samples: Vec<Sample>,
    /// The index of the sample at which the first fault was injected.
    struck: Option<usize>,
}

fn overrides(sets: &[&str]) -> Vec<String> {
    sets.iter().map(|&set| set.to_owned()).collect()
}

/// One of the scenarios in `config/`.
fn shipped(name: &str, sets: &[&str]) -> Scenario {
    let file = format!("{}/../../config/{name}.yaml", env!("CARGO_MANIFEST_DIR"));
    Scenario::load(Path::new(&file), &overrides(sets)).unwrap()
}

fn written(yaml: &str, sets: &[&str]) -> Scenario {
    Scenario::parse(yaml, Path::new("test.yaml"), &overrides(sets)).unwrap()
}

fn fly(scenario: Scenario, seed: u64) -> Flown {
    let flight = &scenario.flights[0];
    let (mut scorer, mut samples) = (Scorer::new(&scenario, flight), Vec::new());
    let mut struck = None;
    for Observation { sample, event, .. } in
        Run::new(&scenario, &(&scenario.simulation).into(), seed)
    {
        scorer.push(&sample);
        struck = struck.or(matches!(event, Some(Event::Note { .. })).then_some(samples.len()));
        event.inspect(|event| scorer.event(event));
        samples.push(sample);
    }
    Flown { score: scorer.finish(), samples, scenario, struck }
}

/// Flies `yaml` in each command mode, and checks that it is completed at a safe distance.
fn complete(yaml: &str) -> [Flown; 3] {
    MODES.map(|mode| {
        let flown = fly(written(yaml, &[mode]), 1);
        flown.assert_ends(Outcome::Completed);
        flown
    })
}

impl Flown {
    fn following(&self) -> impl DoubleEndedIterator<Item = &Sample> {
        self.samples.iter().filter(|sample| sample.status.phase == Phase::Follow)
    }

    fn trail(&self) -> impl DoubleEndedIterator<Item = Vector> {
        self.following().map(|sample| sample.state.position)
    }

    /// The most of `measure` over the whole flight.
    fn most(&self, measure: impl Fn(&Sample) -> f64) -> f64 {
        self.samples.iter().map(measure).fold(f64::MIN, f64::max)
    }

    /// The flight ends so, on the floor, softly, and never within the safety distance.
    #[track_caller]
    fn assert_ends(&self, outcome: Outcome) {
        let (score, last) = (&self.score, self.samples.last().unwrap());
        assert_eq!(last.status.outcome, Some(outcome), "{score:#?}");
        assert!(!score.crashed && score.touchdown_speed.unwrap() < 0.6, "{score:#?}");
        let distance = self.scenario.flights[0].settings.distance;
        assert!(score.min_clearance.is_none_or(|least| least >= distance), "{score:#?}");
    }
}
