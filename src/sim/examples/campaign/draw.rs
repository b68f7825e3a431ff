//! Random numbers with three decimals, which a scenario file holds exactly.

use rand::{Rng, SeedableRng};
use rand_distr::{Distribution, UnitSphere};
use rand_pcg::Pcg64;
use sidestep_control::Vector;

pub struct Draw(Pcg64);

pub fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}

/// As YAML.
pub fn list(vector: &Vector) -> String {
    format!("[{}, {}, {}]", vector.x, vector.y, vector.z)
}

/// As the items of a YAML list.
pub fn lists(points: &[Vector]) -> String {
    points.iter().map(list).collect::<Vec<_>>().join(", ")
}

impl Draw {
    pub fn new(seed: u64) -> Self {
        Self(Pcg64::seed_from_u64(seed))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        rounded(self.0.random_range(low..=high))
    }

    /// Both ends included.
    pub fn count(&mut self, least: usize, most: usize) -> usize {
        self.0.random_range(least..=most)
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    pub fn one_of<T: Copy, const N: usize>(&mut self, choices: [T; N]) -> T {
        choices[self.count(0, N - 1)]
    }

    /// Not rounded.
    pub fn direction(&mut self) -> Vector {
        UnitSphere.sample(&mut self.0).into()
    }
}
