//! The link's period, loss and delay, measured from the states alone.

use crate::State;

const WINDOW: usize = 32;
/// The delay that is assumed until an echo arrives, in s.
const ASSUMED_DELAY: f64 = 0.03;
/// Enough echoes to trust the delay.
const ENOUGH_ECHOES: u32 = 12;

pub(crate) struct LinkQuality {
    /// From the last state to this one, in s.
    pub elapsed: f64,
    /// Between states when none is lost, in s.
    pub period: f64,
    /// The share of states that are lost.
    pub loss: f64,
    /// From a state's sampling to its command's arrival, in s.
    pub delay: f64,
    /// Since the vehicle last echoed a new command, in s.
    pub silence: f64,
    time: Option<f64>,
    answered: Option<f64>,
    intervals: [f64; WINDOW],
    states: usize,
    echoes: u32,
}

impl LinkQuality {
    pub fn new() -> Self {
        Self {
            elapsed: 0.0,
            period: 0.01,
            loss: 0.0,
            delay: ASSUMED_DELAY,
            silence: 0.0,
            time: None,
            answered: None,
            intervals: [0.0; WINDOW],
            states: 0,
            echoes: 0,
        }
    }

    /// The time of the last state, in s.
    pub fn time(&self) -> Option<f64> {
        self.time
    }

    /// How long a command will stand before the next is sent, on average, in s.
    pub fn interval(&self) -> f64 {
        self.period / (1.0 - self.loss.min(0.5))
    }

    pub fn knows_period(&self) -> bool {
        self.states >= 8
    }

    pub fn knows_delay(&self) -> bool {
        self.echoes >= ENOUGH_ECHOES
    }

    /// `state` must be newer than the last one.
    pub fn observe(&mut self, state: &State) {
        let Some(before) = self.time.replace(state.time) else { return };
        self.elapsed = state.time - before;
        self.observe_interval();
        self.silence += self.elapsed;
        if let Some(answered) = state.answered.filter(|_| state.answered != self.answered) {
            self.silence = 0.0;
            // After a lost state, nothing tells how long ago the command arrived.
            if self.elapsed < 1.5 * self.period {
                self.observe_delay(state.time - answered - self.period / 2.0);
            }
        }
        self.answered = state.answered;
    }

    fn observe_interval(&mut self) {
        self.intervals[self.states % WINDOW] = self.elapsed;
        self.states += 1;
        let (mut sorted, count) = (self.intervals, self.states.min(WINDOW));
        // The lower third is the period even when half of the states are lost.
        self.period = *sorted[..count].select_nth_unstable_by(count / 3, f64::total_cmp).1;
        let spans = sorted[..count].iter().map(|interval| interval.min(6.0 * self.period));
        let loss = (1.0 - self.period * count as f64 / spans.sum::<f64>()).max(0.0);
        self.loss += (loss - self.loss) * (2.0 / self.states as f64).clamp(0.02, 1.0);
    }

    fn observe_delay(&mut self, delay: f64) {
        /// One stall must not pass for a slow link, in s.
        const GREATEST_SURPRISE: f64 = 0.03;
        let most = if self.knows_delay() { self.delay + GREATEST_SURPRISE } else { 0.5 };
        self.echoes = self.echoes.saturating_add(1);
        self.delay += (delay.min(most).max(0.0) - self.delay) / f64::from(self.echoes.min(50));
    }
}
