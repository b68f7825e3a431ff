//! How the link and the vehicle are doing, for people.

use sidestep_pilot::{Reason, State};

use crate::{Health, Stage, clock_rate::SLOW_CLOCK};

/// How much attention [`Diagnostics`] deserve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// None.
    Ok,
    /// The flight can go on.
    Warning,
    /// The flight is ending, or cannot start.
    Error,
}

/// A snapshot of a [`crate::Bridge`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Diagnostics {
    /// The firmware's protocol version.
    pub protocol: u8,
    /// How often the vehicle sends its state, in Hz.
    pub state_rate: f64,
    /// From a state's sampling to the first state that shows its command in force, in s.
    pub latency: Option<f64>,
    /// The share of states that were lost or came too late to fly on, over about the last second.
    pub loss: f64,
    /// Whether states have stopped arriving.
    pub silent: bool,
    /// Whether the estimator doubts itself, or the external pose has stopped.
    pub position_lost: bool,
    /// The vehicle's latest health report.
    pub health: Health,
    /// Who flies the vehicle.
    pub stage: Stage,
    /// Why the bridge is ending the flight.
    pub fault: Option<Reason>,
    /// How long the last state waited in the vehicle for a Crazyradio, in s.
    pub backlog: Option<f64>,
    /// The packets a second that the vehicle gets of its Crazyradio, each way.
    pub radio_rate: Option<f64>,
    /// The rate of the vehicle's clock over that of this machine's.
    pub clock_rate: Option<f64>,
}

impl Diagnostics {
    /// The most severe condition, with a message for the user.
    pub fn summary(&self) -> (Severity, String) {
        const NOTABLE_LOSS: f64 = 0.2;
        let unfit = self.health.supervisor.unfit().filter(|unfit| *unfit != crate::Unfit::Flying);
        let lost = self.position_lost.then_some(Reason::PositionLost);
        if let Some(reason) = self.fault.or(self.silent.then_some(Reason::LateState)).or(lost) {
            (Severity::Error, reason.to_string())
        } else if let Some(unfit) = unfit {
            (Severity::Error, unfit.to_string())
        } else if self.stage == Stage::Holding {
            (Severity::Warning, "holding until commands return".to_owned())
        } else if self.loss > NOTABLE_LOSS {
            (Severity::Warning, "many packets are lost".to_owned())
        } else if self.clock_rate.is_some_and(|rate| rate < SLOW_CLOCK) {
            (Severity::Warning, "the firmware's clock runs slow".to_owned())
        } else {
            (Severity::Ok, "connected".to_owned())
        }
    }

    /// Each figure under its name.
    pub fn values(&self) -> Vec<(&'static str, String)> {
        let known = |value: Option<f64>| value.map_or("unknown".to_owned(), |v| format!("{v:.2}"));
        vec![
            ("protocol", self.protocol.to_string()),
            ("state_rate_hz", format!("{:.0}", self.state_rate)),
            ("latency_ms", known(self.latency.map(|latency| latency * 1e3))),
            ("loss", format!("{:.3}", self.loss)),
            ("battery_v", known(self.health.battery)),
            ("supervisor", self.health.supervisor.to_string()),
            ("velocity_variance", format!("{:.1e}", self.health.velocity_variance)),
            ("backlog_ms", known(self.backlog.map(|backlog| backlog * 1e3))),
            ("radio_rate_hz", known(self.radio_rate)),
            ("clock_rate", known(self.clock_rate)),
        ]
    }

    /// Updates the loss and the latency. `received` states have come since `before`.
    #[doc(hidden)]
    pub fn measure(&mut self, before: &State, state: &State, received: u64) {
        let elapsed = state.time - before.time;
        let lost = (elapsed * self.state_rate).round() - received as f64;
        self.loss = (self.loss * (-elapsed).exp() + lost / self.state_rate).clamp(0.0, 1.0);
        if let Some(answered) = state.answered.filter(|_| state.answered != before.answered) {
            let latency = self.latency.get_or_insert(state.time - answered);
            *latency += 0.05 * (state.time - answered - *latency);
        }
    }
}
