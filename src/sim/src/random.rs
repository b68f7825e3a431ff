//! Seeded randomness, in streams that do not disturb each other.

use std::f64::consts::TAU;

use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;
use sidestep_control::Vector;

/// What a generator is for. A change in how one stream is used leaves the others as they were.
#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Mismatch,
    Gyro,
    HandOver,
    Uplink,
    Downlink,
    Spread,
    Air,
    Source,
    Errors,
}

#[derive(Clone)]
pub(crate) struct Random(Pcg64Mcg);

impl Random {
    pub fn new(seed: u64, stream: Stream) -> Self {
        const STREAM_STEP: u64 = 0x9e37_79b9_7f4a_7c15;
        Self(Pcg64Mcg::seed_from_u64(seed ^ STREAM_STEP.wrapping_mul(stream as u64 + 1)))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.random::<f64>()
    }

    pub fn within(&mut self, [low, high]: [f64; 2]) -> f64 {
        self.between(low, high)
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random::<f64>() < probability
    }

    pub fn sign(&mut self) -> f64 {
        if self.chance(0.5) { 1.0 } else { -1.0 }
    }

    pub fn normal(&mut self, sigma: f64) -> f64 {
        sigma * self.0.sample::<f64, _>(StandardNormal)
    }

    pub fn normal_vector(&mut self, sigma: f64) -> Vector {
        Vector::new(self.normal(sigma), self.normal(sigma), self.normal(sigma))
    }

    pub fn level_direction(&mut self) -> Vector {
        let (sin, cos) = self.between(0.0, TAU).sin_cos();
        Vector::new(cos, sin, 0.0)
    }

    pub fn direction(&mut self) -> Vector {
        self.normal_vector(1.0).normalize()
    }
}
