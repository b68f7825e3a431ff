//! What the vehicle knows of itself: its inertial sensors, and its estimate in
//! `stateEstimateZ`'s units.

use std::f64::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

use nalgebra::{Quaternion, Vector4};
use sidestep_control::{Attitude, Vector};

use crate::TICK;
use crate::body::{RigidBody, TrueState};
use crate::random::{Random, Stream};

/// One sigma of a raw accelerometer sample while the motors run, in m/s².
const VIBRATION: f64 = 0.2;
/// The share of their noise that the sensors keep with the motors off.
const STILL_SHARE: f64 = 0.03;
// One sigma of what the firmware's calibration leaves.
const GYRO_BIAS: f64 = 0.001; // rad/s
const ACCELEROMETER_BIAS: f64 = 0.03; // m/s²
/// The share of white noise's sigma that the gyro's filter passes.
const GYRO_FILTER_PASSES: f64 = 0.418;

/// The firmware's second-order Butterworth filter.
struct LowPass {
    gain: f64,
    feedback: [f64; 2],
    memory: [Vector; 2],
}

impl LowPass {
    /// Settled at `value`. The `cutoff` is in Hz.
    fn new(cutoff: f64, value: Vector) -> Self {
        let warped = (PI * cutoff * TICK).tan();
        let squared = warped * warped;
        let norm = 1.0 + SQRT_2 * warped + squared;
        let gain = squared / norm;
        Self {
            gain,
            feedback: [2.0 * (squared - 1.0) / norm, (1.0 - SQRT_2 * warped + squared) / norm],
            memory: [value / (4.0 * gain); 2],
        }
    }

    fn step(&mut self, raw: Vector) -> Vector {
        let [last, before] = self.memory;
        let next = raw - last * self.feedback[0] - before * self.feedback[1];
        self.memory = [next, last];
        (next + last * 2.0 + before) * self.gain
    }
}

/// One reading of the gyro and the accelerometer, in the body frame.
#[derive(Clone, Copy, Default)]
pub(crate) struct Inertial {
    /// In rad/s.
    pub rates: Vector,
    /// In m/s².
    pub specific_force: Vector,
}

pub(crate) struct Imu {
    /// As the chip gives it.
    pub raw: Inertial,
    /// Behind the firmware's filters. The onboard loops, the estimator and the log read this.
    pub filtered: Inertial,
    bias: Inertial,
    /// One sigma of a raw sample, in rad/s.
    gyro_noise: f64,
    gyro_filter: LowPass,
    accelerometer_filter: LowPass,
    random: Random,
}

impl Imu {
    pub fn new(body: &RigidBody, seed: u64) -> Self {
        let mut random = Random::new(seed, Stream::Gyro);
        let specific_force = body.state.attitude.inverse() * body.specific_force;
        let still = Inertial { rates: Vector::zeros(), specific_force };
        Self {
            raw: still,
            filtered: still,
            bias: Inertial {
                rates: random.normal_vector(GYRO_BIAS),
                specific_force: random.normal_vector(ACCELEROMETER_BIAS),
            },
            gyro_noise: body.plant.gyro_noise / GYRO_FILTER_PASSES,
            gyro_filter: LowPass::new(80.0, still.rates),
            accelerometer_filter: LowPass::new(30.0, specific_force),
            random,
        }
    }

    pub fn step(&mut self, body: &RigidBody, motors_on: bool) {
        let specific_force = body.state.attitude.inverse() * body.specific_force;
        self.sense(&Inertial { rates: body.state.body_rates, specific_force }, motors_on);
    }

    /// Adds the bias and the motors' vibration to a `perfect` reading.
    pub fn sense(&mut self, perfect: &Inertial, motors_on: bool) {
        let share = if motors_on { 1.0 } else { STILL_SHARE };
        let force = perfect.specific_force + self.bias.specific_force;
        let rates = perfect.rates + self.bias.rates;
        self.raw = Inertial {
            rates: rates + self.random.normal_vector(share * self.gyro_noise),
            specific_force: force + self.random.normal_vector(share * VIBRATION),
        };
        self.filtered = Inertial {
            rates: self.gyro_filter.step(self.raw.rates),
            specific_force: self.accelerometer_filter.step(self.raw.specific_force),
        };
    }
}

/// The state as the firmware logs it, but with the pitch rate's sign not yet turned.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Compressed {
    /// In mm.
    pub position: [i16; 3],
    /// In mm/s.
    pub velocity: [i16; 3],
    pub attitude: u32,
    /// In mrad/s.
    pub body_rates: [i16; 3],
}

impl Compressed {
    pub fn new(estimate: &TrueState) -> Self {
        Self {
            position: thousandths(&estimate.position),
            velocity: thousandths(&estimate.velocity),
            attitude: compress(&estimate.attitude),
            body_rates: thousandths(&estimate.body_rates),
        }
    }

    pub fn expand(&self) -> TrueState {
        TrueState {
            position: from_thousandths(self.position),
            velocity: from_thousandths(self.velocity),
            attitude: decompress(self.attitude),
            body_rates: from_thousandths(self.body_rates),
        }
    }
}

/// Cuts towards zero, as the firmware's cast does.
fn thousandths(vector: &Vector) -> [i16; 3] {
    vector.map(|value| (value * 1000.0) as i16).into()
}

pub(crate) fn from_thousandths(values: [i16; 3]) -> Vector {
    values.map(|value| f64::from(value) / 1000.0).into()
}

const MAGNITUDE_MAX: u32 = 511;
const SIGN_BIT: u32 = 512;

/// The index of the largest of x, y, z and w, then a sign and nine bits for each of the others.
fn compress(attitude: &Attitude) -> u32 {
    let largest = attitude.coords.iamax();
    let parts = attitude.coords * attitude.coords[largest].signum();
    (0..4).filter(|&index| index != largest).fold(largest as u32, |packed, index| {
        let magnitude = (parts[index].abs() * SQRT_2 * f64::from(MAGNITUDE_MAX) + 0.5) as u32;
        packed << 10 | if parts[index] < 0.0 { SIGN_BIT } else { 0 } | magnitude
    })
}

pub(crate) fn decompress(mut packed: u32) -> Attitude {
    let largest = (packed >> 30) as usize;
    let mut parts = Vector4::zeros();
    for index in (0..4).rev().filter(|&index| index != largest) {
        let magnitude =
            f64::from(packed & MAGNITUDE_MAX) / f64::from(MAGNITUDE_MAX) * FRAC_1_SQRT_2;
        parts[index] = if packed & SIGN_BIT == 0 { magnitude } else { -magnitude };
        packed >>= 10;
    }
    parts[largest] = (1.0 - parts.norm_squared()).max(0.0).sqrt();
    Attitude::new_normalize(Quaternion::from(parts))
}

#[cfg(test)]
mod tests {
    use sidestep_pilot::Airframe;

    use super::*;
    use crate::plant::Plant;

    #[test]
    fn the_filtered_gyro_is_as_noisy_as_the_plant_states() {
        const SAMPLES: usize = 20_000;
        let plant = Plant { gyro_noise: 0.02, ..Plant::exact(Airframe::CF21) };
        let body =
            RigidBody::new(&plant, Vector::zeros(), TrueState::default(), Default::default());
        let (mut imu, mut squares) = (Imu::new(&body, 1), 0.0);
        for _ in 0..SAMPLES {
            imu.step(&body, true);
            squares += imu.filtered.rates.norm_squared();
        }
        assert!(((squares / (3 * SAMPLES) as f64).sqrt() - 0.02).abs() < 0.001);
    }

    #[test]
    fn compression_costs_no_more_than_its_resolution() {
        let state = TrueState::at_rest(Vector::new(1.2345, -0.4567, 2.0), 2.0);
        let seen = Compressed::new(&state).expand();
        assert_eq!(seen.position, Vector::new(1.234, -0.456, 2.0));
        assert!(seen.attitude.angle_to(&state.attitude) < 0.003);
    }
}
