//! The route planner: a search of the whole known space, coarse to fine, and then a smoother.
//!
//! It can pause between any two nodes and never allocates, so that a pilot without a thread for it
//! can run it a little at each step.

mod job;
mod route;
mod search;
mod smoother;
mod space;
mod traffic;

use sidestep_control::Vector;

pub use self::job::{Reach, RouteAnswer, RouteJob};
use self::route::POINTS_MAX;
pub(crate) use self::route::{BRAKING, Route};
use self::search::{Progress, Search};
use self::smoother::{Smoother, shorten, straight};
pub(crate) use self::space::{CORNER_SPEED, STOPPING_TIME, Space};
use self::traffic::Occupancy;
use crate::Reason;

/// The slack that a landing spot is chosen with, in m, and for how long it must stay clear, in s.
pub(crate) const LANDING_ROOM: (f64, f64) = (0.025, 12.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    /// In m.
    Point(Vector),
    /// Any place up to `height` that is clear down to `ground`, in m.
    Landing { height: f64, ground: f64 },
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

/// A place on a way, in m, with the time of arrival, the wait there and the cost so far, in s.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Waypoint {
    pub point: Vector,
    pub time: f64,
    pub wait: f64,
    cost: f64,
}

impl Query {
    fn occupancy(&self, point: &Vector, space: &Space) -> Occupancy {
        space.occupancy(point, self.time - space.world.time, self.speed)
    }

    /// A goal within `reach` (m) of `point`, where the vehicle is at `time`.
    fn goal_near(&self, point: &Vector, reach: f64, time: f64, space: &Space) -> Option<Vector> {
        let (spare, calm) = LANDING_ROOM;
        match self.goal {
            Goal::Point(goal) => ((goal - point).norm() <= reach).then_some(goal),
            Goal::Landing { height, ground } => Some(point.xy().push(point.z.min(height)))
                .filter(|spot| point.z - spot.z <= reach)
                .filter(|spot| space.can_land(spot, ground, spare, [time, time + calm])),
        }
    }
}

/// What each metre takes at a place, and what it costs there, in s.
#[derive(Clone, Copy)]
struct Pace {
    time: f64,
    cost: f64,
}

impl Pace {
    /// With `slack` (m). A squeeze costs more than its time: the margin may grow and close it, and
    /// what a sensor has seen may go on out of its sight.
    fn new(slack: f64, query: &Query, space: &Space) -> Self {
        let time = 1.0 / space.speed(slack).min(query.speed);
        let risk = 30.0 * (space.unseen.unwrap_or(space.margin) - slack).max(0.0);
        Self { time, cost: time * (1.0 + risk) }
    }

    /// What a `step` (m) from here to `next` takes and costs, in s. Climbing and sinking cost more:
    /// there is less thrust for it, and a sensor does not look that way.
    fn to(self, next: Self, step: &Vector, space: &Space) -> (f64, f64) {
        let sinking = -step.z / space.limits.sink_max;
        let [time, cost] = [self.time + next.time, self.cost + next.cost].map(|sum| sum / 2.0);
        let climbing = if space.unseen.is_some() { 4.0 } else { 0.25 } * step.z.abs() * cost;
        ((step.norm() * time).max(sinking), (step.norm() * cost).max(sinking) + climbing)
    }
}

/// The searches that are tried, in this order.
#[derive(Clone, Copy, PartialEq)]
enum Pass {
    /// Round and between the traffic.
    Traffic,
    /// The same at a higher speed, where the set one does not get out of the way.
    Evasion,
    /// Round fixed obstacles alone.
    Coarse,
    /// From the goal, which soon shows if that is shut in. Says whether `Coarse` searched all it could.
    Backward {
        was_exhausted: bool,
    },
    Fine,
}

impl Pass {
    fn query(self, query: Query) -> Query {
        match (self, query.goal) {
            (Self::Backward { .. }, Goal::Point(start)) => {
                Query { start, goal: Goal::Point(query.start), ..query }
            }
            _ => query,
        }
    }

    fn nodes_max(self) -> usize {
        match self {
            // Then the search stops heeding traffic, and the route ends short of it.
            Self::Traffic | Self::Evasion => 20_000,
            Self::Backward { .. } => 50_000,
            Self::Coarse | Self::Fine => usize::MAX,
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
    /// The nodes of the passes that are over.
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

    /// Drops what it was doing for `query`. A straight line is tried at once.
    pub(crate) fn begin(&mut self, mut query: Query, space: &Space) {
        /// A route begins no farther outside the bounds, in m. From a vehicle that has been flung
        /// far away, a line would have no end of samples.
        const OUTSIDE_MAX: f64 = 5.0;
        let inside = space.inside(&query.start);
        if (query.start - inside).norm() > OUTSIDE_MAX {
            query.start = inside;
        }
        (self.task, self.expansions) = (None, 0);
        let start = Waypoint { point: query.start, time: query.delay, wait: 0.0, cost: 0.0 };
        let mut pass = if space.traffic_speed().is_some() { Pass::Traffic } else { Pass::Coarse };
        if let Goal::Point(goal) = query.goal {
            let free = Pace { time: 1.0 / query.speed, cost: 1.0 / query.speed };
            let (_, least) = free.to(free, &(goal - query.start), space);
            let occupancy = query.occupancy(&goal, space);
            let end = straight(&start, &goal, 1.05 * least + 0.05, &query, space);
            if let Some(end) = end.filter(|end| {
                occupancy.cost(end.time, occupancy.end_of_encounter(end.time + query.stay)) < 2.0
            }) {
                self.way.clear();
                self.way.extend([start, end]);
                return self.finish(&query, false, space);
            }
            if occupancy.taken == u64::MAX {
                pass = Pass::Coarse;
            }
        }
        self.enter(query, pass, space);
    }

    fn enter(&mut self, query: Query, pass: Pass, space: &Space) {
        // An opening draws cells' points in from as far as the kept distance.
        let coarse = (1.2 * space.keep).clamp(0.1, 0.25);
        let is_fine = matches!(pass, Pass::Backward { .. } | Pass::Fine);
        let size = if is_fine { coarse / 2.0 } else { coarse };
        self.search.begin(
            &pass.query(query),
            space,
            size,
            matches!(pass, Pass::Traffic | Pass::Evasion),
        );
        self.task = Some((query, pass));
    }

    /// Searches on for up to `budget` nodes. Once it is over, says whether [`Self::route`] leads to
    /// the goal.
    pub(crate) fn proceed(&mut self, space: &Space, budget: usize) -> Option<Result<(), Reason>> {
        let Some((mut query, pass)) = self.task else { return Some(Ok(())) };
        let progress = self.search.proceed(&pass.query(query), space, budget);
        if matches!(progress, Progress::Searching) && self.search.expansions < pass.nodes_max() {
            return None;
        }
        (self.task, self.expansions) = (None, self.expansions + self.search.expansions);
        let next = match (progress, pass) {
            (Progress::Exhausted, Pass::Backward { .. } | Pass::Fine) => {
                return Some(Err(Reason::Blocked));
            }
            (_, Pass::Backward { was_exhausted: true }) => Pass::Fine,
            (_, Pass::Backward { .. }) => return Some(Err(Reason::SearchTimedOut)),
            (Progress::Found, _) => {
                self.way.clear();
                let excess = self.search.trace().count().saturating_sub(POINTS_MAX);
                self.way.extend(self.search.trace().skip(excess));
                self.way.reverse();
                match self.evasion_speed(&query, space).filter(|_| pass == Pass::Traffic) {
                    Some(speed) => query.speed = speed,
                    None => {
                        self.finish(&query, pass == Pass::Evasion, space);
                        return Some(Ok(()));
                    }
                }
                Pass::Evasion
            }
            (_, Pass::Traffic | Pass::Evasion) => Pass::Coarse,
            (progress, Pass::Coarse) => {
                Pass::Backward { was_exhausted: matches!(progress, Progress::Exhausted) }
            }
            (_, Pass::Fine) => return Some(Err(Reason::SearchTimedOut)),
        };
        self.enter(query, next, space);
        None
    }

    /// A higher speed to try, in m/s, if the way that was found does not get clear of the traffic.
    fn evasion_speed(&self, query: &Query, space: &Space) -> Option<f64> {
        let speed = (0.3 + 1.6 * space.traffic_speed()?).min(space.limits.speed_max);
        let is_caught = self.way.last().is_some_and(|end| end.cost > 1.5 * end.time + 4.0);
        let is_threatened = space.has_traffic(&query.start, [query.delay, query.delay + 4.0]);
        (speed > 1.2 * query.speed && is_threatened && is_caught).then_some(speed)
    }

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
