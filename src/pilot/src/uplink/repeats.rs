//! When an update is sent. Nothing is acknowledged, so each is repeated, at ever longer intervals.

use super::tuning::{FIRST_REPEAT_GAP, HEAD_START, LONGEST_REPEAT_GAP};

/// Times are in s on the vehicle's clock. The default is never due.
#[derive(Clone, Copy)]
pub(super) struct Repeats {
    pub due: f64,
    gap: f64,
}

impl Default for Repeats {
    fn default() -> Self {
        Self { due: f64::INFINITY, gap: FIRST_REPEAT_GAP }
    }
}

impl Repeats {
    /// For an update that is new at `time`.
    pub fn starting(time: f64) -> Self {
        Self { due: time - HEAD_START, gap: FIRST_REPEAT_GAP }
    }

    /// Starts the repeats afresh, as the content has changed at `time`. An overdue update keeps its
    /// place in the queue.
    pub fn renew(&mut self, time: f64) {
        *self = Self { due: self.due.min(time - HEAD_START), gap: FIRST_REPEAT_GAP };
    }

    /// Notes that the update was sent at `time`.
    pub fn sent(&mut self, time: f64) {
        *self = Self { due: time + self.gap, gap: (2.0 * self.gap).min(LONGEST_REPEAT_GAP) };
    }
}
