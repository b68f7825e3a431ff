//! Guidance: from what the mission asks for to a smooth field, round whatever is in the way.
//!
//! It steers the vehicle's *stopping point*, where it would come to rest if it began to brake now.
//! That point answers a change of speed or direction at once, so every route begins there.
//!
//! Safety does not rest on anything here. That is the filter's job; guidance only keeps the filter
//! from stopping the vehicle.

mod along_path;
mod fade;
mod flying;
mod intent;
mod mode;
mod planning;
mod stall;
mod steering;
mod survey;
mod to_point;

use sidestep_control::{Field, Vector, VectorJet};

use self::along_path::Bypass;
pub(crate) use self::along_path::entry;
use self::fade::FADE_TIME;
pub(crate) use self::fade::{coast, fade};
use self::mode::{Event, Mode};
use self::planning::Planning;
use self::stall::Stall;
use self::steering::Steering;
use self::survey::Survey;
pub(crate) use self::survey::{FORESIGHT, TIGHT, Way};
use crate::plan::Track;
use crate::planner::{Goal, Query, Route, Space};
use crate::{Law, Limits, Reason, Settings};

/// Between looks at the way ahead, in s.
const REVIEW_PERIOD: f64 = 0.05;
/// This near to a place on a curve is at it, in m.
const NEAR: f64 = 0.03;
/// For how long ahead a hovering vehicle's place must be free of traffic, in s.
const STAY: f64 = 3.5;

/// What guidance knows at one step.
pub(crate) struct Situation<'a> {
    pub settings: &'a Settings,
    pub limits: &'a Limits,
    pub track: Option<&'a Track>,
    /// The speed to fly at, in m/s.
    pub speed: f64,
    pub position: VectorJet<4>,
    /// In rad.
    pub yaw: f64,
    /// Whether the nose carries a sensor, and turns the way that the vehicle goes.
    pub looks: bool,
    pub space: Space<'a>,
    /// See [`crate::Pilot::set_team_time`].
    pub team_time: Option<f64>,
    /// Since the last step, in s.
    pub elapsed: f64,
}

impl Situation<'_> {
    pub fn time(&self) -> f64 {
        self.space.world.time
    }

    pub fn path_time(&self) -> f64 {
        self.space.world.path_time.unwrap_or(0.0)
    }

    /// Where the vehicle would come to rest, in m.
    pub fn stopping_point(&self) -> Vector {
        fade::stopping_point(self.position)
    }

    /// The question for a route that is flown at once. It starts short of `start` (m) where that is
    /// the stopping point, and lies in or beyond an obstacle.
    fn query(&self, start: Vector, goal: Goal) -> Query {
        let place = |point: Vector| (point, self.space.slack(&point, 1.0));
        let here = place(self.position.value());
        let is_good = |at: &Vector| {
            let at = place(*at);
            at.1 >= here.1.min(0.0) && self.space.is_open(here, at)
        };
        let shorter = [1.0, 0.75, 0.5, 0.25].map(|share| here.0.lerp(&start, share));
        let shorter = || shorter.into_iter().find(is_good).unwrap_or(here.0);
        let start = if (start - self.stopping_point()).norm() < NEAR { shorter() } else { start };
        Query {
            start,
            goal,
            speed: self.speed,
            time: self.time(),
            delay: FADE_TIME,
            stay: STAY + 0.5,
        }
    }
}

/// What the mission asks for. Positions and heights are in m.
#[derive(Clone, Copy)]
pub(crate) enum Leg {
    /// Along the plan's curve, from the guide on.
    Track,
    /// With a point that moves so. Nothing is gone round or evaded on this leg.
    Timed(VectorJet<5>),
    Point(Vector),
    /// To just above the nearest clear spot on the `ground`.
    Landing {
        ground: f64,
    },
    /// Straight down over a `spot`, at a `speed` in m/s.
    Down {
        spot: Vector,
        speed: f64,
    },
}

/// How a leg is going.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Passage {
    Underway,
    /// Stopped short, for traffic or for a route.
    Waiting,
    Arrived,
    Blocked,
}

pub(crate) struct Navigator {
    mode: Mode,
    leg: Leg,
    steering: Steering,
    pub planning: Planning,
    /// The last route that was flown.
    route: Route,
    /// Of the path or the route, whichever is flown.
    survey: Survey,
    stall: Stall,
    /// How far the path has been followed, in m.
    arc: f64,
    bypass: Bypass,
    /// Where the leg or its bypass leads, where to land, and where to wait. In m.
    goal: Vector,
    spot: Option<Vector>,
    halt: Vector,
    /// Whether `goal` is only as near as the vehicle can come to the mission's.
    is_short: bool,
    has_arrived: bool,
    /// Why it is blocked, when it is.
    pub failure: Reason,
    passage: Passage,
    /// Where a sensor on the nose is to look, in m from the vehicle.
    pub gaze: Option<Vector>,
    next_review: f64,
}

impl Navigator {
    pub fn new() -> Self {
        Self {
            mode: Mode::Following,
            leg: Leg::Track,
            steering: Steering::default(),
            planning: Planning::new(),
            route: Route::reserved(),
            survey: Survey::default(),
            stall: Stall::default(),
            arc: 0.0,
            bypass: Bypass::default(),
            goal: Vector::zeros(),
            spot: None,
            halt: Vector::zeros(),
            is_short: false,
            has_arrived: false,
            failure: Reason::Blocked,
            passage: Passage::Underway,
            gaze: None,
            next_review: f64::MIN,
        }
    }

    /// Forgets the leg so far.
    pub fn begin_leg(&mut self) {
        self.planning.withdraw();
        self.route.rest.clear();
        (self.mode, self.failure) = (self.mode.after(Event::Restarted), Reason::Blocked);
        (self.bypass, self.stall, self.spot) = (Bypass::default(), Stall::default(), None);
        (self.is_short, self.has_arrived) = (false, false);
        (self.passage, self.next_review) = (Passage::Underway, f64::MIN);
    }

    /// Forgets the leg and the field so far, for a vehicle that moves at `velocity`, in m/s.
    pub fn take_over(&mut self, velocity: Vector) {
        self.begin_leg();
        self.mode = Mode::Following;
        self.steering.take_over(velocity);
    }

    /// Has the path be followed from `arc` (m) on. A vehicle that follows one keeps its speed.
    pub fn set_arc(&mut self, arc: f64) {
        self.arc = arc;
        if self.mode == Mode::Following {
            self.steering.move_guide(arc);
        }
    }

    /// Whether the leg has got on of late.
    pub fn makes_headway(&self) -> bool {
        self.passage != Passage::Waiting && self.stall.makes_headway()
    }

    /// How far the path has been followed, in m.
    pub fn arc(&self) -> f64 {
        self.arc
    }

    pub fn passage(&self) -> Passage {
        self.passage
    }

    /// Whether the vehicle is going round something.
    pub fn is_detouring(&self) -> bool {
        self.mode.is_on_route() && (!self.route.is_direct || matches!(self.leg, Leg::Track))
    }

    /// The point that the last [`Leg::Point`] or [`Leg::Landing`] leads to, in m.
    pub fn goal(&self) -> Vector {
        self.goal
    }

    pub fn field(&mut self, leg: Leg, now: &Situation) -> Field {
        self.steering.advance(now.elapsed, now.track, &self.route);
        let track = now.track.filter(|_| matches!(leg, Leg::Track));
        if self.mode == Mode::Following && track.is_some() {
            match self.leg {
                Leg::Track => self.arc = self.steering.arc,
                _ => self.steering.restart(self.arc, now),
            }
        }
        (self.leg, self.gaze) = (leg, None);
        let is_guided = !matches!(leg, Leg::Timed(_) | Leg::Down { .. })
            && (track.is_none() || now.settings.law == Law::Hardened);
        if is_guided {
            self.review(track, now);
            self.planning.work(&now.space);
            self.take_answer(track, now);
            self.end_route(now);
        } else {
            self.fire(Event::Rejoined, now);
        }
        let aim;
        (aim, self.passage) = self.fly(track, now);
        let headway = track.map_or(-(self.goal - now.position.value()).norm(), |_| self.arc);
        self.stall.observe(now, self.passage, headway, self.route.length());
        if self.stall.is_hopeless() {
            self.fire(Event::GaveUp, now);
        }
        self.steering.field(aim, now, &self.route)
    }

    /// The one place where the mode changes in flight.
    fn fire(&mut self, event: Event, now: &Situation) {
        let (before, after) = (self.mode, self.mode.after(event));
        if after == before && !after.is_on_route() {
            return;
        }
        self.planning.count += u32::from(before != Mode::Following);
        (self.mode, self.halt) = (after, now.stopping_point());
        if after == Mode::Following {
            self.arc = self.bypass.rejoin.unwrap_or(self.arc);
            self.bypass = Bypass::default();
        }
        // A sharp turn is flown as a stop in one direction, and a start in the other, at once.
        self.steering.restart(if after.is_on_route() { 0.0 } else { self.arc }, now);
        (self.survey, self.next_review) =
            (Survey { speed: now.speed, ..Survey::default() }, f64::MIN);
    }

    fn review(&mut self, track: Option<&Track>, now: &Situation) {
        if now.time() < self.next_review || self.mode == Mode::Blocked {
            return;
        }
        self.next_review = now.time() + 0.9 * REVIEW_PERIOD;
        if self.mode.is_on_route() {
            self.survey_route(now);
        }
        match (self.leg, track) {
            (_, Some(track)) => self.review_path(track, now),
            (Leg::Point(goal), _) => self.review_point(&goal, now),
            (Leg::Landing { ground }, _) => self.review_landing(ground, now),
            _ => self.fire(Event::GaveUp, now),
        }
    }

    /// Whether the last question was for `goal`, or for a place so near that it does not matter yet.
    fn leads_to(&self, goal: Goal, now: &Situation) -> bool {
        match (self.planning.query.map(|query| query.goal), goal) {
            (Some(Goal::Point(asked)), Goal::Point(goal)) => {
                (asked - goal).norm() < 0.06 + 0.2 * (goal - now.position.value()).norm()
            }
            (Some(Goal::Landing { .. }), Goal::Point(goal)) => {
                self.spot.is_some_and(|it| (it - goal).norm() < 0.06)
            }
            (Some(Goal::Landing { .. }), Goal::Landing { .. }) => true,
            _ => false,
        }
    }

    /// Whether to ask for a route to `goal` now.
    fn needs_route(&self, goal: Goal, now: &Situation) -> bool {
        let is_obstructed = self.survey.closed.or(self.survey.traffic).is_some();
        let is_due = match self.mode {
            Mode::Detouring => is_obstructed || self.stall.is_stuck(),
            Mode::Evading => {
                is_obstructed || !now.space.has_traffic(&now.stopping_point(), [0.0, STAY])
            }
            Mode::Following | Mode::Waiting | Mode::Blocked => true,
        };
        !self.leads_to(goal, now) || (is_due && self.planning.is_ready(now.time()))
    }

    fn ask(&mut self, query: Query, now: &Situation) {
        let mut space = now.space;
        // Those that should have given way to a vehicle that is stuck cannot.
        space.neighbours.precedence =
            space.neighbours.precedence.filter(|_| !self.stall.is_stuck());
        self.planning.ask(query, &space);
    }
}
