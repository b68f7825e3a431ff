//! Four motors with a lag, on a vehicle that is not quite the nominal one.

use std::f64::consts::FRAC_1_SQRT_2;

use sidestep_control::Vector;
use sidestep_pilot::Airframe;

use crate::TICK;
use crate::body::Wrench;
use crate::random::{Random, Stream};

/// How far the motors' time constant is from the nominal one, as a share of it.
const LAG_MISMATCH: f64 = 0.15;
/// How far the centre of mass is from the centre of the motors, in m.
const CENTRE_OF_MASS_OFFSET: f64 = 0.001;

/// The signs of the roll, pitch and yaw torque of M1 (front right) to M4, clockwise.
const TORQUE_SIGNS: [Vector; 4] = [
    Vector::new(-1.0, -1.0, -1.0),
    Vector::new(-1.0, 1.0, 1.0),
    Vector::new(1.0, 1.0, -1.0),
    Vector::new(1.0, -1.0, 1.0),
];

/// The torque about each axis, in N m, of 1 N at one motor.
pub(crate) fn levers(airframe: &Airframe) -> Vector {
    let arm = airframe.arm * FRAC_1_SQRT_2;
    Vector::new(arm, arm, airframe.torque_per_thrust)
}

/// Each motor's part of a wrench about the centre of the motors, in N.
pub(crate) fn share_out(wrench: &Wrench, levers: &Vector) -> [f64; 4] {
    let differences = wrench.torque.component_div(levers);
    TORQUE_SIGNS.map(|signs| (wrench.thrust + signs.dot(&differences)) / 4.0)
}

pub(crate) struct Motors {
    /// True thrust over nominal thrust.
    pub thrust_scale: f64,
    /// The true thrusts, in N.
    thrusts: [f64; 4],
    /// The share of its way to the target that a motor makes in one tick.
    response: f64,
    levers: Vector,
    /// The torque about the centre of mass, in N m, of 1 N at the centre of the motors.
    imbalance: Vector,
}

impl Motors {
    /// The seed picks the sign of the lag's mismatch and the side of the centre of mass.
    pub fn new(airframe: &Airframe, thrust_scale: f64, seed: u64) -> Self {
        let mut random = Random::new(seed, Stream::Mismatch);
        let lag = airframe.motor_lag * (1.0 + LAG_MISMATCH * random.sign());
        let centre_of_mass = random.level_direction() * CENTRE_OF_MASS_OFFSET;
        Self {
            thrust_scale,
            thrusts: [0.0; 4],
            response: 1.0 - (-TICK / lag).exp(),
            levers: levers(airframe),
            imbalance: Vector::z().cross(&centre_of_mass),
        }
    }

    /// Settles the motors at a true `thrust` in N with no net torque. Returns the nominal wrench
    /// that keeps them there.
    pub fn trim(&mut self, thrust: f64) -> Wrench {
        let torque = -self.imbalance * thrust;
        self.thrusts = share_out(&Wrench { thrust, torque }, &self.levers);
        Wrench { thrust: thrust / self.thrust_scale, torque: torque / self.thrust_scale }
    }

    /// Moves on by one tick towards `nominal` thrusts in N. Returns the tick's mean wrench about
    /// the centre of mass.
    pub fn step(&mut self, nominal: [f64; 4]) -> Wrench {
        let mut total = 0.0;
        let mut differences = Vector::zeros();
        for ((thrust, target), signs) in self.thrusts.iter_mut().zip(nominal).zip(&TORQUE_SIGNS) {
            let change = (target * self.thrust_scale - *thrust) * self.response;
            let mean = *thrust + change / 2.0;
            *thrust += change;
            total += mean;
            differences += signs * mean;
        }
        Wrench {
            thrust: total,
            torque: differences.component_mul(&self.levers) + self.imbalance * total,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_seed_gets_a_vehicle_closer_to_nominal_than_the_model_states() {
        let mut slower = 0;
        for seed in 0..40 {
            let mut motors = Motors::new(&Airframe::CF21, 0.9, seed);
            let ticks = (1..).find(|_| motors.step([0.1; 4]).thrust > 0.36 * (1.0 - (-1f64).exp()));
            let lag = f64::from(ticks.unwrap()) * TICK / Airframe::CF21.motor_lag;
            assert!(((lag - 1.0).abs() - 0.15).abs() < 0.015, "{lag}");
            slower += usize::from(lag > 1.0);
            let wrench = motors.step([0.1; 4]);
            assert!((wrench.torque.norm() / wrench.thrust - 0.001).abs() < 1e-9);
        }
        assert!((10..=30).contains(&slower));
    }
}
