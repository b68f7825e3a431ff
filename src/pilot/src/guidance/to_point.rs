//! A leg to a point, or to a place to land.

use sidestep_control::Vector;

use super::mode::{Event, Mode};
use super::survey::is_taken;
use super::{Navigator, STAY, Situation};
use crate::planner::{Goal, LANDING_CLEAR_TIME, LANDING_SLACK};

/// From this near, a goal is flown to without a route, in m.
const DIRECT: f64 = 0.3;
/// The height over the ground from which a landing goes straight down, in m.
pub(super) const LANDING_HEIGHT: f64 = 0.18;

impl Navigator {
    pub(super) fn review_point(&mut self, goal: &Vector, now: &Situation) {
        /// How a goal in an obstacle is backed away from: steps, and their length in m.
        const BACK: (u8, f64) = (200, 0.05);
        if self.review_dash(goal, now) {
            return (self.goal, self.is_short) = (*goal, false);
        }
        let (space, from) = (&now.space, now.stopping_point());
        self.goal = space.eased(goal);
        self.is_short = !space.is_free(&self.goal);
        if self.is_short {
            let back = |step| goal + (from - goal).cap_magnitude(BACK.1 * f64::from(step));
            let is_roomy =
                |at: &Vector| space.slack(at, BACK.1) >= BACK.1 / 2.0 && space.is_free(at);
            self.goal = (1..=BACK.0).map(back).find(is_roomy).unwrap_or(from);
        }
        let ends = [from, self.goal].map(|end| (end, space.slack(&end, DIRECT)));
        let is_near = (self.goal - from).norm() < DIRECT && space.is_open(ends[0], ends[1]);
        let is_threatened = space.has_traffic(&self.goal, [0.25, STAY]);
        if is_threatened && is_taken(space, &self.goal, 0.0, STAY) {
            self.stall.note_wait();
        }
        let is_flown = self.mode.is_on_route() && self.leads_to(Goal::Point(self.goal), now);
        match self.mode {
            Mode::Following if !is_near => self.fire(Event::Stranded, now),
            _ if is_near && !is_threatened && !is_flown => {
                self.planning.withdraw();
                return self.fire(Event::Rejoined, now);
            }
            _ => {}
        }
        if self.needs_route(Goal::Point(self.goal), now) {
            self.ask(now.query(from, Goal::Point(self.goal)), now);
        }
    }

    /// To just above the nearest spot that is clear down to the height `ground`, in m.
    pub(super) fn review_landing(&mut self, ground: f64, now: &Situation) {
        /// The landing height is at least this far over the lowest that the vehicle may fly at, in m.
        const BAND: f64 = 0.12;
        let space = &now.space;
        let height = (ground + LANDING_HEIGHT).max(space.world.bounds[0].z + space.margin + BAND);
        // In a hover the stopping point is mostly noise, and the spot is to be right below.
        let (here, ahead) = (now.position.value(), now.stopping_point());
        let from = if (ahead - here).norm() < 0.06 { here } else { ahead };
        let is_clear = |spot: &Vector, slack, clear_time| {
            let time = (spot - from).norm() / now.speed.min(now.limits.sink_max);
            space.can_land(spot, ground, slack, [time, time + clear_time])
        };
        // A spot that is kept may do less well than one that is chosen, or no choice would stand.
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
                if self.mode == Mode::Following {
                    self.fire(Event::Stranded, now);
                }
                if self.planning.is_ready(now.time()) || !self.leads_to(goal, now) {
                    self.ask(now.query(from, goal), now);
                }
            }
        }
    }
}
