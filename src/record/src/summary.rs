//! `summary.json`: the verdict and the metrics of a whole record.

use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::record::Record;
use crate::{Score, StateSource, StepTime, VERSION, folder};

/// One vehicle's part in a [`Summary`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct VehicleScore {
    /// Its name in the scenario.
    pub name: String,
    /// How its flight went.
    #[serde(flatten)]
    pub score: Score,
}

/// The verdict on a record. It dereferences to the worst of its vehicles' figures, and its
/// `Display` is the verdict for a terminal.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    version: u32,
    #[serde(flatten)]
    worst: Score,
    /// Over all vehicles.
    pub step_time_us: StepTime,
    /// What the flight was judged on.
    pub state: StateSource,
    /// The simulation's seed.
    pub seed: Option<u64>,
    /// In the scenario's order.
    pub vehicles: Vec<VehicleScore>,
    /// Where `report.html` is.
    #[serde(skip)]
    pub report: PathBuf,
}

impl std::ops::Deref for Summary {
    type Target = Score;

    fn deref(&self) -> &Score {
        &self.worst
    }
}

impl Summary {
    /// `scores` are those of the record's vehicles.
    pub(crate) fn new(
        record: &Record,
        scores: impl Iterator<Item = Score>,
        step_time_us: StepTime,
        folder: &Path,
    ) -> Self {
        let vehicles = record.manifest.vehicles.iter().zip(scores);
        let vehicles =
            vehicles.map(|(vehicle, score)| VehicleScore { name: vehicle.name.clone(), score });
        let vehicles: Vec<_> = vehicles.collect();
        let scores = vehicles.iter().map(|vehicle| vehicle.score.clone());
        Self {
            version: VERSION,
            worst: scores.reduce(worse).expect("a manifest lists a vehicle"),
            step_time_us,
            state: record.manifest.state,
            seed: record.manifest.seed,
            vehicles,
            report: folder.join(folder::REPORT),
        }
    }
}

/// The worse of each figure.
fn worse(one: Score, other: Score) -> Score {
    let pick = |figure: fn(&Score) -> Option<f64>, worse: fn(f64, f64) -> f64| {
        figure(&one).into_iter().chain(figure(&other)).reduce(worse)
    };
    let severity = |score: &Score| (score.crashed, score.word(), score.distance);
    let clearance = |score: &Score| score.min_clearance.unwrap_or(f64::INFINITY);
    let closer = if clearance(&other) < clearance(&one) { &other } else { &one };
    let shorter = if other.path_flown < one.path_flown { &other } else { &one };
    Score {
        passed: one.passed && other.passed,
        outcome: if severity(&other) > severity(&one) { other.outcome } else { one.outcome },
        distance: one.distance.max(other.distance),
        crashed: one.crashed || other.crashed,
        safety_distance: closer.safety_distance,
        min_clearance: closer.min_clearance,
        positioning_error: closer.positioning_error,
        path_flown: shorter.path_flown,
        path_closed: one.path_closed.max(other.path_closed),
        commands_changed: pick(|score| score.commands_changed, f64::max),
        left_out: shorter.left_out.clone(),
        missed_waypoints: shorter.missed_waypoints.clone(),
        path_error_rms: pick(|score| score.path_error_rms, f64::max),
        path_error_rms_after_10s: pick(|score| score.path_error_rms_after_10s, f64::max),
        mean_speed: pick(|score| score.mean_speed, f64::min),
        mean_speed_after_10s: pick(|score| score.mean_speed_after_10s, f64::min),
        laps: one.laps.min(other.laps),
        duration: one.duration.max(other.duration),
        touchdown_speed: pick(|score| score.touchdown_speed, f64::max),
        thrust_gain: pick(|score| score.thrust_gain, f64::min),
        delay: pick(|score| score.delay, f64::max),
    }
}
