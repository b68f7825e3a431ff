//! The commands that have been sent, and when each is in force.

use nalgebra::Vector2;
use sidestep_control::{Actuators, Demand, steps_over};

use super::tuning::LONGEST_REPLAY_STEP;

/// How many commands are remembered: 0.256 s at 500 Hz, which is more than the longest delay.
const CAPACITY: usize = 128;
/// The most steps for one command. They span a second, which is more than is ever replayed.
const MOST_STEPS: u32 = 200;

#[derive(Clone, Copy, Default)]
struct SentCommand {
    /// The time of the state that it answers.
    time: f64,
    demand: Demand,
    lost: bool,
}

pub(super) struct History {
    ring: [SentCommand; CAPACITY],
    /// How many have ever been pushed. Never zero.
    count: usize,
}

impl History {
    /// A history in which `demand` has always been in force.
    pub fn new(demand: Demand) -> Self {
        Self { ring: [SentCommand { time: f64::MIN, demand, lost: false }; CAPACITY], count: 1 }
    }

    pub fn push(&mut self, time: f64, demand: Demand) {
        self.ring[self.count % CAPACITY] = SentCommand { time, demand, lost: false };
        self.count += 1;
    }

    pub fn newest(&self) -> &Demand {
        &self.at(self.count - 1).demand
    }

    /// Marks as lost the commands that are newer than the echo, `answered`, and older than `due`.
    /// Both are times of the states that commands answer, in s.
    pub fn confirm(&mut self, answered: f64, due: f64) {
        /// Half of the millisecond that an echo may be rounded to, in s.
        const ROUNDING: f64 = 5e-4;
        for index in self.kept().rev() {
            let sent = &mut self.ring[index % CAPACITY];
            sent.lost = answered + ROUNDING < sent.time && sent.time < due;
            if sent.time <= answered + ROUNDING {
                break;
            }
        }
    }

    /// Calls `step` with the demand in force and a short duration (s), until those cover `from` to
    /// `to` (s). Each command takes effect `delay` (s) after its state.
    #[inline(always)]
    pub fn replay(&self, [from, to]: [f64; 2], delay: f64, mut step: impl FnMut(&Demand, f64)) {
        let arrived = |&index: &usize| !self.at(index).lost && self.at(index).time + delay <= from;
        let first = self.kept().rev().find(arrived).unwrap_or(self.kept().start);
        let (mut time, mut demand) = (from, &self.at(first).demand);
        let mut later =
            (first + 1..self.count).map(|index| self.at(index)).filter(|sent| !sent.lost);
        loop {
            let next = later.next().filter(|sent| sent.time + delay < to);
            let span = next.map_or(to, |sent| sent.time + delay) - time;
            if span > 1e-6 {
                let steps =
                    steps_over(span - 1e-3 * LONGEST_REPLAY_STEP, LONGEST_REPLAY_STEP, MOST_STEPS);
                let length = span / f64::from(steps);
                for _ in 0..steps {
                    step(demand, length);
                }
                time += span;
            }
            let Some(sent) = next else { return };
            demand = &sent.demand;
        }
    }

    /// The roll and pitch, in rad, that `actuators` add from `time` until the next command arrives
    /// `delay` later (s), if they turn by `bias` (rad/s) more than they are asked to.
    pub fn turn_ahead(
        &self,
        mut actuators: Actuators,
        bias: &Vector2<f64>,
        time: f64,
        delay: f64,
    ) -> Vector2<f64> {
        let mut turned = Vector2::zeros();
        self.replay([time, time + delay], delay, |demand, step| {
            actuators.advance(demand, 1.0, step);
            turned += (actuators.rates.xy() + bias) * step;
        });
        turned
    }

    fn kept(&self) -> std::ops::Range<usize> {
        self.count.saturating_sub(CAPACITY)..self.count
    }

    fn at(&self, index: usize) -> &SentCommand {
        &self.ring[index % CAPACITY]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Commands of 1, 2 and 3 N that answer the states of 10, 20 and 30 ms.
    fn history() -> History {
        let mut history = History::new(Demand::default());
        for thrust in [1.0, 2.0, 3.0] {
            history.push(thrust / 100.0, Demand { thrust, ..Demand::default() });
        }
        history
    }

    /// For how many ms each of 0 to 3 N is in force from 20 to 70 ms, with a delay of 25 ms.
    fn durations(history: &History) -> [f64; 4] {
        let mut durations = [0.0; 4];
        history.replay([0.02, 0.07], 0.025, |demand, step| {
            assert!(step < 1.01 * LONGEST_REPLAY_STEP);
            durations[demand.thrust as usize] += step;
        });
        durations.map(|duration| (duration * 1e3).round())
    }

    #[test]
    fn a_command_does_not_act_before_it_arrives() {
        assert_eq!(durations(&history()), [15.0, 10.0, 10.0, 15.0]);
    }

    #[test]
    fn a_lost_command_leaves_the_one_before_it_in_force() {
        let mut history = history();
        history.confirm(0.01, 0.025);
        assert_eq!(durations(&history), [15.0, 20.0, 0.0, 15.0]);
    }

    #[test]
    fn a_command_that_was_only_late_does_not_stay_lost() {
        let mut history = history();
        history.confirm(0.01, 0.025);
        // The echo is rounded down.
        history.confirm(0.0198, 0.025);
        assert_eq!(durations(&history), [15.0, 10.0, 10.0, 15.0]);
    }
}
