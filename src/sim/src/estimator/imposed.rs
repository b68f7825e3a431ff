//! Errors that a scenario imposes on the estimate, in place of those of the modelled filter.

use std::sync::Arc;

use sidestep_control::{Attitude, Vector};
use sidestep_scenario::{DrawnErrors, ErrorLog, EstimateError};

use crate::SLOW_TICK;
use crate::body::TrueState;
use crate::random::{Random, Stream};
use crate::wander::Wander;

/// In s.
const FADE_TIME: f64 = 1.0;
// How long drawn errors last, in s.
const POSITION_TIME: [f64; 2] = [1.0, 6.0];
const VELOCITY_TIME: [f64; 2] = [0.4, 1.0];
/// A drawn position error is cut at this many sigmas, so it is at its bound a quarter of the time.
const POSITION_BOUND: f64 = 2.0;

enum ErrorSeries {
    Logged(Arc<ErrorLog>),
    Drawn { sizes: DrawnErrors, position: Wander, velocity: Wander, random: Random },
}

pub(crate) struct Imposed {
    series: ErrorSeries,
    /// Since lift-off, in s.
    time: Option<f64>,
    now: EstimateError,
}

impl Imposed {
    pub fn logged(log: Arc<ErrorLog>) -> Self {
        Self::new(ErrorSeries::Logged(log))
    }

    pub fn drawn(sizes: DrawnErrors, seed: u64) -> Self {
        let mut random = Random::new(seed, Stream::Errors);
        let mut wander = |sigma, times| Wander::new(sigma, random.within(times), &mut random);
        let position = wander(sizes.position / POSITION_BOUND, POSITION_TIME);
        let velocity = wander(sizes.velocity_wander, VELOCITY_TIME);
        Self::new(ErrorSeries::Drawn { sizes, position, velocity, random })
    }

    fn new(series: ErrorSeries) -> Self {
        Self { series, time: None, now: EstimateError::default() }
    }

    /// Moves on by one slow tick.
    pub fn step(&mut self, airborne: bool) {
        self.time = self.time.map(|time| time + SLOW_TICK).or(airborne.then_some(0.0));
        let Some(time) = self.time else { return };
        let full = match &mut self.series {
            ErrorSeries::Logged(log) => log.at(time),
            ErrorSeries::Drawn { sizes, position, velocity, random } => {
                position.step(random);
                EstimateError {
                    position: position.within(POSITION_BOUND),
                    velocity: sizes.velocity_bias + velocity.step(random),
                    angles: Vector::new(sizes.tilt_bias[0], sizes.tilt_bias[1], 0.0),
                }
            }
        };
        self.now = EstimateError::default().towards(&full, (time / FADE_TIME).min(1.0));
    }

    pub fn on(&self, truth: &TrueState) -> TrueState {
        let (roll, pitch, yaw) = truth.attitude.euler_angles();
        let angles = Vector::new(roll, pitch, yaw) + self.now.angles;
        TrueState {
            position: truth.position + self.now.position,
            velocity: truth.velocity + self.now.velocity,
            attitude: Attitude::from_euler_angles(angles.x, angles.y, angles.z),
            ..*truth
        }
    }
}
