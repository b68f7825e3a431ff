//! A signal that dies away with three continuous derivatives. Adding one to a target that jumps
//! gives the law something smooth to follow.

use sidestep_control::{Jet, Vector, VectorJet};

/// The fourfold pole, in 1/s.
const POLE: f64 = 7.0;
/// How long a signal that fades from a steady value lasts, on average, in s.
pub(super) const FADE_TIME: f64 = 4.0 / POLE;

fn exponential(rate: f64) -> Jet<4> {
    Jet::from_derivatives([1.0, rate, rate * rate, rate * rate * rate])
}

/// `signal` after `step` (s). It is a cubic times e^(−POLE t).
pub(crate) fn fade(signal: Jet<4>, step: f64) -> Jet<4> {
    Fading::over(step).of(signal)
}

/// One step of [`fade`], for any number of signals.
pub(super) struct Fading {
    /// In s.
    step: f64,
    decay: f64,
}

impl Fading {
    /// `step` is in s.
    pub fn over(step: f64) -> Self {
        Self { step, decay: (-POLE * step).exp() }
    }

    /// The signal moves by e^(t d/dt) = e^(−POLE t) e^(t N), with N = d/dt + POLE. As N⁴ = 0, the
    /// series of e^(t N) ends after four terms.
    #[inline(always)]
    pub fn of(&self, signal: Jet<4>) -> Jet<4> {
        let times_n = |Jet([a, b, c, d]): Jet<4>| {
            let last =
                POLE * POLE * POLE * (POLE / 6.0 * a + 2.0 / 3.0 * b) + 2.0 * POLE * POLE * c;
            Jet([b + POLE * a, 2.0 * c + POLE * b, 3.0 * d + POLE * c, -3.0 * POLE * d - last])
        };
        let inner = signal + times_n(signal) * (self.step / 3.0);
        let middle = signal + times_n(inner) * (self.step / 2.0);
        let faded = (signal + times_n(middle) * self.step) * self.decay;
        // Left alone it would end in subnormal numbers, which are slow.
        if faded.0.iter().all(|entry| entry.abs() < 1e-12) { Jet::default() } else { faded }
    }
}

/// The integral of `signal` from now until it has faded.
pub(crate) fn coast(signal: Jet<4>) -> f64 {
    let derivatives = (signal * exponential(POLE)).derivatives();
    derivatives.iter().rev().fold(0.0, |sum, derivative| (sum + derivative) / POLE)
}

/// Where a vehicle that moves along `position` stops if its velocity starts to fade now. This point
/// moves at the demanded velocity with no lag, so it is the one that is steered.
pub(super) fn stopping_point(position: VectorJet<4>) -> Vector {
    position.value() + Vector::from(position.rate().0.map(coast))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fading_signal_adds_up_to_its_coast() {
        let mut signal = Jet::from_derivatives([1.0, -2.0, 30.0, 100.0]);
        let (expected, mut sum) = (coast(signal), 0.0);
        for _ in 0..6000 {
            sum += signal.integral(0.0).at(0.001);
            signal = fade(signal, 0.001);
        }
        assert!((sum - expected).abs() < 1e-7, "{sum} against {expected}");
    }
}
