//! What the pilot adds to the safety distance for all that it does not know.
//!
//! Each state shows the last prediction to have been a little wrong. The barrier answers such a
//! surprise with the dynamics (s + α)⁴, so passing the surprises through those dynamics gives how
//! far a vehicle that rode the barrier would have strayed from it: the miss.

use sidestep_control::Vector;

use super::steps_over;
use crate::link_quality::LinkQuality;

/// In m.
const LEAST: f64 = 0.005;
// For what may happen while the vehicle flies unseen.
const PER_DELAY: f64 = 0.15; // m/s
const PER_LOSS: f64 = 0.05; // m
const PER_LOST_AGILITY: f64 = 0.1; // m
/// The margin covers the longest recent miss, and at least this many times their RMS.
const PER_MEAN_MISS: f64 = 1.5;
/// The RMS that is assumed until it has been measured, in m.
const FIRST_MISS: f64 = 0.01;
/// A blow must not close every way for seconds, in m.
const MOST_MISS: f64 = 0.1;
/// In s.
const MISS_MEMORY: f64 = 3.0;
/// An onboard filter whose velocity is biased drifts off its position measurements, until they pull
/// as hard the other way. At the firmware's defaults that takes about this long, in s.
const ERROR_PER_BIAS: f64 = 0.25;
/// Over how long that bias is averaged, in s.
const BIAS_LAG: f64 = 0.5;
/// The time constant with which the margin follows all this, in s.
const LAG: f64 = 0.2;

pub(super) struct Margin {
    /// The most that the position is wrong, in m.
    stated_error: f64,
    /// The barrier's α, in 1/s.
    alpha: f64,
    /// The position and its four derivatives, as they were believed and asked for at the last step.
    expected: Option<[Vector; 5]>,
    /// In m, with its three derivatives.
    miss: [Vector; 4],
    /// Of the miss's length, in m².
    mean_square: f64,
    /// The longest miss of late, in m.
    peak: f64,
    /// The bias of the vehicle's velocity of late, in m/s.
    bias: Vector,
    /// In m.
    value: f64,
}

impl Margin {
    /// `stated_error` is in m, and `alpha` in 1/s.
    pub fn new(stated_error: f64, alpha: f64) -> Self {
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

    /// Has the next belief count as no surprise.
    pub fn forget(&mut self) {
        self.expected = None;
    }

    /// Has the position be wrong by up to `error` (m) from now on, after it has jumped.
    pub fn widen(&mut self, error: f64) {
        self.stated_error = error;
        self.forget();
    }

    /// Moves the miss on, and adds what is surprising in the newly `believed` motion.
    fn track_miss(&mut self, believed: [Vector; 4], link: &LinkQuality) {
        /// A longer step would make the miss's dynamics unstable, in units of 1/α.
        const LONGEST_STEP: f64 = 0.1;
        const MOST_STEPS: u32 = 32;
        let (elapsed, alpha) = (link.elapsed, self.alpha * link.agility());
        let longest = LONGEST_STEP / alpha;
        let steps = steps_over(elapsed, longest, MOST_STEPS);
        let step = (elapsed / f64::from(steps)).min(longest);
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
        link: &LinkQuality,
    ) -> f64 {
        self.track_miss(believed, link);
        let (elapsed, square) = (link.elapsed, self.miss[0].norm_squared());
        let share = elapsed / (MISS_MEMORY + elapsed);
        self.mean_square += (square - self.mean_square) * share;
        self.peak = square.sqrt().max(self.peak * (1.0 - share));
        self.bias += (velocity_bias - self.bias) * (elapsed / (BIAS_LAG + elapsed));
        let wanted = self.stated_error.max(ERROR_PER_BIAS * self.bias.norm())
            + LEAST
            + PER_DELAY * link.delay
            + PER_LOSS * link.loss
            + PER_LOST_AGILITY * (1.0 - link.agility())
            + (PER_MEAN_MISS * self.mean_square.sqrt()).max(self.peak).min(MOST_MISS);
        let lag = if self.value == 0.0 { 0.0 } else { LAG };
        self.value += (wanted - self.value) * (elapsed / (lag + elapsed).max(1e-9));
        self.value
    }
}

/// A position and its three derivatives after `step` (s) under a constant snap.
#[inline(always)]
fn extrapolated(
    [position, velocity, acceleration, jerk, snap]: [Vector; 5],
    step: f64,
) -> [Vector; 4] {
    let (half, third, quarter) = (step / 2.0, step * (1.0 / 3.0), step / 4.0);
    [
        position + (velocity + (acceleration + (jerk + snap * quarter) * third) * half) * step,
        velocity + (acceleration + (jerk + snap * third) * half) * step,
        acceleration + (jerk + snap * half) * step,
        jerk + snap * step,
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// After ten seconds in which each step finds the velocity `surprise` (m/s) off, in turns.
    fn margin(stated_error: f64, surprise: f64, bias: f64) -> f64 {
        let (mut margin, mut link) = (Margin::new(stated_error, 6.0), LinkQuality::new());
        link.elapsed = 0.01;
        let still = [Vector::zeros(); 4];
        let values = (0..1000).map(|step| {
            let mut believed = still;
            believed[1].x = if step / 50 % 2 == 0 { surprise } else { -surprise };
            margin.expect(still, Vector::zeros());
            margin.update(believed, &(Vector::x() * bias), &link)
        });
        values.fold(0.0, |_, last| last)
    }

    #[test]
    fn it_covers_the_stated_error() {
        assert!((margin(0.04, 0.0, 0.0) - margin(0.0, 0.0, 0.0) - 0.04).abs() < 1e-9);
    }

    #[test]
    fn it_grows_when_predictions_miss() {
        assert!(margin(0.005, 0.004, 0.0) > margin(0.005, 0.0, 0.0) + 0.015);
    }

    #[test]
    fn a_biased_velocity_casts_doubt_on_the_position() {
        assert!((margin(0.005, 0.0, 0.1) - margin(0.025, 0.0, 0.0)).abs() < 1e-6);
    }
}
