//! How the mission reacts to requests, faults and new plans, which arrive between its steps.

use sidestep_control::Vector;

use super::itinerary::Itinerary;
use super::landing::Landing;
use super::{Mission, MissionState};
use crate::{Plan, Reason};

impl Mission {
    /// Begins a hold, unless the vehicle is landing. A fault does not replace a user's request or a
    /// blockage as the reason for a hold.
    pub fn hold(&mut self, reason: Reason) {
        match (self.state, self.reason) {
            (MissionState::Land(_), _) => {}
            (MissionState::Hold(_), Some(held))
                if reason != Reason::Requested
                    && (held == Reason::Requested || held.is_blockage()) => {}
            (MissionState::Hold(_), _) => (self.reason, self.time) = (Some(reason), 0.0),
            _ => {
                self.enter(MissionState::Hold(None), Some(reason));
                // A user's hold has its whole time. Faults that keep coming back must not renew it.
                if reason == Reason::Requested {
                    self.idle_time = 0.0;
                }
            }
        }
    }

    /// Goes back to the plan, if the vehicle holds.
    pub fn resume(&mut self) {
        if matches!(self.state, MissionState::Hold(_)) {
            self.enter(MissionState::Plan, None);
        }
    }

    /// Begins a landing. The first fault stays the reason. A request after the plan has been flown
    /// gives no reason, so the flight counts as completed.
    pub fn land(&mut self, reason: Reason) {
        let requested = reason == Reason::Requested;
        if !self.is_landing() {
            let blocked = self.reason.filter(|&held| requested && held.is_blockage());
            let reason = (!(requested && self.itinerary.is_flown())).then_some(reason);
            self.enter(MissionState::Land(Landing::default()), blocked.or(reason));
        } else if !requested && self.reason.is_none_or(|first| first == Reason::Requested) {
            self.reason = Some(reason);
        }
    }

    /// Gives the plan up. The vehicle holds until it has another.
    pub fn withdraw_plan(&mut self) {
        self.is_withdrawn = true;
    }

    /// Notes that a plan has come, and tells whether the last one had been withdrawn.
    pub fn end_withdrawal(&mut self) -> bool {
        if self.reason == Some(Reason::NoPath) {
            self.resume();
        }
        std::mem::take(&mut self.is_withdrawn)
    }

    /// Takes up a `plan` that has replaced the `last` in flight, with the vehicle at `position` (m)
    /// at `path_time` (s). A planner's next path goes on from where the vehicle is.
    pub fn replan(&mut self, plan: &Plan, last: Option<&Plan>, position: &Vector, path_time: f64) {
        let is_stream = std::mem::replace(&mut self.since_plan, 0.0) < Plan::PAUSE;
        let is_blocked = matches!(self.state, MissionState::Hold(_))
            && self.reason.is_some_and(Reason::is_blockage);
        let goes_on = !self.is_landing() && (is_stream || !self.itinerary.is_flown());
        self.awaits_plans = true;
        let tracks = plan.track().zip(last.and_then(Plan::track)).filter(|_| goes_on);
        if !is_blocked && tracks.is_some_and(|(track, last)| track.is_like(last)) {
            return;
        }
        let open = tracks.filter(|(track, _)| !track.path.is_closed());
        if open.is_some_and(|(track, _)| self.navigator.change_path(track, position, path_time)) {
            self.itinerary = Itinerary::following();
        } else {
            self.itinerary = Itinerary::default();
            self.navigator.begin_leg();
            self.navigator.set_arc(0.0);
        }
        (self.furthest, self.idle_time) = (0.0, 0.0);
        if is_blocked {
            self.resume();
        }
    }
}
