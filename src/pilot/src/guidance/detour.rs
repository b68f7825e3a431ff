//! A way round: searched for, then flown, and watched while it is flown.

use sidestep_control::Vector;

use super::route::Route;
use super::search::{Goal, Progress, Search};
use super::steering::Aim;
use super::survey::{Survey, Way, horizon};
use super::{Passage, Situation, Step, lookout};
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
    survey: Survey,
    /// How far ahead the route is aimed at, in m.
    pursuit: f64,
    /// Where the camera is to look in this step, in m from the vehicle.
    pub gaze: Option<Vector>,
}

impl Detour {
    pub fn new(limits: Limits) -> Self {
        Self {
            search: Search::new(limits),
            route: Route::new(),
            progress: None,
            began: 0.0,
            flown: false,
            survey: Survey::default(),
            pursuit: 0.0,
            gaze: None,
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
            self.flown &= self.progress == Some(Progress::Searching);
        }
    }

    pub fn progress(&self) -> Option<Progress> {
        self.progress
    }

    pub fn may_search_again(&self, now: &Situation) -> bool {
        match self.progress {
            None => true,
            Some(Progress::Searching | Progress::Failed) => false,
            Some(Progress::Found) => now.time() - self.began > REPLANNING_PERIOD,
        }
    }

    pub fn is_flown(&self) -> bool {
        self.flown
    }

    pub fn end(&self) -> Vector {
        self.route.end()
    }

    /// Looks along the route, and says whether there is one that is open.
    pub fn is_good(&mut self, step: &Step) -> bool {
        if !self.has_route() {
            return false;
        }
        self.look_ahead(step.now);
        self.survey.closed.or(self.survey.traffic).is_none() && !step.stall.is_stuck()
    }

    fn has_route(&self) -> bool {
        self.flown || self.progress == Some(Progress::Found)
    }

    fn look_ahead(&mut self, now: &Situation) {
        const REACH: f64 = 1.0; // m
        let (room, from) = (&now.room, now.stopping_point());
        self.route.pass(&from, REACH);
        let slack = room.slack(&from, 0.3);
        let way = Way {
            place: |along, _| self.route.point(along),
            speed: |_| now.speed,
            length: self.route.length(),
            terminal: false,
            start_time: 0.0,
        };
        self.survey = way.survey(room, horizon(now.speed), slack.min(0.0) - CORNER_CUT);
        self.pursuit = (0.06 + 0.7 * slack).clamp(0.06, 0.25);
    }

    /// The velocity that leads the stopping point along the route, while there is some left.
    pub fn pursue(&mut self, now: &Situation) -> Option<(Aim, Passage)> {
        const REACH: f64 = 0.3; // m
        if self.has_route() && !std::mem::replace(&mut self.flown, true) {
            self.look_ahead(now);
        }
        if !self.flown || self.has_ended(now) {
            return None;
        }
        let from = now.stopping_point();
        self.route.pass(&from, REACH);
        let direction = (self.route.point(self.pursuit) - from).try_normalize(1e-6)?;
        let mut speed =
            now.limits.speed_along(&direction, self.survey.yielding_speed().min(now.speed));
        if let Some(nose) = &now.room.camera {
            let position = now.position.value();
            let way = self.route.point(self.pursuit + lookout::GLANCE) - position;
            let gaze = lookout::gaze(way, &position, &now.room);
            (speed, self.gaze) = (lookout::speed(speed, nose, &gaze), Some(gaze));
        }
        let passage = if self.survey.must_yield() { Passage::Yielding } else { Passage::Underway };
        Some((Aim::Velocity(direction * speed), passage))
    }

    /// Whether the stopping point is at the end of the newest route, or about to be.
    pub fn is_complete(&self, now: &Situation) -> bool {
        self.flown && self.progress == Some(Progress::Found) && self.has_ended(now)
    }

    fn has_ended(&self, now: &Situation) -> bool {
        let near = 0.04 + 0.05 * self.survey.speed.min(now.speed);
        self.route.length() < near && (self.end() - now.stopping_point()).norm() < 3.0 * near
    }
}
