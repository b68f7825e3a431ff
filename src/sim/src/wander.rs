//! Errors that last: first-order Gauss-Markov processes, one on each axis.

use sidestep_control::Vector;

use crate::SLOW_TICK;
use crate::random::Random;

pub(crate) struct Wander {
    pub value: Vector,
    sigma: f64,
    /// The share of the value that outlasts one step.
    memory: f64,
}

impl Wander {
    /// `lasting` is the time in which the autocorrelation falls to 1/e, in s.
    pub fn new(sigma: f64, lasting: f64, random: &mut Random) -> Self {
        Self { value: random.normal_vector(sigma), sigma, memory: (-SLOW_TICK / lasting).exp() }
    }

    /// Moves on by one slow tick.
    pub fn step(&mut self, random: &mut Random) -> Vector {
        let fresh = self.sigma * (1.0 - self.memory * self.memory).sqrt();
        self.value = self.value * self.memory + random.normal_vector(fresh);
        self.value
    }

    /// The value, shortened to a length of `sigmas` where it is longer.
    pub fn within(&self, sigmas: f64) -> Vector {
        self.value.cap_magnitude(sigmas * self.sigma)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Stream;

    #[test]
    fn it_is_as_large_and_lasts_as_long_as_it_is_told() {
        let mut random = Random::new(1, Stream::Air);
        let mut wander = Wander::new(0.2, 0.3, &mut random);
        let values: Vec<_> = (0..100_000).map(|_| wander.step(&mut random)).collect();
        let covariance = |lag: usize| {
            values.iter().zip(&values[lag..]).map(|(a, b)| a.dot(b)).sum::<f64>() / 300_000.0
        };
        assert!((covariance(0).sqrt() - 0.2).abs() < 0.005);
        assert!((covariance(30) / covariance(0) - (-1f64).exp()).abs() < 0.03);
    }
}
