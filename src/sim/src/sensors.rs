//! What the vehicle knows of itself: a noisy gyro, and a noisy estimate in `stateEstimateZ`'s units.

use std::f64::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

use nalgebra::{Quaternion, Vector4};
use sidestep_control::{Attitude, Vector};

use crate::TICK;
use crate::body::TrueState;
use crate::random::{Random, Stream};

// One sigma on each axis.
const POSITION_NOISE: f64 = 0.001; // m
const VELOCITY_NOISE: f64 = 0.010; // m/s
const ATTITUDE_NOISE: f64 = 0.002; // rad
const RATE_NOISE: f64 = 0.020; // rad/s, after the gyro's filter

/// The gyro behind the firmware's second-order Butterworth filter. The onboard loop and the
/// reported state both read it, as on the vehicle.
pub(crate) struct Gyro {
    /// In rad/s, in the body frame.
    pub rates: Vector,
    random: Random,
    gain: f64,
    feedback: [f64; 2],
    memory: [Vector; 2],
}

impl Gyro {
    const CUTOFF: f64 = 80.0; // Hz
    /// One sigma before the filter, which passes 0.418 of white noise's. In rad/s.
    pub const RAW_NOISE: f64 = RATE_NOISE / 0.418;

    pub fn new(seed: u64) -> Self {
        let warped = (PI * Self::CUTOFF * TICK).tan();
        let squared = warped * warped;
        let norm = 1.0 + SQRT_2 * warped + squared;
        Self {
            rates: Vector::zeros(),
            random: Random::new(seed, Stream::Gyro),
            gain: squared / norm,
            feedback: [2.0 * (squared - 1.0) / norm, (1.0 - SQRT_2 * warped + squared) / norm],
            memory: [Vector::zeros(); 2],
        }
    }

    pub fn step(&mut self, true_rates: &Vector) {
        let raw = true_rates + self.random.normal_vector(Self::RAW_NOISE);
        let [last, before] = self.memory;
        let next = raw - last * self.feedback[0] - before * self.feedback[1];
        self.rates = (next + last * 2.0 + before) * self.gain;
        self.memory = [next, last];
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
    /// Adds the estimator's noise to `estimate`, whose rates are already the gyro's.
    pub fn sample(estimate: &TrueState, random: &mut Random) -> Self {
        let error = Quaternion::from_parts(1.0, random.normal_vector(ATTITUDE_NOISE / 2.0));
        Self {
            position: thousandths(&(estimate.position + random.normal_vector(POSITION_NOISE))),
            velocity: thousandths(&(estimate.velocity + random.normal_vector(VELOCITY_NOISE))),
            attitude: compress(&Attitude::new_normalize(estimate.attitude.quaternion() * error)),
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
    use super::*;

    #[test]
    fn the_reported_state_is_no_cleaner_than_the_model_states() {
        const SAMPLES: usize = 20_000;
        let truth = TrueState {
            velocity: Vector::repeat(0.5),
            ..TrueState::at_rest(Vector::repeat(1.0), 2.0)
        };
        let (mut gyro, mut random) = (Gyro::new(1), Random::new(1, Stream::Estimate));
        let mut squares = Vector4::zeros();
        for _ in 0..SAMPLES {
            gyro.step(&Vector::zeros());
            let estimate = TrueState { body_rates: gyro.rates, ..truth };
            let seen = Compressed::sample(&estimate, &mut random).expand();
            squares += Vector4::new(
                (seen.position - truth.position).norm_squared(),
                (seen.velocity - truth.velocity).norm_squared(),
                seen.attitude.angle_to(&truth.attitude).powi(2),
                gyro.rates.norm_squared(),
            );
        }
        for (squares, stated) in squares.iter().zip([0.001, 0.010, 0.002, 0.020]) {
            let ratio = (squares / (3 * SAMPLES) as f64).sqrt() / stated;
            assert!((0.98..1.2).contains(&ratio), "{stated}: {ratio}");
        }
    }
}
