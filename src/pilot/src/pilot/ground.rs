//! From the request to start until the vehicle lifts.

use super::tuning::{
    LONGEST_PREFLIGHT_STEP, PREFLIGHT_TIME, REST_TIME, RESTARTS_MAX, SETTLING_TIME,
};
use super::{Pilot, PilotState};
use crate::model::{Model, Spooling};
use crate::supervisor::Readings;
use crate::world::World;
use crate::{Command, Phase, Reason, StartRoom, State, Surroundings};

impl Pilot {
    pub(super) fn preflight(&mut self, waited: f64, state: &State, surroundings: &Surroundings) {
        self.state = PilotState::Preflight(waited + self.link.elapsed.min(LONGEST_PREFLIGHT_STEP));
        if self.plan.is_none() {
            self.status.reason = Some(Reason::NoPath);
            if waited > self.settings.hold_time {
                self.end(self.status.reason);
            }
            return;
        }
        if self.status.reason == Some(Reason::NoPath) {
            // The checks' own time starts with the path.
            (self.state, self.status.reason) = (PilotState::Preflight(0.0), None);
            return;
        }
        self.sag.rest(state.battery);
        if let Some(thrust) = state.hover_thrust.filter(|_| !state.position_lost) {
            // The first echo shows that a vehicle which runs the law has received its setup.
            if self.settings.is_onboard && !self.link.knows_delay() {
                return self.give_up_after(PREFLIGHT_TIME, waited);
            }
            self.model.take_over(state, thrust);
            self.monitor.take_over(state, thrust);
            (self.state, self.status.reason) = (PilotState::Airborne, None);
            return self.start_forerunner(state);
        }
        let unrest = self.monitor.unrest();
        let readings = Readings { distrust: unrest, ..self.readings(state, surroundings) };
        let patience = if unrest.is_some() { SETTLING_TIME } else { PREFLIGHT_TIME };
        let world = self.world_from_floor(state, surroundings);
        let known = readings.knows_link(world);
        match readings.preflight(world) {
            None if known && (self.restarts == 0 || waited > REST_TIME) => {
                self.mission.take_off(state.position, &self.settings);
                self.state = PilotState::Spooling;
                (self.status.phase, self.status.reason) = (Phase::TakeOff, None);
                self.start_forerunner(state);
            }
            failed if waited > patience => self.end(failed.or(Some(Reason::StateTooSlow))),
            failed => self.status.reason = failed.filter(|_| known),
        }
    }

    fn give_up_after(&mut self, patience: f64, waited: f64) {
        if waited > patience {
            self.end(Some(Reason::UplinkLost));
        }
    }

    pub(super) fn spool(&mut self, state: &State, surroundings: &Surroundings) -> Command {
        let spooling = match self.settings.is_onboard {
            true => self.spool_onboard(state, surroundings),
            false => self.model.spool(state, &self.link),
        };
        match spooling {
            // On the floor or just off it, stopping the motors is the gentlest way down.
            Spooling::Airborne(_) if self.monitor.fault().is_some() => {
                self.end(self.monitor.fault())
            }
            Spooling::Airborne(gain) => {
                self.monitor.lift(state, gain);
                self.state = PilotState::Airborne;
            }
            Spooling::Stuck => self.end(Some(Reason::NoLift)),
            Spooling::Grounded(command) => match self
                .readings(state, surroundings)
                .spooling(self.world_from_floor(state, surroundings))
            {
                Some(Reason::Blind) if self.restarts < RESTARTS_MAX => {
                    self.restarts += 1;
                    self.stand_down(PilotState::Preflight(0.0), Some(Reason::Blind));
                }
                Some(reason) => self.end(Some(reason)),
                None => return command,
            },
        }
        Command::default()
    }

    /// The world without the pad that the vehicle stands on.
    fn world_from_floor<'a>(&self, state: &State, surroundings: &Surroundings<'a>) -> World<'a> {
        let pad = StartRoom::pad(&self.settings, &state.position);
        self.world(state.time, surroundings).without(pad)
    }

    /// Gives up a start that has not left the floor, without ending the flight.
    pub(super) fn stand_down(&mut self, state: PilotState, reason: Option<Reason>) {
        (self.state, self.model) = (state, Model::new(&self.settings));
        (self.status.phase, self.status.reason) = (Phase::Idle, reason);
        self.monitor.rest();
    }
}
