//! The link's period, loss and delay, measured from the states alone.

use sidestep_control::Lateness;

use crate::State;

// Every value here was chosen in simulation: no real log gives the radio's round trip.

// The period and the loss

/// The period and the loss are measured over this many of the last times between states.
const WINDOW: usize = 32;
/// The period until two states have come, in s.
const ASSUMED_PERIOD: f64 = 0.01;
/// How many states it takes to trust the period.
const ENOUGH_STATES_FOR_PERIOD: usize = 8;
/// How many states it takes to have seen a few bursts of loss.
const ENOUGH_STATES_FOR_LOSS: usize = 100;
/// A gap counts as no more than this many periods, so that one outage does not pass for loss.
const LONGEST_BURST: f64 = 6.0;
/// The weight of each new state in [`LinkQuality::loss`].
const LOSS_SMOOTHING: f64 = 0.02;
/// Its weight in [`LinkQuality::usual_loss`].
const USUAL_LOSS_SMOOTHING: f64 = 0.002;
/// The most loss that lengthens [`LinkQuality::interval`].
const MOST_PLANNED_LOSS: f64 = 0.5;

// The delay

/// The delay until an echo arrives, in s.
const ASSUMED_DELAY: f64 = 0.03;
/// How many echoes it takes to trust the delay.
const ENOUGH_ECHOES: u32 = 12;
/// About how many echoes the delay is averaged over.
const DELAY_ECHOES: u32 = 50;
/// The same for the short mean, which shows a change of the link.
const RECENT_DELAY_ECHOES: u32 = 5;
/// A gap of this many periods means that a state was lost.
const LOST_STATE_PERIODS: f64 = 1.5;
/// Until the delay is trusted, an echo counts as no later than this, in s.
const LONGEST_FIRST_DELAY: f64 = 0.5;
/// After that, it counts as no more than this over the mean, in s. One stall must not pass for a
/// slow link.
const MOST_DELAY_RISE: f64 = 0.03;

// For how long a command stays in force

/// A longer hold is an outage, and counts as only this long, in s.
const LONGEST_HOLD: f64 = 0.3;
/// The time constant over which holds are averaged, in s.
const HOLD_MEMORY: f64 = 1.0;

// What the law makes of the link

/// The longest hold that the full gains bear, in s.
const FULL_GAIN_HOLD: f64 = 0.04;
/// The longest delay that they bear, in s.
const FULL_GAIN_DELAY: f64 = 0.075;
/// The least share of the gains that is left on a worse link.
const LEAST_AGILITY: f64 = 0.45;
/// A prompt link has less delay than this, in s.
const PROMPT_DELAY: f64 = 0.04;
/// It loses less than this share of its states.
const PROMPT_LOSS: f64 = 0.1;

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
    /// The recent mean of how long a command stays in force, weighted by that time. In s.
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
            period: ASSUMED_PERIOD,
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
        self.period / (1.0 - self.loss.min(MOST_PLANNED_LOSS))
    }

    /// The share of its bandwidth that the law may use. A command that stands for too long
    /// overcorrects, and the vehicle swings ever wider.
    pub fn agility(&self) -> f64 {
        (FULL_GAIN_HOLD / self.hold)
            .sqrt()
            .min(FULL_GAIN_DELAY / self.delay)
            .clamp(LEAST_AGILITY, 1.0)
    }

    /// The figures that the margin depends on.
    pub fn lateness(&self) -> Lateness {
        let Self { elapsed, delay, loss, .. } = *self;
        Lateness { elapsed, delay, loss, agility: self.agility() }
    }

    /// Whether the link is neither late nor lossy, and does not stall.
    pub fn is_prompt(&self) -> bool {
        self.delay < PROMPT_DELAY
            && self.loss.max(self.usual_loss) < PROMPT_LOSS
            && self.agility() == 1.0
    }

    pub fn knows_period(&self) -> bool {
        self.states >= ENOUGH_STATES_FOR_PERIOD
    }

    /// Whether enough states have come to have seen a few bursts of loss.
    pub fn knows_loss(&self) -> bool {
        self.states >= ENOUGH_STATES_FOR_LOSS
    }

    pub fn knows_delay(&self) -> bool {
        self.echoes >= ENOUGH_ECHOES
    }

    /// Measures the link by the next `state`, which must be newer than the last one.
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
            if self.elapsed < LOST_STATE_PERIODS * self.period {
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
        let longest = LONGEST_BURST * self.period;
        let spans = capped_sum(&self.sorted, longest) - longest * (WINDOW - count) as f64;
        let loss = (1.0 - self.period * count as f64 / spans).max(0.0);
        self.loss += (loss - self.loss) * (2.0 / self.states as f64).clamp(LOSS_SMOOTHING, 1.0);
        self.usual_loss +=
            (loss - self.usual_loss) * (1.0 / self.states as f64).max(USUAL_LOSS_SMOOTHING);
    }

    fn observe_delay(&mut self, delay: f64) {
        let most =
            if self.knows_delay() { self.delay + MOST_DELAY_RISE } else { LONGEST_FIRST_DELAY };
        self.echoes = self.echoes.saturating_add(1);
        let delay = delay.min(most).max(0.0);
        self.delay += (delay - self.delay) / f64::from(self.echoes.min(DELAY_ECHOES));
        self.recent_delay +=
            (delay - self.recent_delay) / f64::from(self.echoes.min(RECENT_DELAY_ECHOES));
        // The long mean is the more exact, until the link changes.
        let gap = self.recent_delay - self.delay;
        self.delay += gap - gap.clamp(-self.period, self.period);
    }
}

/// The sum of `values`, each counted as no more than `most`.
fn capped_sum(values: &[f64; WINDOW], most: f64) -> f64 {
    // Four independent sums let the processor add in parallel.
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

    /// Gives `link` those of the `states` at 100 Hz for which `lag` has the age of the echoed
    /// command, in periods. The others are lost.
    fn feed(
        link: &mut LinkQuality,
        states: std::ops::Range<i32>,
        lag: impl Fn(i32) -> Option<i32>,
    ) {
        let time = |index| f64::from(index) / 100.0;
        for (index, lag) in states.filter_map(|index| Some((index, lag(index)?))) {
            link.observe(&State {
                time: time(index),
                answered: Some(time(index - lag)),
                ..State::default()
            });
        }
    }

    fn measured(lag: impl Fn(i32) -> Option<i32>) -> LinkQuality {
        let mut link = LinkQuality::new();
        feed(&mut link, 0..500, lag);
        link
    }

    #[test]
    fn lost_states_pass_for_neither_a_longer_period_nor_a_longer_delay() {
        let link = measured(|index| (index % 4 != 3).then_some(3));
        assert!((link.period - 0.01).abs() < 1e-9 && (link.delay - 0.025).abs() < 1e-9);
        assert!((link.loss - 0.25).abs() < 0.02 && !link.is_prompt());
    }

    #[test]
    fn one_late_echo_does_not_pass_for_a_slow_link() {
        let mut link = measured(|_| Some(3));
        feed(&mut link, 500..501, |_| Some(30));
        assert!(link.delay < 0.027 && link.is_prompt());
    }

    #[test]
    fn a_link_that_turns_slow_lowers_the_gains_within_a_quarter_of_a_second() {
        let mut link = measured(|_| Some(3));
        assert_eq!(link.agility(), 1.0);
        feed(&mut link, 500..525, |_| Some(11));
        assert!(link.delay > 0.09 && link.agility() < 0.85);
    }

    #[test]
    fn a_cut_uplink_shows_although_states_keep_coming() {
        let mut link = measured(|_| Some(3));
        feed(&mut link, 500..550, |index| Some(index - 496));
        assert!((link.silence - 0.5).abs() < 1e-9);
    }
}
