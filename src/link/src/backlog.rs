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
/// A state whose delay exceeds that of the last one by this much, in s, restarts the count towards
/// [`SURELY_EMPTY`].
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
        // The queue was empty after the last state, which says nothing of this one.
        let before = if self.awaited < SURELY_EMPTY { before } else { 0.0 };
        let waited = (before + growth).max(0.0);
        self.last = Some((time, arrival, waited));
        waited
    }

    /// How long the last state had waited, in s.
    pub fn delay(&self) -> Option<f64> {
        self.last.map(|(.., waited)| waited)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// The waits in ms, of states 10 ms apart that each arrive so many ms after the last.
    fn waits(arrivals: &[(u64, bool)]) -> Vec<f64> {
        let (mut backlog, mut now) = (Backlog::default(), Instant::now());
        let calm = [(10, true); 5];
        let observe = |(number, &(after, was_awaited)): (usize, _)| {
            now += Duration::from_millis(after);
            (backlog.observe(number as f64 * 0.01, now, was_awaited) * 1e3).round()
        };
        let waits: Vec<_> = calm.iter().chain(arrivals).enumerate().map(observe).collect();
        waits[calm.len()..].to_vec()
    }

    #[test]
    fn idle_turns_from_before_a_backlog_hide_none_of_it() {
        assert_eq!(waits(&[(25, true), (25, false), (25, false)]), [15.0, 30.0, 45.0]);
        assert_eq!(waits(&[(310, true), (1, true), (1, false)]), [300.0, 291.0, 282.0]);
    }

    #[test]
    fn ticks_that_the_vehicle_lost_do_not_leave_its_states_stale() {
        let slip = [(110, true), (10, true), (10, true), (10, true)];
        assert_eq!(waits(&slip), [100.0, 100.0, 100.0, 0.0]);
    }
}
