//! A scripted flight along the x axis, 1 cm beside its path and past a sphere.

use std::path::Path;
use std::time::Duration;

use sidestep_control::Vector;
use sidestep_pilot::{Outcome, Phase, State, Status};
use sidestep_record::{Existing, Origin, Recorder, Sample, Summary};
use sidestep_scenario::Scenario;

pub const SIMULATION: Origin = Origin::Simulation { seed: 7 };
pub const SCENARIO: &str = "
path: {type: waypoints, points: [[0, 0, 1], [1, 0, 1]], speed: 0.5}
obstacles: [{type: sphere, center: [0.5, 0.26, 1], radius: 0.05}]
safety: {distance: 0.1}
";

pub fn scenario(text: &str) -> Scenario {
    Scenario::parse(text, Path::new("line.yaml"), &[]).unwrap()
}

/// Two seconds of following, then a landing of two, at 100 Hz.
pub fn samples() -> Vec<Sample> {
    let sample = |step: u32| {
        let time = f64::from(step) / 100.0;
        let (phase, position, velocity) = match step {
            ..=200 => (Phase::Follow, Vector::new(0.5 * time, 0.01, 1.0), 0.5 * Vector::x()),
            201..400 => (Phase::Land, Vector::new(1.0, 0.01, 2.0 - 0.5 * time), -0.5 * Vector::z()),
            _ => (Phase::Done, Vector::new(1.0, 0.01, 0.0), Vector::zeros()),
        };
        let mut status = Status::default();
        (status.phase, status.path_time) = (phase, time);
        status.outcome = (phase == Phase::Done).then_some(Outcome::Completed);
        Sample {
            state: State { time, position, velocity, ..State::default() },
            status,
            clearance: Some((position - Vector::new(0.5, 0.26, 1.0)).norm() - 0.05),
            step_time: Some(Duration::from_micros(u64::from(step % 100 + 1))),
            ..Sample::default()
        }
    };
    (0..=400).map(sample).collect()
}

pub fn recorder(folder: &Path, origin: Origin, samples: &[Sample]) -> Recorder {
    let recorder = Recorder::create(folder, &scenario(SCENARIO), origin, Existing::Refuse);
    let mut recorder = recorder.unwrap();
    samples.iter().for_each(|sample| recorder.push(0, sample).unwrap());
    recorder
}

pub fn record(folder: &Path, samples: &[Sample]) -> Summary {
    recorder(folder, SIMULATION, samples).finish().unwrap()
}

#[track_caller]
pub fn assert_near(figure: Option<f64>, expected: f64) {
    assert!(
        figure.is_some_and(|figure| (figure - expected).abs() < 1e-4),
        "{figure:?}, not {expected}"
    );
}
