//! What each kind of positioning measures, with the errors that flight logs show for it.

use sidestep_control::{Attitude, Vector};
use sidestep_pilot::PositionSource;

use crate::SLOW_TICK;
use crate::body::TrueState;
use crate::channel::Losses;
use crate::random::{Random, Stream};
use crate::wander::Wander;

// One sigma on each axis.
const MOCAP_ERROR: [f64; 2] = [0.0003, 0.0012]; // m
const MOCAP_NOISE: f64 = 0.0003; // m
const MOCAP_ATTITUDE_NOISE: f64 = 0.002; // rad
const LIGHTHOUSE_ERROR: [f64; 2] = [0.005, 0.016]; // m
const LIGHTHOUSE_NOISE: f64 = 0.001; // m
const FLOW_NOISE: f64 = 0.05; // m/s
const RANGER_NOISE: f64 = 0.0025; // m
/// How long a position's error lasts, in s.
const ERROR_TIME: [f64; 2] = [1.0, 6.0];
/// An error is no longer than this many sigmas. A larger one is a fault.
const ERROR_BOUND: f64 = 3.0;
const FLOW_DRIFT: [f64; 2] = [0.2 / 60.0, 1.0 / 60.0]; // m/s

/// In m and m/s, in the world frame.
#[derive(Clone, Copy)]
pub(crate) enum PositionMeasurement {
    /// From outside, through the firmware's localisation service.
    External {
        position: Vector,
        attitude: Option<Attitude>,
    },
    Lighthouse {
        position: Vector,
    },
    Flow {
        velocity: Vector,
        height: f64,
    },
}

pub(crate) struct SimulatedSource {
    pub kind: PositionSource,
    error: Wander,
    /// Of a Flow deck, in m/s.
    drift: Vector,
    /// Of poses that come over the radio.
    losses: Losses,
    random: Random,
}

impl SimulatedSource {
    /// `loss` is the share of the radio's packets that are lost.
    pub fn new(kind: PositionSource, loss: f64, seed: u64) -> Self {
        let mut random = Random::new(seed, Stream::Source);
        let sigmas =
            if kind == PositionSource::Lighthouse { LIGHTHOUSE_ERROR } else { MOCAP_ERROR };
        Self {
            kind,
            error: Wander::new(random.within(sigmas), random.within(ERROR_TIME), &mut random),
            drift: random.level_direction() * random.within(FLOW_DRIFT),
            losses: Losses::new(loss),
            random,
        }
    }

    /// The measurement of this slow tick, unless it is lost.
    pub fn measure(&mut self, truth: &TrueState) -> Option<PositionMeasurement> {
        let random = &mut self.random;
        self.error.step(random);
        let position = truth.position + self.error.within(ERROR_BOUND);
        Some(match self.kind {
            PositionSource::Lighthouse => PositionMeasurement::Lighthouse {
                position: position + random.normal_vector(LIGHTHOUSE_NOISE),
            },
            PositionSource::Flow => PositionMeasurement::Flow {
                velocity: truth.velocity + self.drift + random.normal_vector(FLOW_NOISE),
                height: position.z + random.normal(RANGER_NOISE),
            },
            _ if self.losses.takes(SLOW_TICK, random) => return None,
            kind => PositionMeasurement::External {
                position: position + random.normal_vector(MOCAP_NOISE),
                attitude: (kind == PositionSource::Mocap).then(|| {
                    let noise = random.normal_vector(MOCAP_ATTITUDE_NOISE);
                    truth.attitude * Attitude::from_scaled_axis(noise)
                }),
            },
        })
    }
}
