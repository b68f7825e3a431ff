//! Guidance's one open query to the route planner, which runs in the pilot or on another thread.

use sidestep_geometry::Body;

use super::tuning::{NODES_PER_STEP, REPLANNING_PERIOD};
use crate::planner::{Query, Route, Space};
use crate::{Reason, RouteAnswer, RouteJob, RoutePlanner, Swarm};

pub(crate) struct Planning {
    /// `None` once the caller runs the planner.
    planner: Option<Box<RoutePlanner>>,
    /// The number of the last query.
    id: u32,
    /// The last query, unless it was withdrawn.
    pub(super) query: Option<Query>,
    /// The space to search in, kept until the caller takes the job.
    unsent: Option<Space<'static>>,
    is_open: bool,
    /// The planner's answer, kept until guidance acts on it. With `Ok`, the route is in `found`.
    pub(super) answer: Option<Result<(), Reason>>,
    pub(super) found: Route,
    /// Grows whenever the route that is flown, or about to be, changes.
    pub count: u32,
}

impl Planning {
    pub(super) fn new() -> Self {
        Self {
            planner: Some(Box::default()),
            id: 0,
            query: None,
            unsent: None,
            is_open: false,
            answer: None,
            found: Route::reserved(),
            count: 0,
        }
    }

    pub fn detach(&mut self) {
        self.planner = None;
        self.withdraw();
    }

    pub(super) fn ask(&mut self, query: Query, space: &Space) {
        self.withdraw();
        (self.query, self.is_open) = (Some(query), true);
        let own = Swarm { own: space.neighbours.swarm.own, ..Swarm::default() };
        match &mut self.planner {
            Some(planner) => planner.begin(query, space),
            None => self.unsent = Some(space.among(&[], own)),
        }
    }

    pub(super) fn withdraw(&mut self) {
        self.count += u32::from(self.answer == Some(Ok(())));
        self.id = self.id.wrapping_add(1);
        (self.query, self.unsent, self.is_open, self.answer) = (None, None, false, None);
    }

    /// Whether a new query may be made at `time` (s): the last is answered, and old enough.
    pub(super) fn is_ready(&self, time: f64) -> bool {
        !self.is_open && self.query.is_none_or(|query| time - query.time > REPLANNING_PERIOD)
    }

    /// Does one step's share of the search, if the planner is the pilot's own.
    pub(super) fn work(&mut self, space: &Space) {
        if let Some(planner) = self.planner.as_mut().filter(|_| self.is_open)
            && let Some(result) = planner.proceed(space, NODES_PER_STEP)
        {
            self.found.copy_from(&planner.route);
            self.close(result);
        }
    }

    pub fn job(&mut self, bodies: &[Body], swarm: Swarm) -> Option<RouteJob> {
        Some(RouteJob::new(self.id, self.query?, &self.unsent.take()?.among(bodies, swarm)))
    }

    pub fn receive(&mut self, answer: &RouteAnswer) {
        if self.is_open && answer.id == self.id {
            let route = answer.route.as_ref().map_err(|&reason| reason);
            let result = route.map(|route| self.found.copy_from(route));
            self.close(result);
        }
    }

    fn close(&mut self, result: Result<(), Reason>) {
        (self.answer, self.is_open, self.count) = (Some(result), false, self.count + 1);
    }
}
