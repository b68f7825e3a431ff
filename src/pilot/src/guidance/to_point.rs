//! A leg to a point, or to a place to land.

use sidestep_control::Vector;

use super::state::{GuidanceEvent, GuidanceState};
use super::survey::is_taken;
use super::tuning::{
    BACK_OFF_STEP, BACK_OFF_STEPS, DIRECT_DISTANCE, GOAL_TRAFFIC_DELAY, HOVER_DISTANCE,
    LANDING_BAND, LANDING_HEIGHT, STAY,
};
use super::{Navigator, Situation};
use crate::planner::{Goal, LANDING_CLEAR_TIME, LANDING_SLACK};

impl Navigator {
    pub(super) fn review_point(&mut self, goal: &Vector, now: &Situation) {
        if self.review_dash(goal, now) {
            return (self.goal, self.is_short) = (*goal, false);
        }
        let (space, from) = (&now.space, now.stopping_point());
        self.goal = space.eased(goal);
        self.is_short = !space.is_free(&self.goal);
        if self.is_short {
            let back = |step| goal + (from - goal).cap_magnitude(BACK_OFF_STEP * f64::from(step));
            let is_roomy = |at: &Vector| {
                space.slack(at, BACK_OFF_STEP) >= BACK_OFF_STEP / 2.0 && space.is_free(at)
            };
            self.goal = (1..=BACK_OFF_STEPS).map(back).find(is_roomy).unwrap_or(from);
        }
        let ends = [from, self.goal].map(|end| (end, space.slack(&end, DIRECT_DISTANCE)));
        let is_near =
            (self.goal - from).norm() < DIRECT_DISTANCE && space.is_open(ends[0], ends[1]);
        let is_threatened = space.has_traffic(&self.goal, [GOAL_TRAFFIC_DELAY, STAY]);
        if is_threatened && is_taken(space, &self.goal, 0.0, STAY) {
            self.stall.note_wait();
        }
        let is_flown = self.state.is_on_route() && self.leads_to(Goal::Point(self.goal), now);
        match self.state {
            GuidanceState::Following if !is_near => self.fire(GuidanceEvent::Stranded, now),
            _ if is_near && !is_threatened && !is_flown => {
                self.planning.withdraw();
                return self.fire(GuidanceEvent::Rejoined, now);
            }
            _ => {}
        }
        if self.needs_route(Goal::Point(self.goal), now) {
            self.ask(now.query(from, Goal::Point(self.goal)), now);
        }
    }

    /// Chooses the nearest spot that is clear down to the height `ground` (m), and leads to just
    /// above it.
    pub(super) fn review_landing(&mut self, ground: f64, now: &Situation) {
        let space = &now.space;
        let height =
            (ground + LANDING_HEIGHT).max(space.world.bounds[0].z + space.margin + LANDING_BAND);
        // In a hover the stopping point is mostly noise, and the spot is to be right below.
        let (here, ahead) = (now.position.value(), now.stopping_point());
        let from = if (ahead - here).norm() < HOVER_DISTANCE { here } else { ahead };
        let is_clear = |spot: &Vector, slack, clear_time| {
            let time = (spot - from).norm() / now.speed.min(now.limits.sink_max);
            space.can_land(spot, ground, slack, [time, time + clear_time])
        };
        // Keeping a spot takes less than choosing one, so that the choice does not flicker.
        self.spot = self
            .spot
            .filter(|spot| is_clear(spot, LANDING_SLACK / 3.0, LANDING_CLEAR_TIME / 4.0))
            .or_else(|| {
                let below = space.eased(&from.xy().push(height));
                Some(below).filter(|below| is_clear(below, LANDING_SLACK, LANDING_CLEAR_TIME))
            });
        let goal = Goal::Landing { height, ground };
        match self.spot {
            Some(spot) => self.review_point(&spot, now),
            None => {
                if self.state == GuidanceState::Following {
                    self.fire(GuidanceEvent::Stranded, now);
                }
                if self.planning.is_ready(now.time()) || !self.leads_to(goal, now) {
                    self.ask(now.query(from, goal), now);
                }
            }
        }
    }
}
