//! Estimates the moments that the model of the rate loop leaves out: trim, gusts, and the
//! aerodynamic nose-up moment, which lifts the side that meets the air.

use nalgebra::Vector2;

use super::{Attitude, RateLoop, Real, Vector, body_axes};

/// The nose-up moment is learnt within this range, in rad/s² for each m/s.
const NOSE_UP_MIN: Real = 0.0;
const NOSE_UP_MAX: Real = 70.0;
/// The first guess of the nose-up moment, in the same unit. Real vehicles show 20 to 50.
const FIRST_NOSE_UP: Real = 30.0;
/// The variance of that guess, and how much it grows in a second.
const NOSE_UP_VARIANCE: Real = 200.0;
const NOSE_UP_NOISE: Real = 1.0;
/// The spectral density of the rates that other moments cause, in rad²/s.
const RATE_NOISE: Real = 2e-3;
/// The time constant of the gyro's correction to the modelled rates, in s.
const GYRO_LAG: Real = 0.08;

#[derive(Clone)]
pub struct MomentEstimator {
    /// The gyro less the modelled rates, in rad/s.
    pub rate_bias: Vector,
    /// In rad/s² for each m/s.
    nose_up: Real,
    nose_up_variance: Real,
    /// The part of `lever` that the onboard integral has taken up, in m/s.
    absorbed: Vector2<Real>,
    gains: RateLoop,
}

/// The roll and pitch acceleration of a unit nose-up moment, in m/s.
fn lever(attitude: &Attitude, velocity: &Vector) -> Vector2<Real> {
    let [nose, left, _] = body_axes(attitude);
    Vector2::new(left.dot(velocity), -nose.dot(velocity))
}

impl MomentEstimator {
    pub fn new(gains: RateLoop) -> Self {
        Self {
            rate_bias: Vector::zeros(),
            nose_up: FIRST_NOSE_UP,
            nose_up_variance: NOSE_UP_VARIANCE,
            absorbed: Vector2::zeros(),
            gains,
        }
    }

    /// `residual` is the gyro less the modelled rates, in rad/s, after `elapsed` (s).
    ///
    /// Gives the roll and pitch acceleration that flying at `velocity` causes, in rad/s². That of a
    /// steady wind is left to the onboard integral.
    #[inline(always)]
    pub fn observe(
        &mut self,
        residual: Vector,
        attitude: &Attitude,
        velocity: &Vector,
        elapsed: Real,
    ) -> Vector2<Real> {
        self.rate_bias += (residual - self.rate_bias) * (elapsed / (GYRO_LAG + elapsed));

        // A moment that the model lacks shows in the rates until the integral has taken it up.
        let RateLoop { proportional, integral, .. } = self.gains;
        let lever = lever(attitude, velocity);
        let fresh = lever - self.absorbed;
        self.absorbed += fresh * (elapsed / (proportional / integral + elapsed));
        let (sensitivity, weight) = (fresh * (1.0 / proportional), elapsed / RATE_NOISE);
        let prior = self.nose_up_variance + NOSE_UP_NOISE * elapsed;
        let variance = prior / (1.0 + prior * weight * sensitivity.norm_squared());
        self.nose_up_variance = variance.min(NOSE_UP_VARIANCE);
        let change = self.nose_up_variance * (weight * sensitivity.dot(&residual.xy()));
        self.nose_up = (self.nose_up + change).clamp(NOSE_UP_MIN, NOSE_UP_MAX);
        lever * self.nose_up
    }
}
