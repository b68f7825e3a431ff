//! The thrust that the motors give, from the commands that the vehicle has echoed.

use super::tuning::LONGEST_ECHO;
use crate::{Airframe, Command, State};

/// How many commands are remembered. At 500 Hz they span more than [`LONGEST_ECHO`].
const CAPACITY: usize = 128;
/// Half of the millisecond that an echo may be rounded to, in s.
const ROUNDING: f64 = 5e-4;

#[derive(Clone)]
pub(super) struct ThrustModel {
    /// Nominal, in N, behind the motors' lag.
    pub now: f64,
    /// [`Command::answers`] and [`Command::thrust`] of the last commands, as a ring.
    sent: [(f64, f64); CAPACITY],
    count: usize,
    /// What the motors were asked for at the last state, in N.
    asked: f64,
    /// The motors' time constant, in s.
    lag: f64,
}

impl ThrustModel {
    pub fn new(airframe: &Airframe) -> Self {
        let sent = [(f64::MIN, 0.0); CAPACITY];
        Self { now: 0.0, sent, count: 0, asked: 0.0, lag: airframe.motor_lag }
    }

    /// Sets the motors' thrust at once, in N.
    pub fn settle(&mut self, thrust: f64) {
        (self.now, self.asked) = (thrust, thrust);
    }

    /// Remembers a command on its way to the vehicle.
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
