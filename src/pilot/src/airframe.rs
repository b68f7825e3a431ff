//! The nominal vehicle: what the pilot is told, not what is true.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use sidestep_control::{Craft, GRAVITY, RateLoop, Vector};
use sidestep_onboard::protocol::Report;

use crate::Limits;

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
        const COMMANDED_SHARE: f64 = 60000.0 / 65535.0;
        4.0 * self.motor_thrust_max * COMMANDED_SHARE
    }

    /// The gains that the onboard rate loop must have, in either command mode. The bridge sets
    /// them and the pilot's model assumes them.
    ///
    /// They are what the firmware's own gains come to on this airframe, whatever a Crazyflie's motor
    /// lag. On an airframe that is far from a Crazyflie they are scaled into a Crazyflie's range.
    /// Motors that lag by over 0.1 s would make that loop ring, and get more derivative gain.
    pub fn rate_gains(&self) -> RateGains {
        const PROPORTIONAL_RANGE: [f64; 2] = [80.0, 160.0]; // 1/s
        const SLOWEST_LAG: f64 = 0.1; // s
        let (kp, kd) = (if self.brushless { 200.0 } else { 250.0 }, 2.5);
        // The firmware's PID takes deg/s, and half of its output goes to each motor, out of 65535.
        let torque = SQRT_2 * self.arm * self.motor_thrust_max / 65535.0;
        let own = kp * torque / self.inertia.xy().mean().to_radians();
        let proportional = own.clamp(PROPORTIONAL_RANGE[0], PROPORTIONAL_RANGE[1]);
        let slowness = (self.motor_lag / SLOWEST_LAG).max(1.0);
        let derivative = (1.0 + proportional * kd / kp) * slowness - 1.0;
        RateGains { proportional, integral: 2.0 * proportional, derivative }
    }

    /// The nominal thrust that a `report` tells of, in N.
    pub(crate) fn thrust_of(&self, report: &Report) -> f64 {
        f64::from(report.thrust) * 4.0 * self.motor_thrust_max
    }

    /// What the law's model is made from.
    pub(crate) fn craft(&self) -> Craft {
        /// The filter's speeds, over those that guidance plans with.
        const LEEWAY: f64 = 1.2;
        let (limits, RateGains { proportional, integral, derivative }) =
            (Limits::new(self), self.rate_gains());
        let full_thrust = 4.0 * self.motor_thrust_max;
        Craft {
            mass: self.mass,
            inertia: self.inertia,
            drag: self.drag / self.mass,
            motor_lag: self.motor_lag,
            thrust_min: 4.0 * self.motor_thrust_min,
            thrust_max: self.thrust_max(),
            full_thrust,
            authority: full_thrust * (self.arm * FRAC_1_SQRT_2) / self.inertia.xy().max(),
            rate_loop: RateLoop { proportional, integral, derivative },
            speed_max: LEEWAY * limits.speed_max,
            sink_max: LEEWAY * limits.sink_max,
        }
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
