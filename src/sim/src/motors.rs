//! Four motors with a lag, on a vehicle that is not quite the nominal one.

use std::f64::consts::FRAC_1_SQRT_2;

use sidestep_control::Vector;
use sidestep_pilot::Airframe;

use crate::TICK;
use crate::body::Wrench;
use crate::plant::{DEAD_TIME_MAX, Plant};

/// The signs of the roll, pitch and yaw torque of M1 (front right) to M4, clockwise.
pub(crate) const TORQUE_SIGNS: [Vector; 4] = [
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
    /// The last targets, newest first, in N.
    targets: [[f64; 4]; DEAD_TIME_MAX + 1],
    /// In ticks.
    dead_time: usize,
    /// The share of its way to the target that a motor makes in one tick.
    response: f64,
    levers: Vector,
    /// The torque about the centre of mass, in N m, of 1 N at the centre of the motors.
    imbalance: Vector,
}

impl Motors {
    pub fn new(plant: &Plant, thrust_scale: f64) -> Self {
        Self {
            thrust_scale,
            thrusts: [0.0; 4],
            targets: Default::default(),
            dead_time: plant.dead_time,
            response: 1.0 - (-TICK / plant.airframe.motor_lag).exp(),
            levers: levers(&plant.airframe),
            imbalance: Vector::z().cross(&plant.center_of_mass),
        }
    }

    /// Each one's, in N.
    pub fn thrusts(&self) -> [f64; 4] {
        self.thrusts
    }

    /// In N.
    pub fn thrust(&self) -> f64 {
        self.thrusts.iter().sum()
    }

    /// Settles the motors at a true `wrench` about the centre of mass.
    pub fn trim(&mut self, wrench: &Wrench) {
        let torque = wrench.torque - self.imbalance * wrench.thrust;
        self.thrusts = share_out(&Wrench { torque, ..*wrench }, &self.levers);
        self.targets.fill(self.thrusts);
    }

    /// Moves on by one tick towards `nominal` thrusts in N. Returns the tick's mean wrench about
    /// the centre of mass.
    pub fn step(&mut self, nominal: [f64; 4]) -> Wrench {
        self.targets.copy_within(..DEAD_TIME_MAX, 1);
        self.targets[0] = nominal.map(|thrust| thrust * self.thrust_scale);
        let targets = self.targets[self.dead_time];
        let mut total = 0.0;
        let mut differences = Vector::zeros();
        for ((thrust, target), signs) in self.thrusts.iter_mut().zip(targets).zip(&TORQUE_SIGNS) {
            let change = (target - *thrust) * self.response;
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
    fn the_motors_are_as_late_and_as_unbalanced_as_the_plant() {
        let center_of_mass = Vector::x() * 0.002;
        let plant = Plant { dead_time: 3, center_of_mass, ..Plant::exact(Airframe::CF21) };
        let mut motors = Motors::new(&plant, 0.9);
        let ticks = (0..).find(|_| motors.step([0.1; 4]).thrust > 0.36 * (1.0 - (-1f64).exp()));
        assert_eq!(ticks, Some(75 + 3));
        let wrench = motors.step([0.1; 4]);
        assert!((wrench.torque / wrench.thrust - Vector::y() * 0.002).norm() < 1e-9);
    }
}
