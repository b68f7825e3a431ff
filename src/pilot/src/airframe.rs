//! The nominal vehicle: what the pilot is told, not what is true.

use std::f64::consts::SQRT_2;

use sidestep_control::{GRAVITY, Vector};
use sidestep_onboard::protocol::Report;

// From Bitcraze's firmware

/// The motor command that gives full thrust.
const FULL_COMMAND: f64 = 65535.0;
/// The share of that which a setpoint may ask for (`crtp_commander_rpyt.c`).
const COMMANDED_SHARE: f64 = 60000.0 / FULL_COMMAND;
/// The default `pid_rate` gain on the roll and pitch rates, in motor command for each deg/s.
const STOCK_RATE_KP: f64 = 250.0;
/// The same on a Brushless.
const STOCK_BRUSHLESS_RATE_KP: f64 = 200.0;
/// The default derivative gain on both, in motor command for each deg/s².
const STOCK_RATE_KD: f64 = 2.5;
/// The default integral gain over the proportional one on both, in 1/s.
const STOCK_KI_PER_KP: f64 = 2.0;

// Chosen in simulation

/// The least of [`RateGains::proportional`], in 1/s.
const PROPORTIONAL_MIN: f64 = 80.0;
/// The most of it, in 1/s.
const PROPORTIONAL_MAX: f64 = 160.0;
/// Motors with a longer time constant get more derivative gain, in s.
const SLOWEST_LAG: f64 = 0.1;

/// A Crazyflie's nominal physics. Masses and inertias are the fits of `utiasDSL/drone-models`,
/// motor lags and drag are measured in flight logs, and the rest comes from Bitcraze's firmware.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Airframe {
    /// In kg.
    pub mass: f64,
    /// About the body's x, y and z, in kg m².
    pub inertia: Vector,
    /// From the centre to a motor, in m.
    pub arm: f64,
    /// The least that a running motor gives, in N.
    pub motor_thrust_min: f64,
    /// The most that a motor gives, in N.
    pub motor_thrust_max: f64,
    /// A motor's drag torque over its thrust, in m.
    pub torque_per_thrust: f64,
    /// The motors' time constant, in s.
    pub motor_lag: f64,
    /// Linear drag, in N s/m.
    pub drag: f64,
    /// Whether the motors are brushless, and so need arming.
    pub brushless: bool,
}

/// Gains of the onboard roll and pitch rate loop, as angular acceleration per error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RateGains {
    /// On the rate error, in 1/s.
    pub proportional: f64,
    /// On the integral of the rate error, in 1/s².
    pub integral: f64,
    /// On the measured angular acceleration; no unit.
    pub derivative: f64,
}

impl Airframe {
    /// Crazyflie 2.1 with the legacy propellers.
    pub const CF21: Self = Self {
        mass: 0.0319,
        inertia: Vector::new(16.8e-6, 16.8e-6, 29.8e-6),
        arm: 0.046,
        motor_thrust_min: 0.0128,
        motor_thrust_max: 0.12,
        torque_per_thrust: 0.00735,
        motor_lag: 0.075,
        drag: 0.0125,
        brushless: false,
    };
    /// Crazyflie 2.1+.
    pub const CF21_PLUS: Self =
        Self { mass: 0.0318, torque_per_thrust: 0.00699, motor_lag: 0.070, ..Self::CF21 };
    /// Crazyflie 2.1 with the thrust upgrade kit.
    pub const CF21_THRUST_UPGRADE: Self = Self {
        mass: 0.0379,
        motor_thrust_min: 0.0192,
        motor_thrust_max: 0.18,
        torque_per_thrust: 0.00516,
        drag: 0.0147,
        ..Self::CF21
    };
    /// Crazyflie 2.1 Brushless.
    pub const CF21_BRUSHLESS: Self = Self {
        mass: 0.0434,
        inertia: Vector::new(25e-6, 28e-6, 49e-6),
        arm: 0.050,
        motor_thrust_min: 0.0214,
        motor_thrust_max: 0.20,
        torque_per_thrust: 0.00569,
        motor_lag: 0.038,
        drag: 0.0147,
        brushless: true,
    };

    /// In N.
    pub fn weight(&self) -> f64 {
        self.mass * GRAVITY
    }

    /// The most thrust that a command may ask for, in N. The firmware keeps the rest for torque.
    pub fn thrust_max(&self) -> f64 {
        4.0 * self.motor_thrust_max * COMMANDED_SHARE
    }

    /// The gains that the onboard rate loop must have, in either command mode. The bridge sets
    /// them and the pilot's model assumes them.
    ///
    /// They are what the firmware's own gains come to on this airframe, whatever a Crazyflie's motor
    /// lag. On an airframe that is far from a Crazyflie they are scaled into a Crazyflie's range.
    /// Motors that lag by over 0.1 s would make that loop ring, and get more derivative gain.
    pub fn rate_gains(&self) -> RateGains {
        let kp = if self.brushless { STOCK_BRUSHLESS_RATE_KP } else { STOCK_RATE_KP };
        // The firmware's PID takes deg/s, and half of its output goes to each motor, out of 65535.
        let torque = SQRT_2 * self.arm * self.motor_thrust_max / FULL_COMMAND;
        let own = kp * torque / self.inertia.xy().mean().to_radians();
        let proportional = own.clamp(PROPORTIONAL_MIN, PROPORTIONAL_MAX);
        let slowness = (self.motor_lag / SLOWEST_LAG).max(1.0);
        let derivative = (1.0 + proportional * STOCK_RATE_KD / kp) * slowness - 1.0;
        RateGains { proportional, integral: STOCK_KI_PER_KP * proportional, derivative }
    }

    /// The nominal thrust in a `report` from a vehicle that runs the law, in N.
    pub(crate) fn thrust_of(&self, report: &Report) -> f64 {
        f64::from(report.thrust) * 4.0 * self.motor_thrust_max
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entering_the_true_motor_lag_does_not_change_the_rate_gains() {
        for motor_lag in [0.03, 0.065, 0.095] {
            let measured = Airframe { motor_lag, ..Airframe::CF21 };
            assert_eq!(measured.rate_gains(), Airframe::CF21.rate_gains());
        }
    }
}
