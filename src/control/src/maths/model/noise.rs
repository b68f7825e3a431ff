//! Measures how noisy a signal is, from how its changes differ from the predicted ones.
//!
//! White noise of variance R and a random walk of density q give those surprises a variance of
//! 2R + q·dt, and a covariance of −R between one and the next. So the two can be told apart.

use super::{Real, Vector};

/// Over how long the noise is averaged, in s.
const MEMORY: Real = 1.0;
const PER_AXIS: Real = 1.0 / 3.0;

#[derive(Clone, Copy, Default)]
pub struct Noise {
    last: Vector,
    // Means on one axis: of the square, of the product with the one before, and of the interval.
    square: Real,
    product: Real,
    interval: Real,
    /// For how long it has been measured, in s.
    age: Real,
}

impl Noise {
    /// `surprise` is the signal's change over `elapsed` (s), less the predicted change.
    pub fn observe(&mut self, surprise: Vector, elapsed: Real) {
        self.age += elapsed;
        let share = (elapsed / self.age.min(MEMORY)).min(1.0);
        self.square += (surprise.norm_squared() * PER_AXIS - self.square) * share;
        self.product += (surprise.dot(&self.last) * PER_AXIS - self.product) * share;
        self.interval += (elapsed - self.interval) * share;
        self.last = surprise;
    }

    /// The variance of the white part.
    pub fn white(&self) -> Real {
        (-self.product).max(0.0)
    }

    /// The spectral density of the part that wanders.
    pub fn wander(&self) -> Real {
        (self.square - 2.0 * self.white()).max(0.0) * (1.0 / self.interval.max(1e-3))
    }
}
