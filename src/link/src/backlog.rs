//! How long a state has waited in the firmware's queue for the radio.
//!
//! That queue loses nothing until it holds 200 packets, so an outage or a slow link shows only as
//! states that arrive later, against their own stamps, than the quickest did.

use tokio::time::Instant;

/// How much slower than this machine's the vehicle's crystal may be, as a share.
const DRIFT: f64 = 0.001;
/// After this many states in a row that the radio had to wait for, the queue is surely empty.
/// One or two can follow an outage, while the vehicle's two processors start to hand over again.
const SURELY_EMPTY: u32 = 3;
/// A state that is later than the last by this much, in s, starts that count again.
const OUTAGE: f64 = 0.02;

#[derive(Default)]
pub(crate) struct Backlog {
    /// The last state's time in s, its arrival, and how long it had waited in s.
    last: Option<(f64, Instant, f64)>,
    awaited: u32,
}

impl Backlog {
    /// How long the state of `time` has waited, in s. It `was_awaited` if the vehicle had nothing to
    /// send at some moment since the last one.
    pub fn observe(&mut self, time: f64, arrival: Instant, was_awaited: bool) -> f64 {
        let (before, growth) = self.last.map_or((0.0, 0.0), |(last_time, last_arrival, waited)| {
            (waited, (arrival - last_arrival).as_secs_f64() * (1.0 - DRIFT) - (time - last_time))
        });
        let is_calm = was_awaited && growth < OUTAGE;
        self.awaited = if is_calm { self.awaited.saturating_add(1) } else { 0 };
        let waited = if self.awaited < SURELY_EMPTY { (before + growth).max(0.0) } else { 0.0 };
        self.last = Some((time, arrival, waited));
        waited
    }

    /// How long the last state had waited, in s.
    pub fn delay(&self) -> Option<f64> {
        self.last.map(|(.., waited)| waited)
    }
}
