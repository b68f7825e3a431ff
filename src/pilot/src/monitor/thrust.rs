//! The thrust that the motors give, from the commands that the vehicle has echoed.

use crate::{Airframe, Command, State};

/// Enough for the longest delay at 500 Hz.
const CAPACITY: usize = 128;
/// An echo may be rounded, in s.
const ROUNDING: f64 = 5e-4;
/// A vehicle that echoes one command for longer is flying by itself, in s.
const LONGEST_ECHO: f64 = 0.25;

#[derive(Clone)]
pub(super) struct Thrust {
    /// Nominal, in N, behind the motors' lag.
    pub now: f64,
    /// [`Command::answers`] and [`Command::thrust`] of the last commands.
    sent: [(f64, f64); CAPACITY],
    count: usize,
    /// What the motors were asked for at the last state, in N.
    asked: f64,
    lag: f64,
}

impl Thrust {
    pub fn new(airframe: &Airframe) -> Self {
        let sent = [(f64::MIN, 0.0); CAPACITY];
        Self { now: 0.0, sent, count: 0, asked: 0.0, lag: airframe.motor_lag }
    }

    /// Has the motors run at `thrust`, in N.
    pub fn settle(&mut self, thrust: f64) {
        (self.now, self.asked) = (thrust, thrust);
    }

    pub fn note(&mut self, command: &Command) {
        self.sent[self.count % CAPACITY] = (command.answers, command.thrust);
        self.count += 1;
    }

    /// The thrust of the command that `state` echoes, in N.
    pub fn echoed(&self, state: &State) -> Option<f64> {
        let answered = state.answered.filter(|time| state.time - time < LONGEST_ECHO)?;
        let newest_first = (self.count.saturating_sub(CAPACITY)..self.count).rev();
        let mut sent = newest_first.map(|index| self.sent[index % CAPACITY]);
        sent.find(|(answers, _)| *answers < answered + ROUNDING).map(|(_, thrust)| thrust)
    }

    /// Moves on to where the motors are known to give `thrust` (N). Gives the mean thrust on the way.
    pub fn follow(&mut self, thrust: f64) -> f64 {
        let before = self.now;
        self.settle(thrust);
        (before + thrust) / 2.0
    }

    /// Moves on by `step` (s), at the end of which the motors are `asked` for so many N. Gives the
    /// mean thrust on the way.
    pub fn advance(&mut self, asked: f64, step: f64) -> f64 {
        let (before, mean) = (self.now, (std::mem::replace(&mut self.asked, asked) + asked) / 2.0);
        self.now += (mean - before) * step / (self.lag + step / 2.0).max(step);
        (before + self.now) / 2.0
    }
}
