//! How fast the vehicle's clock runs against this machine's.
//!
//! A simulated firmware that is starved of processor time loses ticks. If its physics keeps real
//! time, the vehicle then moves faster than its estimator and its pilot believe.

use std::time::Duration;

use tokio::time::Instant;

const WINDOW: Duration = Duration::from_secs(3);
/// A slower clock gets a warning.
pub(crate) const SLOW_CLOCK: f64 = 0.9;

#[derive(Default)]
pub(crate) struct ClockRate {
    /// When the present window began: here, and in s on the vehicle's clock.
    began: Option<(Instant, f64)>,
    rate: Option<f64>,
    has_warned: bool,
}

impl ClockRate {
    /// Takes the time of a state that has just come, in s. Returns the rate of the vehicle's clock
    /// over that of this machine's, in the last whole window.
    pub fn observe(&mut self, time: f64) -> Option<f64> {
        let (began, first) = *self.began.get_or_insert((Instant::now(), time));
        if began.elapsed() >= WINDOW {
            let rate = (time - first) / began.elapsed().as_secs_f64();
            if rate < SLOW_CLOCK && !std::mem::replace(&mut self.has_warned, true) {
                tracing::warn!(
                    "the firmware's clock runs at {rate:.2} of real time. Unless its physics slows \
                     down with it, the safety distance is not kept: give the firmware a free core"
                );
            }
            (self.began, self.rate) = (Some((Instant::now(), time)), Some(rate));
        }
        self.rate
    }
}
