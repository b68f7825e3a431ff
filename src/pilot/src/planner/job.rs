//! Running the planner away from the pilot: on another thread, or before a flight.

use sidestep_control::Vector;
use sidestep_geometry::Body;

use super::RoutePlanner;
use super::query::{Goal, Query};
use super::route::Route;
use super::space::Space;
use crate::{Intent, Reason, Settings, Swarm};

/// A pilot's question, with its own copy of what the pilot knew.
pub struct RouteJob {
    id: u32,
    query: Query,
    /// With no bodies and no swarm. The fields below own those.
    space: Space<'static>,
    bodies: Vec<Body>,
    members: Vec<usize>,
    intents: Vec<Option<Intent>>,
}

/// The answer to a [`RouteJob`].
pub struct RouteAnswer {
    pub(crate) id: u32,
    pub(crate) route: Result<Route, Reason>,
    /// How many nodes the search expanded.
    pub nodes: usize,
}

/// Whether a goal can be reached.
#[derive(Clone, Debug, PartialEq)]
pub enum Reach {
    /// It can.
    Way {
        /// The route as a line, in m.
        points: Vec<Vector>,
    },
    /// No way leads there.
    NoWay,
    /// The search gave up before it knew.
    TimedOut,
}

impl RouteJob {
    pub(crate) fn new(id: u32, query: Query, space: &Space) -> Self {
        let Swarm { own, members, intents } = space.neighbours.swarm;
        Self {
            id,
            query,
            space: space.among(&[], Swarm { own, ..Swarm::default() }),
            bodies: space.world.bodies.to_vec(),
            members: members.to_vec(),
            intents: intents.to_vec(),
        }
    }
}

impl RoutePlanner {
    /// Answers a pilot's question.
    pub fn solve(&mut self, job: &RouteJob) -> RouteAnswer {
        let own = job.space.neighbours.swarm.own;
        let swarm = Swarm { own, members: &job.members, intents: &job.intents };
        let found = self.complete(job.query, &job.space.among(&job.bodies, swarm));
        RouteAnswer {
            id: job.id,
            route: found.map(|()| self.route.clone()),
            nodes: self.expansions,
        }
    }

    /// Looks for a way at `speed` (m/s) among `fixed` bodies, with the margin of a good link.
    pub fn reach(
        &mut self,
        settings: &Settings,
        fixed: &[Body],
        from: Vector,
        to: Vector,
        speed: f64,
    ) -> Reach {
        let space = Space::among_fixed(settings, fixed);
        let (start, goal, speed) =
            (space.inside(&from), space.eased(&to), speed.min(space.limits.speed_max));
        let query =
            Query { start, goal: Goal::Point(goal), speed, time: 0.0, delay: 0.0, stay: 0.0 };
        match if space.is_free(&goal) { self.complete(query, &space) } else { Err(Reason::Blocked) }
        {
            Ok(()) => Reach::Way { points: self.route.line().collect() },
            Err(Reason::Blocked) => Reach::NoWay,
            Err(_) => Reach::TimedOut,
        }
    }

    /// Searches until `query` is answered.
    pub(super) fn complete(&mut self, query: Query, space: &Space) -> Result<(), Reason> {
        /// The nodes between two looks at a pass's limit on them.
        const SLICE: usize = 1000;
        self.begin(query, space);
        loop {
            if let Some(result) = self.proceed(space, SLICE) {
                return result;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_route_for_a_vehicle_that_was_flung_far_away_begins_within_the_bounds() {
        let settings = Settings::default();
        let space = Space::among_fixed(&settings, &[]);
        let (start, goal) = (Vector::repeat(1e15), Goal::Point(Vector::z()));
        let query = Query { start, goal, speed: 1.0, time: 0.0, delay: 0.0, stay: 0.0 };
        let mut planner = RoutePlanner::new();
        assert_eq!(planner.complete(query, &space), Ok(()));
        assert!(planner.route.length() < 60.0);
    }
}
