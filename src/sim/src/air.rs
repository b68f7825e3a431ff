//! The air round one vehicle: wind, gusts, and the random accelerations that real flight logs show
//! beyond any model.

use sidestep_control::Vector;

use crate::Conditions;
use crate::plant::Plant;
use crate::random::{Random, Stream};
use crate::wander::Wander;

// The correlation times, in s.
const GUST_TIME: f64 = 1.0;
const ACCELERATION_TIME: f64 = 0.1;
const TURNING_TIME: f64 = 0.3;
/// The rotors disturb the heading less than the tilt, as they have less authority over it.
const YAW_SHARE: f64 = 0.2;

/// What acts on a body, apart from its motors and its weight.
#[derive(Clone, Copy, Default)]
pub(crate) struct Flow {
    /// In m/s, in the world frame.
    pub wind: Vector,
    /// At the thrust of a hover, in m/s² in the world frame.
    pub acceleration: Vector,
    /// At the thrust of a hover, in rad/s² in the body frame.
    pub turning: Vector,
}

pub(crate) struct Air {
    wind: Vector,
    gusts: Wander,
    acceleration: Wander,
    turning: Wander,
    random: Random,
}

impl Air {
    pub fn new(plant: &Plant, conditions: &Conditions, seed: u64) -> Self {
        let mut random = Random::new(seed, Stream::Air);
        Self {
            wind: conditions.wind,
            gusts: Wander::new(conditions.gusts, GUST_TIME, &mut random),
            acceleration: Wander::new(
                plant.unexplained_acceleration,
                ACCELERATION_TIME,
                &mut random,
            ),
            turning: Wander::new(plant.unexplained_turning, TURNING_TIME, &mut random),
            random,
        }
    }

    /// Moves on by one slow tick.
    pub fn step(&mut self) -> Flow {
        let turning = self.turning.step(&mut self.random);
        Flow {
            wind: self.wind + self.gusts.step(&mut self.random),
            acceleration: self.acceleration.step(&mut self.random),
            turning: turning.xy().push(turning.z * YAW_SHARE),
        }
    }
}
