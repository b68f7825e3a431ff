//! The question that the planner is asked, and what a way costs.

use sidestep_control::Vector;

use super::space::Space;
use super::traffic::Occupancy;
use super::tuning::{
    CLIMB_PENALTY, LANDING_CLEAR_TIME, LANDING_SLACK, REFUGE_SLACK, SQUEEZE_PENALTY,
    UNSEEN_CLIMB_PENALTY,
};

/// Where a route is to lead.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    /// In m.
    Point(Vector),
    /// Any place up to `height` that is clear down to `ground`, in m.
    Landing { height: f64, ground: f64 },
    /// Any place that no moving obstacle is going to come to.
    Refuge,
}

/// What a route is asked for. Times are in s.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Query {
    /// In m.
    pub start: Vector,
    pub goal: Goal,
    /// In m/s.
    pub speed: f64,
    /// When it was asked, on the vehicle's clock. The search's times count from this.
    pub time: f64,
    /// When the vehicle is at the start, and for how long it stays at the goal.
    pub delay: f64,
    pub stay: f64,
}

impl Query {
    /// When traffic occupies `point` (m), counted from the time of the query.
    pub(super) fn occupancy(&self, point: &Vector, space: &Space) -> Occupancy {
        space.occupancy(point, self.time - space.world.time, self.speed)
    }

    /// A goal within `reach` (m) of `point`, if there is one for a vehicle that is there at `time`
    /// (s).
    pub(super) fn goal_near(
        &self,
        point: &Vector,
        reach: f64,
        time: f64,
        space: &Space,
    ) -> Option<Vector> {
        match self.goal {
            Goal::Point(goal) => ((goal - point).norm() <= reach).then_some(goal),
            Goal::Refuge => {
                let from = self.time + time - space.world.time;
                (!space.is_swept(point, [from, f64::INFINITY], REFUGE_SLACK)).then_some(*point)
            }
            Goal::Landing { height, ground } => Some(point.xy().push(point.z.min(height)))
                .filter(|spot| point.z - spot.z <= reach)
                .filter(|spot| {
                    space.can_land(spot, ground, LANDING_SLACK, [time, time + LANDING_CLEAR_TIME])
                }),
        }
    }
}

/// A place on a way, in m, with the time of arrival, the wait there and the cost so far, in s.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Waypoint {
    pub point: Vector,
    pub time: f64,
    pub wait: f64,
    pub(super) cost: f64,
}

/// The flying time and the cost of each metre at a place, in s/m.
#[derive(Clone, Copy)]
pub(super) struct UnitCost {
    pub time: f64,
    pub cost: f64,
}

impl UnitCost {
    /// At a place with this `slack` (m). A narrow place costs more than its time: the margin may
    /// grow and close it, and an obstacle that a sensor has seen may extend beyond its view.
    pub fn new(slack: f64, query: &Query, space: &Space) -> Self {
        let time = 1.0 / space.speed(slack).min(query.speed);
        let risk = SQUEEZE_PENALTY * (space.unseen.unwrap_or(space.margin) - slack).max(0.0);
        Self { time, cost: time * (1.0 + risk) }
    }

    /// The duration and the cost of a `step` (m) from this place to `next`, in s. Climbing and
    /// sinking cost more: there is less thrust for them, and a sensor does not look that way.
    pub fn to(self, next: Self, step: &Vector, space: &Space) -> (f64, f64) {
        let sinking = -step.z / space.limits.sink_max;
        let [time, cost] = [self.time + next.time, self.cost + next.cost].map(|sum| sum / 2.0);
        let climbing = if space.unseen.is_some() { UNSEEN_CLIMB_PENALTY } else { CLIMB_PENALTY }
            * step.z.abs()
            * cost;
        ((step.norm() * time).max(sinking), (step.norm() * cost).max(sinking) + climbing)
    }
}
