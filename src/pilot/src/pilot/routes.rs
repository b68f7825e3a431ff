//! What a pilot exchanges with a route planner on another thread, and with the other vehicles.

use sidestep_control::Vector;

use super::{Pilot, PilotState};
use crate::{Intent, Plan, RouteAnswer, RouteJob, Surroundings, Swarm};

#[doc(hidden)]
impl Pilot {
    /// From now on the caller runs a [`crate::RoutePlanner`], and no step searches.
    pub fn detach_planner(&mut self) {
        self.mission.navigator.planning.detach();
    }

    /// The route query that the last step raised, if any. Pass the arguments that the step was
    /// given. The job replaces any earlier one, and making it allocates.
    pub fn route_job(&mut self, surroundings: &Surroundings, swarm: &Swarm) -> Option<RouteJob> {
        self.mission.navigator.planning.job(surroundings.bodies, *swarm)
    }

    /// Copies the answer to the last job. An answer to an earlier job is ignored.
    pub fn set_route(&mut self, answer: &RouteAnswer) {
        self.mission.navigator.planning.receive(answer);
    }

    /// Grows whenever [`Self::route`] may have changed.
    pub fn route_count(&self) -> u32 {
        self.mission.navigator.planning.count
    }

    /// The way round that is flown or about to be, as a line in m. Empty if there is none.
    pub fn route(&self) -> impl Iterator<Item = Vector> {
        let route = self.mission.navigator.route().filter(|_| self.state == PilotState::Airborne);
        route.into_iter().flat_map(|route| route.line())
    }

    /// Where the vehicle means to be, while it flies by its position.
    pub fn intent(&self) -> Option<Intent> {
        let (position, track) =
            (self.command.reference.position, self.plan.as_ref().and_then(Plan::track));
        let times = [self.predicted, self.status.path_time];
        (self.state == PilotState::Airborne)
            .then(|| self.mission.navigator.intent(position, times, track))
    }
}
