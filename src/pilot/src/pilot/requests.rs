//! What a caller asks of the pilot between steps: plans, velocity commands and requests.

use super::tuning::LONGEST_STEP;
use super::{Pilot, PilotState};
use crate::{Plan, Reason, Reference, Refusal, Request, Twist};

impl Pilot {
    /// Sets the course, before the flight or during it. Gives back the last one, so that the caller
    /// can free it away from the control loop.
    pub fn set_plan(&mut self, plan: Plan) -> Option<Plan> {
        let was_withdrawn = self.mission.end_withdrawal();
        if self.state == PilotState::Airborne {
            let Reference { position, velocity, .. } = self.command.reference;
            self.mission.replan(
                &plan,
                self.plan.as_ref().filter(|_| !was_withdrawn),
                &(position + velocity * self.link.elapsed.min(LONGEST_STEP)),
                self.status.path_time,
            );
        }
        self.plan.replace(plan)
    }

    /// Gives the plan up: the vehicle holds until [`Self::set_plan`] gives it another.
    #[doc(hidden)]
    pub fn withdraw_plan(&mut self) {
        self.mission.withdraw_plan();
    }

    /// Makes the vehicle wait at the end of its plan, as it does after one that came in flight.
    #[doc(hidden)]
    pub fn await_plans(&mut self) {
        self.mission.awaits_plans = true;
    }

    /// Whether all of the plan has been flown, or one lap of a closed one.
    #[doc(hidden)]
    pub fn has_flown_plan(&self) -> bool {
        self.plan.as_ref().is_some_and(|plan| self.mission.has_flown(plan))
    }

    /// Takes a command for a vehicle with [`crate::Settings::commanded`]. `None` stands for one
    /// that could not be understood, and gives a hover as an implausible one does.
    #[doc(hidden)]
    pub fn command_velocity(&mut self, twist: Option<Twist>) {
        self.input.receive(twist, self.link.time().unwrap_or(f64::MIN));
    }

    /// Tells the pilot what [`crate::team_time`] gives. With `None`, it waits at the start of a timed
    /// path. A pilot that is never told does not wait.
    #[doc(hidden)]
    pub fn set_team_time(&mut self, time: Option<f64>) {
        self.team_time = time.filter(|time| time.is_finite());
    }

    /// Does what a user asks, from the next step on.
    pub fn request(&mut self, request: Request) -> Result<(), Refusal> {
        let fault = self.mission.reason.filter(|&reason| reason != Reason::Requested);
        match (request, self.state) {
            (Request::Land | Request::Stop, PilotState::Done) => {}
            (_, PilotState::Done) => return Err(Refusal::Over),
            (Request::Stop, _) => self.end(Some(Reason::Stopped)),
            (Request::Land, _) => self.abort(Reason::Requested),
            (_, PilotState::Airborne | PilotState::Descending | PilotState::Watching)
                if self.mission.is_landing() =>
            {
                return Err(fault.map_or(Refusal::Over, Refusal::Failsafe));
            }
            (Request::Start, PilotState::Idle) => self.state = PilotState::Preflight(0.0),
            (Request::Start, PilotState::Airborne) => match fault {
                Some(fault) if !fault.is_blockage() => return Err(Refusal::Failsafe(fault)),
                _ => self.mission.resume(),
            },
            (Request::Start, _) => {}
            (Request::Hold, PilotState::Airborne) => self.mission.hold(Reason::Requested),
            (Request::Hold, PilotState::Preflight(_) | PilotState::Spooling) => {
                self.stand_down(PilotState::Idle, None);
            }
            (Request::Hold, _) => return Err(Refusal::NotFlying),
        }
        Ok(())
    }

    /// Ends the flight for a fault that was seen elsewhere: lands, or stays on the ground.
    pub fn abort(&mut self, reason: Reason) {
        match self.state {
            PilotState::Done => {}
            PilotState::Airborne | PilotState::Descending | PilotState::Watching => {
                self.mission.land(reason)
            }
            _ => self.end(Some(reason)),
        }
    }

    /// Ends the flight at once, since something else has turned the motors off.
    #[doc(hidden)]
    pub fn cut_short(&mut self, reason: Reason) {
        if self.state != PilotState::Done {
            self.end(self.mission.reason.filter(|_| self.mission.is_landing()).or(Some(reason)));
        }
    }
}
