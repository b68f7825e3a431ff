//! A way round: searched for, then flown, and watched while it is flown.

use sidestep_control::Vector;

use super::Situation;
use super::route::Route;
use super::search::{Goal, Progress, Search};
use super::steering::Aim;
use super::survey::Way;
use crate::Limits;

/// The least time from one search to the next for a route that has closed, in s.
const REPLANNING_PERIOD: f64 = 0.3;
/// How far a route may cut into the margin between its points, in m.
const CORNER_CUT: f64 = 0.02;

pub(super) struct Detour {
    search: Search,
    route: Route,
    /// Of the last search, unless it was cancelled.
    progress: Option<Progress>,
    /// When it began, in s.
    began: f64,
    flown: bool,
    /// What the obstacles along the route allow, in m/s.
    speed: f64,
    /// How far ahead the route is aimed at, in m.
    pursuit: f64,
}

impl Detour {
    pub fn new(limits: Limits) -> Self {
        Self {
            search: Search::new(limits),
            route: Route::new(),
            progress: None,
            began: 0.0,
            flown: false,
            speed: 0.0,
            pursuit: 0.0,
        }
    }

    /// Begins a search from `start`, where the vehicle's stopping point is in `time` (s). A route
    /// that is being flown is flown on until the new one is found.
    pub fn begin(&mut self, start: Vector, time: f64, goal: Goal, now: &Situation) {
        self.search.begin(start, time, goal, now.speed, &now.room);
        (self.progress, self.began) = (Some(Progress::Searching), now.time());
    }

    pub fn cancel(&mut self) {
        (self.progress, self.flown) = (None, false);
    }

    pub fn search(&mut self, now: &Situation) {
        if self.progress == Some(Progress::Searching) {
            self.progress = Some(self.search.proceed(&now.room, &mut self.route));
        }
    }

    pub fn progress(&self) -> Option<Progress> {
        self.progress
    }

    pub fn may_search_again(&self, now: &Situation) -> bool {
        match self.progress {
            None => true,
            Some(Progress::Searching) => false,
            Some(_) => now.time() - self.began > REPLANNING_PERIOD,
        }
    }

    pub fn is_flown(&self) -> bool {
        self.flown
    }

    /// Takes to the route that has been found.
    pub fn fly(&mut self, now: &Situation) {
        self.flown = true;
        self.survey(now);
    }

    pub fn end(&self) -> Vector {
        self.route.end()
    }

    /// In m.
    pub fn remaining(&self) -> f64 {
        self.route.length()
    }

    /// Looks along the route, and says whether it is still open.
    pub fn survey(&mut self, now: &Situation) -> bool {
        let (room, route) = (&now.room, &self.route);
        let slack = room.slack(&now.stopping_point(), 0.3);
        let way = Way {
            place: |along, _| route.point(along),
            speed: |_| now.speed,
            length: route.length().min(super::survey::horizon(now.speed)),
            start_time: 0.0,
        };
        let survey = way.survey(room, slack.min(0.0) - CORNER_CUT);
        self.speed = survey.speed.min(now.speed);
        self.pursuit = (0.06 + 0.7 * slack).clamp(0.06, 0.25);
        survey.closed.is_none()
    }

    /// The velocity that leads the stopping point along the route.
    pub fn pursue(&mut self, now: &Situation) -> Aim {
        const REACH: f64 = 0.5; // m
        let stopping_point = now.stopping_point();
        self.route.pass(&stopping_point, REACH);
        let ahead = self.route.point(self.pursuit) - stopping_point;
        let direction = ahead.try_normalize(1e-6).unwrap_or_default();
        Aim::Velocity(direction * now.limits.speed_along(&direction, self.speed))
    }

    /// Whether the stopping point is at the route's end, or about to be.
    pub fn has_ended(&self, now: &Situation) -> bool {
        let near = 0.04 + 0.05 * self.speed;
        self.remaining() < near && (self.end() - now.stopping_point()).norm() < 3.0 * near
    }
}
