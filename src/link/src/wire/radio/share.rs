//! How often one vehicle gets its turn on a dongle. It is measured, as it depends on the dongle's
//! model and firmware, on the USB host and on the other vehicles.

use std::{collections::VecDeque, time::Duration};

use tokio::time::Instant;

const WINDOW: Duration = Duration::from_millis(100);
/// The median of this many is taken, so that one stall of the machine does not count.
const WINDOWS: usize = 7;

/// One vehicle's share of a dongle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Share {
    /// Transmissions a second. Each carries one packet up, and its acknowledgement one down.
    pub rate: f64,
    /// How many vehicles are on the dongle.
    pub vehicles: u8,
}

#[derive(Default)]
pub(crate) struct ShareMeter {
    /// When the present window began, and the turns since.
    window: Option<(Instant, u32)>,
    rates: VecDeque<f64>,
    share: Option<Share>,
}

impl ShareMeter {
    pub(super) fn count_turn(&mut self, vehicles: u8) {
        let (began, turns) = self.window.get_or_insert((Instant::now(), 0));
        *turns += 1;
        if began.elapsed() < WINDOW {
            return;
        }
        self.rates.push_back(f64::from(*turns) / began.elapsed().as_secs_f64());
        self.window = Some((Instant::now(), 0));
        if self.rates.len() == WINDOWS {
            let mut rates = Vec::from(self.rates.clone());
            let rate = *rates.select_nth_unstable_by(WINDOWS / 2, f64::total_cmp).1;
            self.share = Some(Share { rate, vehicles });
            self.rates.pop_front();
        }
    }

    /// `None` until enough has been seen.
    pub fn share(&self) -> Option<Share> {
        self.share
    }
}
