//! The margin that is added to the safety distance for errors of the estimate and of the model.
//!
//! Each new state differs a little from its prediction. The barrier corrects such an error with the
//! dynamics (s + α)⁴. Passing the errors through those dynamics gives the *miss*: how far a vehicle
//! that flew along the barrier's boundary would have strayed from it.

use super::{Length, Real, Vector, sqrt, steps_over};

/// The margin's constant part, in m.
const LEAST: Real = 0.005;
// Allowances for each s of delay, for the share of lost states, and for the bandwidth given up.
const PER_DELAY: Real = 0.15; // m/s
const PER_LOSS: Real = 0.05; // m
const PER_LOST_AGILITY: Real = 0.1; // m
/// The margin covers the longest recent miss, and at least this many times their RMS.
const PER_MEAN_MISS: Real = 1.5;
/// The RMS that is assumed until it has been measured, in m.
const FIRST_MISS: Real = 0.01;
/// The largest miss that counts, in m. Otherwise one knock would widen the margin enough to close
/// every gap for seconds.
const MOST_MISS: Real = 0.1;
/// The time constant over which misses are remembered, in s.
const MISS_MEMORY: Real = 3.0;
/// An onboard filter whose velocity is biased drifts off its position measurements, until they pull
/// as hard the other way. At the firmware's defaults that takes about this long, in s.
const ERROR_PER_BIAS: Real = 0.25;
/// Over how long that bias is averaged, in s.
const BIAS_LAG: Real = 0.5;
/// The time constant with which the margin follows all this, in s.
const LAG: Real = 0.2;

/// How late the law learns of the vehicle, and acts on it.
#[derive(Clone, Copy)]
pub struct Lateness {
    /// Since the last step, in s.
    pub elapsed: Real,
    /// From a measurement to its command's effect, in s.
    pub delay: Real,
    /// The share of measurements that are lost.
    pub loss: Real,
    /// The share of its bandwidth that the law may use.
    pub agility: Real,
}

/// Tracks the miss and the velocity bias, and smooths the margin that follows from them.
#[derive(Clone)]
pub struct Margin {
    /// The most that the position is wrong, in m.
    stated_error: Real,
    /// The barrier's α, in 1/s.
    alpha: Real,
    /// The position and its four derivatives, as they were believed and asked for at the last step.
    expected: Option<[Vector; 5]>,
    /// In m, with its three derivatives.
    miss: [Vector; 4],
    /// The mean square of the miss's length, in m².
    mean_square: Real,
    /// The longest miss of late, in m.
    peak: Real,
    /// The bias of the vehicle's velocity of late, in m/s.
    bias: Vector,
    /// In m.
    value: Real,
}

impl Margin {
    /// `stated_error` is in m, and `alpha` in 1/s.
    pub fn new(stated_error: Real, alpha: Real) -> Self {
        let miss = [Vector::zeros(); 4];
        Self {
            stated_error,
            alpha,
            expected: None,
            miss,
            mean_square: FIRST_MISS * FIRST_MISS,
            peak: 0.0,
            bias: Vector::zeros(),
            value: 0.0,
        }
    }

    /// Notes a position and its three derivatives, and the `snap` that was asked for from there.
    pub fn expect(&mut self, [position, velocity, acceleration, jerk]: [Vector; 4], snap: Vector) {
        self.expected = Some([position, velocity, acceleration, jerk, snap]);
    }

    /// Drops the last prediction, so that the next state adds nothing to the miss.
    pub fn forget(&mut self) {
        self.expected = None;
    }

    /// Sets the bound on the position's error to `error` (m), after the position has jumped.
    pub fn widen(&mut self, error: Real) {
        self.stated_error = error;
        self.forget();
    }

    /// Propagates the miss, and adds the difference between the newly `believed` motion and its
    /// prediction.
    fn track_miss(&mut self, believed: [Vector; 4], link: &Lateness) {
        /// A longer step would make the miss's dynamics unstable, in units of 1/α.
        const LONGEST_STEP: Real = 0.1;
        const MOST_STEPS: u32 = 32;
        let (elapsed, alpha) = (link.elapsed, self.alpha * link.agility);
        let longest = LONGEST_STEP / alpha;
        let steps = steps_over(elapsed, longest, MOST_STEPS);
        let step = (elapsed / steps as Real).min(longest);
        for _ in 0..steps {
            let [m0, m1, m2, m3] = self.miss;
            let snap = -(((m0 * alpha + m1 * 4.0) * alpha + m2 * 6.0) * alpha + m3 * 4.0) * alpha;
            self.miss = extrapolated([m0, m1, m2, m3, snap], step);
        }
        if let Some(expected) = self.expected.take() {
            let expected = extrapolated(expected, elapsed);
            for (order, miss) in self.miss.iter_mut().enumerate() {
                *miss += believed[order] - expected[order];
            }
        }
    }

    /// Takes in what is `believed` at a new state, and the `velocity_bias` of the vehicle's own
    /// estimate in m/s. Gives the margin, in m.
    pub fn update(
        &mut self,
        believed: [Vector; 4],
        velocity_bias: &Vector,
        link: &Lateness,
    ) -> Real {
        self.track_miss(believed, link);
        let (elapsed, square) = (link.elapsed, self.miss[0].norm_squared());
        let share = elapsed / (MISS_MEMORY + elapsed);
        self.mean_square += (square - self.mean_square) * share;
        self.peak = sqrt(square).max(self.peak * (1.0 - share));
        self.bias += (velocity_bias - self.bias) * (elapsed / (BIAS_LAG + elapsed));
        let wanted = self.stated_error.max(ERROR_PER_BIAS * self.bias.length())
            + LEAST
            + PER_DELAY * link.delay
            + PER_LOSS * link.loss
            + PER_LOST_AGILITY * (1.0 - link.agility)
            + (PER_MEAN_MISS * sqrt(self.mean_square)).max(self.peak).min(MOST_MISS);
        let lag = if self.value == 0.0 { 0.0 } else { LAG };
        self.value += (wanted - self.value) * (elapsed / (lag + elapsed).max(1e-9));
        self.value
    }
}

/// A position and its three derivatives after `step` (s) under a constant snap.
#[inline(always)]
fn extrapolated(
    [position, velocity, acceleration, jerk, snap]: [Vector; 5],
    step: Real,
) -> [Vector; 4] {
    let (half, third, quarter) = (step / 2.0, step * (1.0 / 3.0), step / 4.0);
    [
        position + (velocity + (acceleration + (jerk + snap * quarter) * third) * half) * step,
        velocity + (acceleration + (jerk + snap * third) * half) * step,
        acceleration + (jerk + snap * half) * step,
        jerk + snap * step,
    ]
}
