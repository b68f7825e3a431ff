//! One true vehicle. What the conditions leave open, the seed draws from the ranges that real
//! flight logs show; `docs/simulation.md` lists them with their sources.

use sidestep_control::Vector;
use sidestep_pilot::Airframe;

use crate::Conditions;
use crate::random::{Random, Stream};

/// How far the motor lag and the drag are from the airframe's, as a share of it.
const MISMATCH: f64 = 0.15;
const BRUSHED_TRIM: [f64; 2] = [0.0008, 0.0026]; // m
const BRUSHLESS_TRIM: [f64; 2] = [0.0002, 0.0008]; // m
const THRUST_TILT: [f64; 2] = [0.005, 0.030]; // rad
const NOSE_UP: [f64; 2] = [20.0, 50.0]; // rad/s² for each m/s
const UNEXPLAINED_ACCELERATION: [f64; 2] = [0.03, 0.13]; // m/s²
const UNEXPLAINED_TURNING: [f64; 2] = [1.0, 5.0]; // rad/s²
const GYRO_NOISE: [f64; 2] = [0.007, 0.040]; // rad/s
/// In ticks.
pub(crate) const DEAD_TIME_MAX: usize = 4;

#[derive(Clone, Copy)]
pub(crate) struct Plant {
    pub airframe: Airframe,
    /// From the middle of the motors, in m in the body frame.
    pub center_of_mass: Vector,
    /// Where the rotors push, in the body frame. No frame is quite straight.
    pub thrust_axis: Vector,
    /// The angular acceleration away from the airspeed, in rad/s² for each m/s.
    pub nose_up: f64,
    /// One sigma, in m/s².
    pub unexplained_acceleration: f64,
    /// One sigma, in rad/s².
    pub unexplained_turning: f64,
    /// One sigma behind the firmware's filter while the motors run, in rad/s.
    pub gyro_noise: f64,
    /// From a motor's command to its first response, in ticks.
    pub dead_time: usize,
    /// The height of its centre when it stands on the floor, in m.
    pub rest_height: f64,
}

impl Plant {
    /// Draws the true vehicle for a pilot that is `told` this nominal airframe.
    pub fn draw(told: &Airframe, conditions: &Conditions, seed: u64) -> Self {
        let (stated, mut random) = (&conditions.vehicle, Random::new(seed, Stream::Mismatch));
        let mut airframe = stated.over(told);
        let [lag, drag] = [random.sign(), random.sign()].map(|sign| 1.0 + MISMATCH * sign);
        airframe.motor_lag = stated.motor_lag.unwrap_or(airframe.motor_lag * lag);
        airframe.drag = stated.drag.unwrap_or(airframe.drag * drag);
        airframe.mass *= conditions.mass_scale;
        let trim = if airframe.brushless { BRUSHLESS_TRIM } else { BRUSHED_TRIM };
        let center_of_mass = random.level_direction() * random.within(trim);
        let tilt = random.level_direction() * random.within(THRUST_TILT);
        Self {
            airframe,
            center_of_mass: stated.center_of_mass.unwrap_or(center_of_mass),
            thrust_axis: (Vector::z() + tilt).normalize(),
            nose_up: random.within(NOSE_UP),
            unexplained_acceleration: random.within(UNEXPLAINED_ACCELERATION),
            unexplained_turning: random.within(UNEXPLAINED_TURNING),
            gyro_noise: random.within(GYRO_NOISE),
            dead_time: random.between(0.0, DEAD_TIME_MAX as f64 + 1.0) as usize,
            rest_height: conditions.rest_height,
        }
    }

    /// A vehicle that is exactly `airframe`, with no mismatch, noise or unmodelled effect.
    pub fn exact(airframe: Airframe) -> Self {
        Self {
            airframe,
            center_of_mass: Vector::zeros(),
            thrust_axis: Vector::z(),
            nose_up: 0.0,
            unexplained_acceleration: 0.0,
            unexplained_turning: 0.0,
            gyro_noise: 0.0,
            dead_time: 0,
            rest_height: 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_seed_gets_the_vehicle_that_the_pilot_is_told() {
        let told = Airframe::CF21;
        for seed in 0..40 {
            let plant = Plant::draw(&told, &Conditions::default(), seed);
            assert!(((plant.airframe.motor_lag / told.motor_lag - 1.0).abs() - 0.15).abs() < 1e-9);
            assert!(((plant.airframe.drag / told.drag - 1.0).abs() - 0.15).abs() < 1e-9);
            assert!(plant.center_of_mass.norm() >= 0.0008 && plant.thrust_axis.xy().norm() > 0.004);
        }
    }

    #[test]
    fn what_is_stated_is_not_drawn() {
        let mut conditions = Conditions::default();
        conditions.vehicle.motor_lag = Some(0.05);
        conditions.vehicle.mass = Some(0.034);
        conditions.vehicle.center_of_mass = Some(Vector::x() * 0.002);
        let Plant { airframe, center_of_mass, .. } = Plant::draw(&Airframe::CF21, &conditions, 7);
        assert_eq!([airframe.motor_lag, airframe.mass, center_of_mass.x], [0.05, 0.034, 0.002]);
    }
}
