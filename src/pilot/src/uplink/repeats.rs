//! When a piece of news is sent. Nothing is acknowledged, so each is repeated, ever more seldom.

/// Between the first two sendings, and at most between any two, in s.
const GAPS: [f64; 2] = [0.02, 0.4];
/// Fresh news goes ahead of repeats that are less overdue than this, in s.
const HEAD_START: f64 = 0.1;

/// Times are in s on the vehicle's clock. The default is never due.
#[derive(Clone, Copy)]
pub(super) struct Repeats {
    pub due: f64,
    gap: f64,
}

impl Default for Repeats {
    fn default() -> Self {
        Self { due: f64::INFINITY, gap: GAPS[0] }
    }
}

impl Repeats {
    /// For news that is fresh at `time`.
    pub fn starting(time: f64) -> Self {
        Self { due: time - HEAD_START, gap: GAPS[0] }
    }

    /// The news has changed at `time`. What was overdue keeps its place in the queue.
    pub fn renew(&mut self, time: f64) {
        *self = Self { due: self.due.min(time - HEAD_START), gap: GAPS[0] };
    }

    /// It has been sent at `time`.
    pub fn sent(&mut self, time: f64) {
        *self = Self { due: time + self.gap, gap: (2.0 * self.gap).min(GAPS[1]) };
    }
}
