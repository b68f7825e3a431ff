//! One step: checks the vehicle's state, and runs the part that the pilot's own state calls for.

use sidestep_control::Vector;

use super::tuning::REBOOT_TIME;
use super::{Pilot, PilotState};
use crate::link_quality::LinkQuality;
use crate::monitor::{Monitor, Trust};
use crate::{Actuation, Command, Reason, State, Surroundings, Swarm};

impl Pilot {
    /// The command for `state`. A state that is out of order, or has no usable time or attitude,
    /// gets the last command again.
    pub fn step(&mut self, state: &State, surroundings: &Surroundings) -> Command {
        self.step_in(state, surroundings, &Swarm::default())
    }

    /// [`Self::step`] for a vehicle of a swarm.
    #[doc(hidden)]
    pub fn step_in(
        &mut self,
        state: &State,
        surroundings: &Surroundings,
        swarm: &Swarm,
    ) -> Command {
        if let Some(onboard) = &mut self.onboard {
            onboard.uplink.frames.clear();
        }
        let finite = |vector: &Vector| vector.sum().is_finite();
        if !(state.time + state.attitude.coords.sum() + state.body_rates.sum()).is_finite() {
            return self.command;
        }
        let elapsed = self.link.time().map_or(1.0, |last| state.time - last);
        if elapsed < -REBOOT_TIME && self.state == PilotState::Idle {
            self.link = LinkQuality::new();
            self.monitor = Monitor::of(&self.settings);
        } else if elapsed < -REBOOT_TIME && self.state != PilotState::Done {
            self.end(Some(Reason::LateState));
        }
        if elapsed <= 0.0 {
            return self.command;
        }
        let placed = finite(&state.position) && finite(&state.velocity);
        let is_reported = self.onboard.as_ref().is_none_or(|onboard| onboard.report.is_some());
        let state = &State {
            position_lost: state.position_lost || !placed,
            answered: state.answered.filter(|time| time.is_finite() && is_reported),
            hover_thrust: state.hover_thrust.filter(|thrust| thrust.is_normal() && *thrust > 0.0),
            ..*state
        };
        self.link.observe(state);
        if let Some(commanded) = &self.settings.commanded {
            self.input.expire(state.time, commanded.timeout);
        }
        self.status.delay = if self.link.knows_delay() { self.link.delay } else { 0.0 };
        self.status.loss = self.link.loss;
        let trust = self.check_position(state);
        self.follow_autopilot();

        let mut command = Command::default();
        if let PilotState::Preflight(waited) = self.state {
            self.preflight(waited, state, surroundings);
        }
        if self.state == PilotState::Spooling {
            command = self.spool(state, surroundings);
        }
        if self.state == PilotState::Airborne {
            command = self.fly(state, surroundings, swarm, trust).unwrap_or_default();
        }
        if self.state == PilotState::Descending {
            command = self.descend(state, surroundings).unwrap_or_default();
        }
        if self.state == PilotState::Watching {
            self.status.filter_active = false;
            self.watch(state, surroundings);
        }
        self.send_up(state, &mut command);
        self.status.path_time = self.mission.began.map_or(0.0, |began| state.time - began);
        let arm = !matches!(self.state, PilotState::Idle | PilotState::Done);
        self.command = Command { answers: state.time, arm, ..command };
        self.monitor.note(&self.command);
        self.command
    }

    /// Whether the position monitor runs, which needs the pilot's own thrust and rates to fly the
    /// vehicle. With other actuations, the pilot's model is exact and comes down without a
    /// position.
    pub(super) fn is_monitored(&self) -> bool {
        matches!(self.settings.actuation, Actuation::Rates | Actuation::Torque)
    }

    fn check_position(&mut self, state: &State) -> Trust {
        if !self.is_monitored() || self.state == PilotState::Done {
            return Trust::Whole;
        }
        if let Some(thrust) = state.hover_thrust.filter(|_| self.awaits_hand_over(state)) {
            self.monitor.take_over(state, thrust);
            return Trust::Whole;
        }
        let trust = self.monitor.observe(state);
        if trust == Trust::Regained && self.state == PilotState::Descending {
            self.state = PilotState::Airborne;
            self.mission.navigator.take_over(state.velocity);
            self.start_forerunner(state);
        }
        self.settings.positioning.error = self.stated_error + self.monitor.steps();
        trust
    }
}
