//! A signal that dies away with three continuous derivatives. Adding one to a target that jumps
//! gives the law something smooth to follow.

use super::{Jet, Real, Vector, VectorJet, exp};

/// The fourfold pole, in 1/s.
const POLE: Real = 7.0;
/// How long a signal that fades from a steady value lasts, on average, in s.
pub const FADE_TIME: Real = 4.0 / POLE;

/// N⁰ to N³ applied to each of the four basis signals, where N is d/dt + POLE.
const POWERS: [[Jet<4>; 4]; 4] = [powers(0), powers(1), powers(2), powers(3)];

const fn powers(entry: usize) -> [Jet<4>; 4] {
    const fn times_n(Jet([a, b, c, d]): Jet<4>) -> Jet<4> {
        let last = POLE * POLE * POLE * (POLE / 6.0 * a + 2.0 / 3.0 * b) + 2.0 * POLE * POLE * c;
        Jet([b + POLE * a, 2.0 * c + POLE * b, 3.0 * d + POLE * c, -3.0 * POLE * d - last])
    }
    let mut unit = Jet([0.0; 4]);
    unit.0[entry] = 1.0;
    [unit, times_n(unit), times_n(times_n(unit)), times_n(times_n(times_n(unit)))]
}

/// `signal` after `step` (s). It is a cubic times e^(−POLE t).
#[inline]
pub fn fade(signal: Jet<4>, step: Real) -> Jet<4> {
    Fading::over(step).of(signal)
}

/// A fading `signal` with its fourth derivative, which the other four decide.
#[inline]
pub fn with_snap(signal: Jet<4>) -> Jet<5> {
    let [value, first, second, third] = signal.derivatives();
    let fourth =
        -(((value * POLE + 4.0 * first) * POLE + 6.0 * second) * POLE + 4.0 * third) * POLE;
    Jet::from_derivatives([value, first, second, third, fourth])
}

/// One step of [`fade`], for any number of signals.
pub struct Fading {
    /// The columns of the transition matrix: the result for each basis signal.
    columns: [Jet<4>; 4],
}

impl Fading {
    /// Over `step` (s) a signal moves by e^(t d/dt) = e^(−POLE t) e^(t N). As N⁴ = 0, the series of
    /// e^(t N) ends after four terms.
    #[inline(always)]
    pub fn over(step: Real) -> Self {
        let decay = exp(-POLE * step);
        let (half, third) = (step / 2.0, step / 3.0);
        let column = |[unit, once, twice, thrice]: [Jet<4>; 4]| {
            (unit + (once + (twice + thrice * third) * half) * step) * decay
        };
        Self {
            columns: [column(POWERS[0]), column(POWERS[1]), column(POWERS[2]), column(POWERS[3])],
        }
    }

    /// The signal after the step.
    #[inline(always)]
    pub fn of(&self, Jet([a, b, c, d]): Jet<4>) -> Jet<4> {
        let [first, second, third, fourth] = self.columns;
        let faded = first * a + second * b + (third * c + fourth * d);
        // Left alone it would end in subnormal numbers, which are slow.
        if faded.0.iter().all(|entry| entry.abs() < 1e-12) { Jet::default() } else { faded }
    }
}

/// The integral of `signal` from now until it has faded: that of (d/dt + POLE)⁴ `signal` is zero.
#[inline]
pub fn coast(signal: Jet<4>) -> Real {
    const TIME: Real = 1.0 / POLE;
    let [value, first, second, third] = signal.derivatives();
    (4.0 * value + (6.0 * first + (4.0 * second + third * TIME) * TIME) * TIME) * TIME
}

/// Where a vehicle that moves along `position` stops if its velocity starts to fade now. This point
/// moves at the demanded velocity with no lag, so it is the one that is steered.
#[inline]
pub fn stopping_point(position: VectorJet<4>) -> Vector {
    position.value() + Vector::from(position.rate().0.map(coast))
}
