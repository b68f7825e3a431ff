//! `record.json`: what is known before the flight. With it, a record opens without its scenario.

use std::f64::consts::SQRT_2;
use std::path::Path;

use serde::{Deserialize, Serialize};
use sidestep_pilot::Pad;
use sidestep_scenario::{Flight, Scenario};

use crate::drawing::{self, DrawnObstacle};
use crate::outline::Point;
use crate::{Origin, RecordError, StateSource, VERSION, folder};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub version: u32,
    /// The version of the program that flew.
    pub sidestep: String,
    /// The scenario's name.
    pub title: String,
    /// Whether `flight.csv` holds true states or estimates.
    pub state: StateSource,
    pub seed: Option<u64>,
    pub vehicles: Vec<Vehicle>,
    pub obstacles: Vec<DrawnObstacle>,
}

/// A vehicle's settings and limits, in SI units.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Vehicle {
    pub name: String,
    pub distance: f64,
    /// The most that its position is stated to be wrong by. Older records do not have it.
    #[serde(default)]
    pub positioning_error: Option<f64>,
    pub speed: f64,
    /// Whether it flies velocity commands in place of a path.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub commanded: bool,
    pub fence: Option<[Point; 2]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pads: Vec<Pad>,
    pub thrust_max: f64,
    /// The torque about each axis with two motors at full thrust and two at their least.
    pub torque_max: Point,
}

impl Manifest {
    pub fn new(scenario: &Scenario, flights: &[Flight], origin: Origin) -> Self {
        let (state, seed) = match origin {
            Origin::Simulation { seed } => (StateSource::True, Some(seed)),
            Origin::Nodes { .. } => (StateSource::Estimated, None),
        };
        Self {
            version: VERSION,
            sidestep: env!("CARGO_PKG_VERSION").into(),
            title: scenario.name().into(),
            state,
            seed,
            vehicles: flights.iter().map(Vehicle::new).collect(),
            obstacles: drawing::obstacles(scenario, flights),
        }
    }

    pub fn read(folder: &Path) -> Result<Self, RecordError> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let file = folder.join(folder::MANIFEST);
        let text = folder::read_text(&file)?;
        let damaged = |cause: serde_json::Error| RecordError::damaged(&file, cause.line(), cause);
        let Versioned { version } = serde_json::from_str(&text).map_err(damaged)?;
        if version > VERSION {
            return Err(RecordError::TooNew { file, found: version });
        }
        let manifest: Self = serde_json::from_str(&text).map_err(damaged)?;
        if manifest.vehicles.is_empty() {
            return Err(RecordError::damaged(&file, 1, "it lists no vehicle"));
        }
        Ok(manifest)
    }
}

impl Vehicle {
    pub fn new(flight: &Flight) -> Self {
        let airframe = &flight.settings.airframe;
        let difference = 2.0 * (airframe.motor_thrust_max - airframe.motor_thrust_min);
        let tilting = difference * airframe.arm / SQRT_2;
        Self {
            name: flight.name.clone(),
            distance: flight.settings.distance,
            positioning_error: Some(flight.settings.positioning.error),
            speed: flight.course.speed,
            commanded: flight.settings.commanded.is_some(),
            fence: flight.settings.fence.map(|fence| [fence.min.into(), fence.max.into()]),
            pads: flight.settings.pads.to_vec(),
            thrust_max: airframe.thrust_max(),
            torque_max: [tilting, tilting, difference * airframe.torque_per_thrust],
        }
    }
}
