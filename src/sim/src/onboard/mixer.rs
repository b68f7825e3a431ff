//! From the controllers' outputs to motor commands, and from those to nominal thrust.

use sidestep_pilot::Airframe;

use crate::body::Wrench;
use crate::motors::{levers, share_out};

/// The largest motor command.
pub(crate) const FULL_SCALE: f64 = 65535.0;
/// The command of an armed brushless motor at rest.
const BRUSHLESS_IDLE: f64 = 7000.0;

/// How a motor's command becomes its thrust.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MotorCurve {
    /// Today's firmware makes the command linear in thrust.
    Linear,
    /// CrazySim's simulators of 2024 make it linear in the rotor's speed.
    RotorSpeed,
}

const SPEED_PER_COMMAND: f64 = 0.04077; // rad/s
const SPEED_AT_ZERO: f64 = 380.8; // rad/s
const THRUST_PER_SQUARED_SPEED: f64 = 1.7965e-8; // N s²
const TURNING_COMMAND: f64 = 1000.0;

#[derive(Clone, Copy)]
pub(crate) struct Mixer {
    pub airframe: Airframe,
    pub curve: MotorCurve,
}

impl Mixer {
    pub fn idle(&self) -> f64 {
        if self.airframe.brushless && self.curve == MotorCurve::Linear {
            BRUSHLESS_IDLE
        } else {
            0.0
        }
    }

    /// One motor's nominal thrust, in N.
    pub fn thrust(&self, command: f64) -> f64 {
        match self.curve {
            MotorCurve::Linear => command * (self.airframe.motor_thrust_max / FULL_SCALE),
            MotorCurve::RotorSpeed if command < TURNING_COMMAND => 0.0,
            MotorCurve::RotorSpeed => {
                THRUST_PER_SQUARED_SPEED * (SPEED_PER_COMMAND * command + SPEED_AT_ZERO).powi(2)
            }
        }
    }

    /// The inverse of [`Self::thrust`].
    pub fn command(&self, thrust: f64) -> f64 {
        let command = match self.curve {
            MotorCurve::Linear => thrust * (FULL_SCALE / self.airframe.motor_thrust_max),
            MotorCurve::RotorSpeed => {
                ((thrust / THRUST_PER_SQUARED_SPEED).sqrt() - SPEED_AT_ZERO) / SPEED_PER_COMMAND
            }
        };
        command.max(0.0)
    }

    /// The commands for a nominal wrench, not yet limited.
    pub fn share_out(&self, wrench: &Wrench) -> [f64; 4] {
        share_out(wrench, &levers(&self.airframe)).map(|thrust| self.command(thrust))
    }

    /// A motor asked for less than it can give stops, and if one saturates all are lowered equally.
    pub fn limit(&self, commands: [f64; 4]) -> [f64; 4] {
        let least = self.command(self.airframe.motor_thrust_min);
        let excess = commands.into_iter().fold(FULL_SCALE, f64::max) - FULL_SCALE;
        commands
            .map(|command| if command < least { 0.0 } else { command - excess }.max(self.idle()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn saturation_costs_thrust_and_not_torque() {
        let mixer = Mixer { airframe: Airframe::CF21, curve: MotorCurve::Linear };
        assert_eq!(
            mixer.limit([66535.0, 60000.0, 50000.0, 6000.0]),
            [65535.0, 59000.0, 49000.0, 0.0]
        );
    }
}
