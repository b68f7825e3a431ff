//! Measures how noisy a signal is, from how its changes differ from the predicted ones.
//!
//! White noise of variance R and a random walk of density q give those surprises a variance of
//! 2R + q·dt, and a covariance of −R between one and the next. So the two can be told apart.

use sidestep_control::Vector;

/// Over how long the noise is averaged, in s.
const MEMORY: f64 = 1.0;
const PER_AXIS: f64 = 1.0 / 3.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Noise {
    last: Vector,
    // Means on one axis: of the square, of the product with the one before, and of the interval.
    square: f64,
    product: f64,
    interval: f64,
    /// For how long it has been measured, in s.
    age: f64,
}

impl Noise {
    /// `surprise` is the signal's change over `elapsed` (s), less the predicted change.
    pub fn observe(&mut self, surprise: Vector, elapsed: f64) {
        self.age += elapsed;
        let share = (elapsed / self.age.min(MEMORY)).min(1.0);
        self.square += (surprise.norm_squared() * PER_AXIS - self.square) * share;
        self.product += (surprise.dot(&self.last) * PER_AXIS - self.product) * share;
        self.interval += (elapsed - self.interval) * share;
        self.last = surprise;
    }

    /// The variance of the white part.
    pub fn white(&self) -> f64 {
        (-self.product).max(0.0)
    }

    /// The spectral density of the part that wanders.
    pub fn wander(&self) -> f64 {
        (self.square - 2.0 * self.white()).max(0.0) * (1.0 / self.interval.max(1e-3))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Evenly spread, with a variance of one.
    fn draws() -> impl FnMut() -> Vector {
        let mut state = 1_u64;
        move || {
            Vector::from_fn(|_, _| {
                state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                ((state >> 11) as f64 / (1_u64 << 53) as f64 - 0.5) * 12f64.sqrt()
            })
        }
    }

    #[test]
    fn white_noise_is_not_taken_for_a_wander_nor_the_reverse() {
        let (mut draw, mut last) = (draws(), Vector::zeros());
        let (mut white, mut walk) = (Noise::default(), Noise::default());
        for _ in 0..1000 {
            let value = draw();
            white.observe(value - std::mem::replace(&mut last, value), 0.01);
            walk.observe(value, 0.01);
        }
        assert!((white.white() - 1.0).abs() < 0.25 && white.wander() < 25.0);
        assert!(walk.white() < 0.15 && (walk.wander() - 100.0).abs() < 30.0);
    }
}
