//! Looking ahead, and deciding when to ask the planner for a route.

use sidestep_control::FADE_TIME;

use super::state::{GuidanceEvent, GuidanceState};
use super::tuning::{
    LONGEST_WAIT, REVIEW_PERIOD, REVIEW_PERIOD_SHARE, SAME_GOAL_DISTANCE, SAME_GOAL_SHARE, STAY,
    WAIT_ALLOWANCE,
};
use super::{Leg, Navigator, Situation};
use crate::planner::{Goal, Query};
use crate::track::Track;

impl Navigator {
    pub(super) fn review(&mut self, track: Option<&Track>, now: &Situation) {
        if now.time() < self.next_review || self.state == GuidanceState::Blocked {
            return;
        }
        self.next_review = now.time() + REVIEW_PERIOD_SHARE * REVIEW_PERIOD;
        if self.state.is_on_route() {
            self.survey_route(now);
        }
        match (self.leg, track) {
            (_, Some(track)) => self.review_path(track, now),
            (Leg::Point(goal), _) => self.review_point(&goal, now),
            (Leg::Landing { ground }, _) => self.review_landing(ground, now),
            _ => self.fire(GuidanceEvent::GaveUp, now),
        }
        let [position, velocity, ..] = now.position.derivatives();
        self.survey.speed = self.survey.speed.min(now.space.following_speed(&position, &velocity));
    }

    /// Whether the last query was for `goal`, or for a place so near that its route still serves.
    pub(super) fn leads_to(&self, goal: Goal, now: &Situation) -> bool {
        match (self.planning.query.map(|query| query.goal), goal) {
            (Some(Goal::Point(asked)), Goal::Point(goal)) => {
                (asked - goal).norm()
                    < SAME_GOAL_DISTANCE + SAME_GOAL_SHARE * (goal - now.position.value()).norm()
            }
            (Some(Goal::Landing { .. }), Goal::Point(goal)) => {
                self.spot.is_some_and(|it| (it - goal).norm() < SAME_GOAL_DISTANCE)
            }
            (Some(Goal::Landing { .. }), Goal::Landing { .. }) => true,
            _ => false,
        }
    }

    /// Whether to ask for a route to `goal` now.
    pub(super) fn needs_route(&self, goal: Goal, now: &Situation) -> bool {
        // What a sensor has seen since may have taken the route's slack, though not all of it.
        let is_narrowed = self.survey.is_narrowed && now.space.unseen.is_some();
        let is_obstructed = self.is_off_route
            || is_narrowed
            || self.survey.closed.or(self.survey.traffic).is_some();
        let is_due = match self.state {
            GuidanceState::Detouring => is_obstructed || self.stall.is_stuck(),
            GuidanceState::Evading => {
                is_obstructed || !now.space.has_traffic(&now.stopping_point(), [0.0, STAY])
            }
            GuidanceState::Waiting => {
                let stop = self.route.rest.first().zip(self.planning.query);
                stop.is_none_or(|(stop, query)| {
                    let wait = stop.time + stop.wait - FADE_TIME - now.time();
                    wait <= 0.0
                        || now.time() - query.time > LONGEST_WAIT
                        || now.space.has_traffic(&self.halt, [0.0, STAY.min(wait + WAIT_ALLOWANCE)])
                })
            }
            GuidanceState::Following | GuidanceState::Blocked => true,
        };
        !self.leads_to(goal, now) || (is_due && self.planning.is_ready(now.time()))
    }

    pub(super) fn ask(&mut self, query: Query, now: &Situation) {
        let mut space = now.space;
        // A stuck vehicle plans round all others, since they have evidently not made room.
        space.neighbours.precedence =
            space.neighbours.precedence.filter(|_| !self.stall.is_stuck());
        self.planning.ask(query, &space);
    }
}
