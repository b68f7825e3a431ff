//! How far the vehicle is behind its schedule, and how fast it makes that up.

use sidestep_control::{Jet, coast, fade};

use super::tuning::RECOVERY_GAIN;

#[derive(Clone, Copy, Default)]
pub(super) struct Pace {
    /// The clock less the time of the schedule that is being flown, in s.
    pub delay: f64,
    /// The seconds of the schedule that are flown in each second.
    pub rate: Jet<4>,
    /// What `rate` tends to.
    pub wanted: f64,
}

impl Pace {
    pub fn on_time() -> Self {
        Self { delay: 0.0, rate: Jet::constant(1.0), wanted: 1.0 }
    }

    /// For a vehicle that stands at a place where it was due `delay` (s) ago.
    pub fn standing(delay: f64) -> Self {
        Self { delay, ..Self::default() }
    }

    /// Moves on by `elapsed` (s), and aims at the rate, up to `most`, that brings the delay to zero.
    pub fn advance(&mut self, elapsed: f64, most: f64) {
        let before = self.rate - self.wanted;
        let after = fade(before, elapsed);
        self.delay += (1.0 - self.wanted) * elapsed - (coast(before) - coast(after));
        self.rate = after + self.wanted;
        // The rate follows with a lag. Allow for what it makes up meanwhile, or it overshoots.
        let left = self.delay - coast(self.rate - 1.0);
        self.wanted = (1.0 + RECOVERY_GAIN * left).min(most).max(0.0);
    }

    /// How much more of the schedule would be flown if it were stopped now, in s.
    pub fn run_out(&self) -> f64 {
        coast(self.rate).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_delay_is_made_up_within_the_rate_and_without_running_ahead() {
        let mut pace = Pace::standing(2.0);
        for _ in 0..1500 {
            pace.advance(0.01, 1.5);
            assert!(pace.delay > -1e-6 && (0.0..=1.5).contains(&pace.rate.value()));
        }
        assert!(pace.delay < 1e-3 && (pace.rate.value() - 1.0).abs() < 1e-3);
    }
}
