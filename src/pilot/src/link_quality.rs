//! The link's period, loss and delay, measured from the states alone.

use sidestep_control::Lateness;

use crate::State;

const WINDOW: usize = 32;
/// The delay that is assumed until an echo arrives, in s.
const ASSUMED_DELAY: f64 = 0.03;
/// A command that stands for longer is an outage, and says nothing of the link otherwise, in s.
const LONGEST_HOLD: f64 = 0.3;
/// In s.
const HOLD_MEMORY: f64 = 1.0;
/// Enough echoes to trust the delay.
const ENOUGH_ECHOES: u32 = 12;

pub(crate) struct LinkQuality {
    /// From the last state to this one, in s.
    pub elapsed: f64,
    /// Between states when none is lost, in s.
    pub period: f64,
    /// The share of states that are lost.
    pub loss: f64,
    /// The same over the last several seconds.
    pub usual_loss: f64,
    /// From a state's sampling to its command's arrival, in s.
    pub delay: f64,
    /// Since the vehicle last echoed a new command, in s.
    pub silence: f64,
    /// For how long the command that is in force at a random instant stands, of late, in s.
    pub hold: f64,
    /// The delay of the last few echoes alone, in s.
    recent_delay: f64,
    time: Option<f64>,
    answered: Option<f64>,
    /// The last times between states, as a ring, in s. Infinite where there has been none yet.
    intervals: [f64; WINDOW],
    /// The same, rising.
    sorted: [f64; WINDOW],
    states: usize,
    echoes: u32,
}

impl LinkQuality {
    pub fn new() -> Self {
        Self {
            elapsed: 0.0,
            period: 0.01,
            loss: 0.0,
            usual_loss: 0.0,
            delay: ASSUMED_DELAY,
            silence: 0.0,
            hold: 0.0,
            recent_delay: 0.0,
            time: None,
            answered: None,
            intervals: [f64::INFINITY; WINDOW],
            sorted: [f64::INFINITY; WINDOW],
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

    /// The share of its bandwidth that the law may use. A command that stands for too long
    /// overcorrects, and the vehicle swings ever wider.
    pub fn agility(&self) -> f64 {
        /// The longest hold and delay that the full gains bear, in s.
        const BEARABLE: [f64; 2] = [0.04, 0.075];
        (BEARABLE[0] / self.hold).sqrt().min(BEARABLE[1] / self.delay).clamp(0.45, 1.0)
    }

    pub fn lateness(&self) -> Lateness {
        let Self { elapsed, delay, loss, .. } = *self;
        Lateness { elapsed, delay, loss, agility: self.agility() }
    }

    /// Whether the link is neither late nor lossy, and does not stall.
    pub fn is_prompt(&self) -> bool {
        const DELAY_MAX: f64 = 0.04; // s
        const LOSS_MAX: f64 = 0.1;
        self.delay < DELAY_MAX && self.loss.max(self.usual_loss) < LOSS_MAX && self.agility() == 1.0
    }

    pub fn knows_period(&self) -> bool {
        self.states >= 8
    }

    /// Whether enough states have come to have seen a few bursts of loss.
    pub fn knows_loss(&self) -> bool {
        self.states >= 100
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
            let stood = std::mem::take(&mut self.silence).min(LONGEST_HOLD);
            if self.answered.is_some() {
                self.hold += (stood - self.hold) * stood / (stood + HOLD_MEMORY);
            }
            // After a lost state, nothing tells how long ago the command arrived.
            if self.elapsed < 1.5 * self.period {
                self.observe_delay(state.time - answered - self.period / 2.0);
            }
        }
        self.answered = state.answered;
    }

    fn observe_interval(&mut self) {
        let oldest = std::mem::replace(&mut self.intervals[self.states % WINDOW], self.elapsed);
        replace_sorted(&mut self.sorted, oldest, self.elapsed);
        self.states += 1;
        let count = self.states.min(WINDOW);
        // The lower third is the period even when half of the states are lost.
        self.period = self.sorted[count / 3];
        let longest = 6.0 * self.period;
        let spans = capped_sum(&self.sorted, longest) - longest * (WINDOW - count) as f64;
        let loss = (1.0 - self.period * count as f64 / spans).max(0.0);
        self.loss += (loss - self.loss) * (2.0 / self.states as f64).clamp(0.02, 1.0);
        self.usual_loss += (loss - self.usual_loss) * (1.0 / self.states as f64).max(0.002);
    }

    fn observe_delay(&mut self, delay: f64) {
        /// One stall must not pass for a slow link, in s.
        const GREATEST_SURPRISE: f64 = 0.03;
        let most = if self.knows_delay() { self.delay + GREATEST_SURPRISE } else { 0.5 };
        self.echoes = self.echoes.saturating_add(1);
        let delay = delay.min(most).max(0.0);
        self.delay += (delay - self.delay) / f64::from(self.echoes.min(50));
        self.recent_delay += (delay - self.recent_delay) / f64::from(self.echoes.min(5));
        // The long mean is the more exact, until the link changes.
        let gap = self.recent_delay - self.delay;
        self.delay += gap - gap.clamp(-self.period, self.period);
    }
}

/// The sum of `values`, each counted as no more than `most`.
fn capped_sum(values: &[f64; WINDOW], most: f64) -> f64 {
    // Four sums do not wait for each other.
    let mut sums = [0.0; 4];
    for values in values.as_chunks::<4>().0 {
        for (sum, &value) in sums.iter_mut().zip(values) {
            *sum += if value < most { value } else { most };
        }
    }
    sums.iter().sum()
}

/// Takes `old` out of the rising `values`, which hold it, and puts `new` in its own place.
fn replace_sorted(values: &mut [f64; WINDOW], old: f64, new: f64) {
    // Each entry depends only on itself and its neighbours, so the loops need no branch.
    let mut rest = [f64::INFINITY; WINDOW + 1];
    rest[0] = f64::NEG_INFINITY;
    for index in 1..WINDOW {
        rest[index] = if values[index - 1] < old { values[index - 1] } else { values[index] };
    }
    for (index, value) in values.iter_mut().enumerate() {
        let capped = if new < rest[index + 1] { new } else { rest[index + 1] };
        *value = if capped > rest[index] { capped } else { rest[index] };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_period_is_the_lower_third_of_the_last_intervals() {
        let (mut link, mut state, mut intervals) = (LinkQuality::new(), State::default(), vec![]);
        link.observe(&state);
        for index in 0..200_u32 {
            // With repeats, and exact in binary.
            let interval = f64::from(index * index % 23 + 1) / 1024.0;
            state.time += interval;
            link.observe(&state);
            intervals.push(interval);
            let mut last = intervals[intervals.len().saturating_sub(WINDOW)..].to_vec();
            last.sort_by(f64::total_cmp);
            assert_eq!(link.period, last[last.len() / 3]);
        }
    }
}
