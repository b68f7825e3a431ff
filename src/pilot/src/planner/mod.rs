//! The route planner: a search of the whole known space, coarse to fine, and then a smoother.
//!
//! It can pause between any two nodes and never allocates, so that a pilot without a thread for it
//! can run it a little at each step.

mod job;
mod query;
mod route;
mod search;
mod smoother;
mod space;
mod traffic;
mod tuning;

pub use self::job::{Reach, RouteAnswer, RouteJob};
pub(crate) use self::query::{Goal, Query};
use self::query::{UnitCost, Waypoint};
use self::route::POINTS_MAX;
pub(crate) use self::route::Route;
use self::search::{Search, SearchStatus};
use self::smoother::{Smoother, first_stop, shorten, straight};
pub(crate) use self::space::Space;
use self::tuning::{
    BACKWARD_NODES_MAX, CAUGHT_COST_ALLOWANCE, CAUGHT_COST_FACTOR, CELL_SIZE_FACTOR, CELL_SIZE_MAX,
    CELL_SIZE_MIN, DIRECT_COST_ALLOWANCE, DIRECT_COST_FACTOR, DIRECT_STAY_COST, EVASION_BASE_SPEED,
    EVASION_SPEED_FACTOR, LEAST_EVASION_GAIN, OUTSIDE_MAX, REFUGE_WAIT, THREAT_TIME,
    TRAFFIC_NODES_MAX,
};
pub(crate) use self::tuning::{
    BRAKING, CORNER_SPEED, LANDING_CLEAR_TIME, LANDING_SLACK, PASSING_SPEED, STOPPING_TIME,
};
use crate::Reason;

/// The searches that are tried, in this order.
#[derive(Clone, Copy, PartialEq)]
enum Pass {
    /// To a place to wait at, where a moving obstacle is about to sweep the goal. A way to the goal
    /// would loiter in front of that obstacle, and could be cut off there. `is_evasion` is whether
    /// this is a second search at a higher speed.
    Shelter { is_evasion: bool },
    /// Round and between the traffic.
    Traffic,
    /// The same at a higher speed, where the set one does not get out of the way.
    Evasion,
    /// Round fixed obstacles alone.
    Coarse,
    /// From the goal, which soon shows whether the goal is enclosed. `was_exhausted` is whether
    /// `Coarse` searched every cell that it could reach.
    Backward { was_exhausted: bool },
    /// As `Coarse`, with cells of half the size.
    Fine,
    /// Between the traffic to a place to wait at, where the way round fixed obstacles alone would
    /// leave the vehicle standing in a moving obstacle's path.
    Refuge,
}

impl Pass {
    fn query(self, query: Query) -> Query {
        match (self, query.goal) {
            (Self::Backward { .. }, Goal::Point(start)) => {
                Query { start, goal: Goal::Point(query.start), ..query }
            }
            (Self::Shelter { .. } | Self::Refuge, _) => Query { goal: Goal::Refuge, ..query },
            _ => query,
        }
    }

    fn heeds_traffic(self) -> bool {
        !matches!(self, Self::Coarse | Self::Backward { .. } | Self::Fine)
    }

    fn nodes_max(self) -> usize {
        match self {
            Self::Backward { .. } => BACKWARD_NODES_MAX,
            _ if self.heeds_traffic() => TRAFFIC_NODES_MAX,
            _ => usize::MAX,
        }
    }
}

/// Finds routes. It holds about 80 MB of address space, of which a search touches what it needs.
pub struct RoutePlanner {
    search: Search,
    smoother: Smoother,
    way: Vec<Waypoint>,
    /// What is being searched for.
    task: Option<(Query, Pass)>,
    /// How many nodes the finished passes expanded.
    expansions: usize,
    pub(crate) route: Route,
}

impl Default for RoutePlanner {
    fn default() -> Self {
        Self::new()
    }
}

impl RoutePlanner {
    /// A planner with all of its memory.
    pub fn new() -> Self {
        Self {
            search: Search::new(),
            smoother: Smoother::new(),
            way: Vec::with_capacity(POINTS_MAX),
            task: None,
            expansions: 0,
            route: Route::reserved(),
        }
    }

    /// Starts on `query`, and drops any search in progress. A straight line is tried at once.
    pub(crate) fn begin(&mut self, mut query: Query, space: &Space) {
        let inside = space.inside(&query.start);
        if (query.start - inside).norm() > OUTSIDE_MAX {
            query.start = inside;
        }
        (self.task, self.expansions) = (None, 0);
        let start = Waypoint { point: query.start, time: query.delay, wait: 0.0, cost: 0.0 };
        let mut pass = if space.traffic_speed().is_some() { Pass::Traffic } else { Pass::Coarse };
        if let Goal::Point(goal) = query.goal {
            let free = UnitCost { time: 1.0 / query.speed, cost: 1.0 / query.speed };
            let (_, least) = free.to(free, &(goal - query.start), space);
            let occupancy = query.occupancy(&goal, space);
            let end = straight(
                &start,
                &goal,
                DIRECT_COST_FACTOR * least + DIRECT_COST_ALLOWANCE,
                &query,
                space,
            );
            if let Some(end) = end.filter(|end| {
                occupancy.cost(end.time, occupancy.end_of_encounter(end.time + query.stay))
                    < DIRECT_STAY_COST
            }) {
                self.way.clear();
                self.way.extend([start, end]);
                return self.finish(&query, false, space);
            }
            let arrival = query.delay + least;
            if occupancy.taken == u64::MAX {
                pass = Pass::Coarse;
            } else if space.is_swept(&goal, [arrival, arrival + query.stay], 0.0) {
                self.way.clear();
                self.way.extend([start, Waypoint { point: goal, time: least, ..start }]);
                pass = Pass::Shelter { is_evasion: false };
            }
        }
        self.enter(query, pass, space);
    }

    /// Starts the search of `pass`.
    fn enter(&mut self, query: Query, pass: Pass, space: &Space) {
        let coarse = (CELL_SIZE_FACTOR * space.keep).clamp(CELL_SIZE_MIN, CELL_SIZE_MAX);
        let is_fine = matches!(pass, Pass::Backward { .. } | Pass::Fine);
        let size = if is_fine { coarse / 2.0 } else { coarse };
        self.search.begin(&pass.query(query), space, size, pass.heeds_traffic());
        self.task = Some((query, pass));
    }

    /// Expands up to `budget` more nodes. Gives `None` while the search goes on, and then whether
    /// [`Self::route`] leads to the goal.
    pub(crate) fn proceed(&mut self, space: &Space, budget: usize) -> Option<Result<(), Reason>> {
        let Some((mut query, pass)) = self.task else { return Some(Ok(())) };
        let status = self.search.proceed(&pass.query(query), space, budget);
        if matches!(status, SearchStatus::Searching) && self.search.expansions < pass.nodes_max() {
            return None;
        }
        (self.task, self.expansions) = (None, self.expansions + self.search.expansions);
        let next = match (status, pass) {
            (SearchStatus::Exhausted, Pass::Backward { .. } | Pass::Fine) => {
                return Some(Err(Reason::Blocked));
            }
            (_, Pass::Backward { was_exhausted: true }) => Pass::Fine,
            (_, Pass::Backward { .. }) => return Some(Err(Reason::SearchTimedOut)),
            (SearchStatus::Found, Pass::Shelter { is_evasion }) => {
                let end = self.search.trace().next().filter(|_| !is_evasion);
                if let Some(speed) = end.and_then(|end| evasion_speed(&end, &query, space)) {
                    query.speed = speed;
                    Pass::Shelter { is_evasion: true }
                } else {
                    self.wait_at_refuge();
                    self.finish(&query, is_evasion, space);
                    return Some(Ok(()));
                }
            }
            (_, Pass::Shelter { is_evasion: false }) => Pass::Traffic,
            (_, Pass::Shelter { is_evasion: true }) => Pass::Evasion,
            (status, Pass::Refuge) => {
                if matches!(status, SearchStatus::Found) {
                    self.wait_at_refuge();
                }
                self.finish(&query, false, space);
                return Some(Ok(()));
            }
            (SearchStatus::Found, _) => {
                self.take_way();
                let end = self.way.last().filter(|_| pass == Pass::Traffic);
                if let Some(speed) = end.and_then(|end| evasion_speed(end, &query, space)) {
                    query.speed = speed;
                    Pass::Evasion
                } else if matches!(pass, Pass::Coarse | Pass::Fine)
                    && self.stops_in_harms_way(&query, space)
                {
                    Pass::Refuge
                } else {
                    self.finish(&query, pass == Pass::Evasion, space);
                    return Some(Ok(()));
                }
            }
            (_, Pass::Traffic | Pass::Evasion) => Pass::Coarse,
            (status, Pass::Coarse) => {
                Pass::Backward { was_exhausted: matches!(status, SearchStatus::Exhausted) }
            }
            (_, Pass::Fine) => return Some(Err(Reason::SearchTimedOut)),
        };
        self.enter(query, next, space);
        None
    }

    /// Copies the way that the search has found, and leaves room for one more waypoint.
    fn take_way(&mut self) {
        self.way.clear();
        let excess = self.search.trace().count().saturating_sub(POINTS_MAX - 1);
        self.way.extend(self.search.trace().skip(excess));
        self.way.reverse();
    }

    /// Whether a moving obstacle is going to come to where the way to a point first stops. Several
    /// slow ones can close round a vehicle that waits there, and leave it no way out.
    fn stops_in_harms_way(&self, query: &Query, space: &Space) -> bool {
        let stop = self.way.get(first_stop(&self.way, query, space));
        matches!(query.goal, Goal::Point(_))
            && stop.is_some_and(|stop| {
                let from = query.time + stop.time - space.world.time;
                space.is_swept(&stop.point, [from, f64::INFINITY], 0.0)
            })
    }

    /// Replaces the way by the one to the refuge that has been found. The goal stays its last
    /// waypoint, after a wait, so that guidance does not take the refuge for it.
    fn wait_at_refuge(&mut self) {
        let goal = self.way.last().copied();
        self.take_way();
        // The search ends on a copy of the refuge's cell.
        self.way.pop();
        if let Some((refuge, goal)) = self.way.last_mut().zip(goal) {
            refuge.wait = REFUGE_WAIT;
            let time = refuge.time + refuge.wait + goal.time;
            self.way.push(Waypoint { time, ..goal });
        }
    }

    /// Shortens and smooths the way that was found into [`Self::route`].
    fn finish(&mut self, query: &Query, is_evasion: bool, space: &Space) {
        let stop = shorten(&mut self.way, query, space);
        let spacing = self.smoother.smooth(&self.way[..=stop], query, space);
        self.route.set_curve(&self.smoother.points, spacing, query, space);
        let rest = if stop + 1 < self.way.len() { &self.way[stop..] } else { &[] };
        self.route.rest.clear();
        self.route
            .rest
            .extend(rest.iter().map(|it| Waypoint { time: query.time + it.time, ..*it }));
        (self.route.is_direct, self.route.is_evasion) = (self.way.len() <= 2, is_evasion);
    }
}

/// A higher speed to try, in m/s, if the way that has this `end` does not get clear of the traffic.
fn evasion_speed(end: &Waypoint, query: &Query, space: &Space) -> Option<f64> {
    let speed = (EVASION_BASE_SPEED + EVASION_SPEED_FACTOR * space.traffic_speed()?)
        .min(space.limits.speed_max);
    let is_caught = end.cost > CAUGHT_COST_FACTOR * end.time + CAUGHT_COST_ALLOWANCE;
    let is_threatened = space.has_traffic(&query.start, [query.delay, query.delay + THREAT_TIME]);
    (speed > LEAST_EVASION_GAIN * query.speed && is_threatened && is_caught).then_some(speed)
}

#[cfg(test)]
mod tests;
