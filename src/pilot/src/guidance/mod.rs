//! Guidance: from what the mission asks for to a smooth field, round whatever is in the way.
//!
//! It steers the vehicle's *stopping point*, where it would come to rest if it began to brake now.
//! That point answers a change of speed or direction at once, so every route begins there.
//!
//! Safety does not rest on anything here. That is the filter's job; guidance only keeps the filter
//! from stopping the vehicle.

mod along_path;
mod dash;
mod fidelity;
mod flying;
mod intent;
mod leg;
mod planning;
mod review;
mod situation;
mod stall;
mod state;
mod steering;
mod survey;
mod to_point;
mod tuning;

use sidestep_control::{Field, Vector};

use self::along_path::Bypass;
pub(crate) use self::along_path::entry;
use self::dash::Dash;
pub(crate) use self::flying::facing_share;
pub(crate) use self::leg::{Leg, LegStatus};
use self::planning::Planning;
pub(crate) use self::situation::Situation;
use self::stall::Stall;
use self::state::{GuidanceEvent, GuidanceState};
use self::steering::Steering;
use self::survey::Survey;
pub(crate) use self::survey::Way;
pub(crate) use self::tuning::{FORESIGHT, SPEED_STEP, STAY, TIGHT};
use self::tuning::{NEW_PATH_REACH, OFF_PATH_DISTANCE};
use crate::planner::Route;
use crate::track::Track;
use crate::{Law, Reason};

/// Turns the mission's leg into a vector field, and plans routes round what is in the way.
pub(crate) struct Navigator {
    state: GuidanceState,
    leg: Leg,
    steering: Steering,
    pub planning: Planning,
    /// The last route that was flown.
    route: Route,
    /// The dash to the goal, while there is one. The state is then `Following`.
    dash: Option<Dash>,
    /// The last look ahead along the path or the route, whichever is flown.
    survey: Survey,
    stall: Stall,
    /// The arc at which the path was joined, in m.
    first_arc: f64,
    /// The arc up to which the path has been followed, in m.
    arc: f64,
    /// How much of the path detours have skipped, in m.
    passed_over: f64,
    /// Whether the path comes from an outside planner, which will soon replace it.
    is_streamed: bool,
    bypass: Bypass,
    /// Where the leg or its detour leads, in m.
    goal: Vector,
    /// The chosen landing spot, in m.
    spot: Option<Vector>,
    /// Where to hover while waiting or blocked, in m.
    halt: Vector,
    /// Whether an obstacle covers the mission's goal, so that `goal` is a free point near it.
    is_short: bool,
    has_arrived: bool,
    /// Whether the filter or the wind has taken the vehicle off its route.
    is_off_route: bool,
    /// The reason to report while the state is `Blocked`.
    pub failure: Reason,
    leg_status: LegStatus,
    /// Where a sensor on the nose is to look, in m from the vehicle.
    pub gaze: Option<Vector>,
    next_review: f64,
}

impl Navigator {
    pub fn new() -> Self {
        Self {
            state: GuidanceState::Following,
            leg: Leg::Track,
            steering: Steering::default(),
            planning: Planning::new(),
            route: Route::reserved(),
            dash: None,
            survey: Survey::default(),
            stall: Stall::default(),
            first_arc: 0.0,
            arc: 0.0,
            passed_over: 0.0,
            is_streamed: false,
            bypass: Bypass::default(),
            goal: Vector::zeros(),
            spot: None,
            halt: Vector::zeros(),
            is_short: false,
            has_arrived: false,
            is_off_route: false,
            failure: Reason::Blocked,
            leg_status: LegStatus::Underway,
            gaze: None,
            next_review: f64::MIN,
        }
    }

    /// Forgets the leg so far.
    pub fn begin_leg(&mut self) {
        self.planning.withdraw();
        self.route.rest.clear();
        (self.state, self.failure) = (self.state.after(GuidanceEvent::Restarted), Reason::Blocked);
        (self.bypass, self.stall, self.spot) = (Bypass::default(), Stall::default(), None);
        (self.is_short, self.has_arrived) = (false, false);
        (self.leg_status, self.next_review) = (LegStatus::Underway, f64::MIN);
    }

    /// Forgets the leg and the field so far, for a vehicle that moves at `velocity`, in m/s.
    pub fn take_over(&mut self, velocity: Vector) {
        self.begin_leg();
        (self.state, self.dash) = (GuidanceState::Following, None);
        self.steering.take_over(velocity);
    }

    /// Sets the `arc` (m) from which the path is followed. A vehicle that is following keeps its
    /// speed.
    pub fn set_arc(&mut self, arc: f64) {
        (self.first_arc, self.arc, self.passed_over, self.is_streamed) = (arc, arc, 0.0, false);
        if self.state == GuidanceState::Following {
            self.steering.move_guide(arc);
        }
    }

    /// Switches to a new `track` without stopping, if it passes near the vehicle's `position` (m)
    /// at `path_time` (s). Returns whether it does.
    pub fn change_path(&mut self, track: &Track, position: &Vector, path_time: f64) -> bool {
        let passing = |point: &Vector| track.passing(point, NEW_PATH_REACH, path_time);
        let rejoin = passing(&self.goal).filter(|_| self.state != GuidanceState::Following);
        let Some(arc) = passing(&(position + self.steering.lead())).or(rejoin) else {
            return false;
        };
        self.begin_leg();
        self.set_arc(arc);
        (self.bypass.rejoin, self.is_streamed) = (rejoin.filter(|&rejoin| rejoin >= arc), true);
        true
    }

    /// Whether the leg has recently made progress without waiting.
    pub fn makes_headway(&self) -> bool {
        self.stall.makes_headway() && !self.stall.has_waited()
    }

    /// Whether an obstacle keeps the vehicle short of the leg's point.
    pub fn is_short(&self) -> bool {
        self.is_short
    }

    /// How far the path has been followed, in m.
    pub fn arc(&self) -> f64 {
        self.arc
    }

    pub fn leg_status(&self) -> LegStatus {
        self.leg_status
    }

    /// Whether the vehicle is going round something.
    pub fn is_detouring(&self) -> bool {
        self.state.is_on_route() && (!self.route.is_direct || matches!(self.leg, Leg::Track))
    }

    /// The point that the last [`Leg::Point`] or [`Leg::Landing`] leads to, in m.
    pub fn goal(&self) -> Vector {
        self.goal
    }

    /// Whether the last leg was a [`Leg::Commanded`].
    pub fn is_commanded(&self) -> bool {
        matches!(self.leg, Leg::Commanded { .. })
    }

    /// How far the velocity that the vehicle had at the start of the leg will yet carry it, in m.
    pub fn lead(&self) -> Vector {
        self.steering.lead()
    }

    /// Runs one step of guidance, and returns the field that flies `leg`.
    pub fn field(&mut self, leg: Leg, now: &Situation) -> Field {
        self.steering.advance(now.elapsed, now.track, &self.route);
        let track = now.track.filter(|_| matches!(leg, Leg::Track));
        if let Some(track) = track.filter(|_| self.state == GuidanceState::Following) {
            let gap = || (track.point(self.arc, now.path_time()) - now.stopping_point()).norm();
            match self.leg {
                Leg::Track => self.arc = self.steering.arc,
                // The field would lead straight to the path, by a way that no survey has checked.
                _ if gap() > OFF_PATH_DISTANCE => self.fire(GuidanceEvent::Stranded, now),
                _ => self.steering.restart(self.arc, now),
            }
        }
        if self.is_commanded() != matches!(leg, Leg::Commanded { .. }) {
            self.steering.restart(0.0, now);
        }
        (self.leg, self.gaze) = (leg, None);
        self.advance_dash(now);
        let is_guided = !matches!(leg, Leg::Timed(_) | Leg::Commanded { .. } | Leg::Down { .. })
            && (track.is_none() || now.settings.law == Law::Hardened);
        if is_guided {
            self.review(track, now);
            self.planning.work(&now.space);
            self.take_answer(track, now);
            self.end_route(now);
        } else {
            self.fire(GuidanceEvent::Rejoined, now);
        }
        let aim;
        (aim, self.leg_status) = self.fly(track, now);
        let headway = track.map_or(-(self.goal - now.position.value()).norm(), |_| self.arc);
        self.stall.observe(now, self.leg_status, headway, self.route.length());
        if self.stall.is_hopeless() {
            self.fire(GuidanceEvent::GaveUp, now);
        }
        self.steering.field(aim, now, &self.route)
    }

    /// Applies `event` to the state machine, and restarts the steering for the new state.
    fn fire(&mut self, event: GuidanceEvent, now: &Situation) {
        let (before, after) = (self.state, self.state.after(event));
        if after == before && !after.is_on_route() && self.bypass.rejoin.is_none() {
            return;
        }
        self.planning.count += u32::from(before != GuidanceState::Following);
        (self.state, self.halt, self.dash) = (after, now.stopping_point(), None);
        if after == GuidanceState::Following {
            let rejoin = self.bypass.rejoin.unwrap_or(self.arc);
            (self.passed_over, self.arc) = (self.passed_over + rejoin - self.arc, rejoin);
            self.bypass = Bypass::default();
        }
        // A sharp turn is flown as a stop in one direction, and a start in the other, at once.
        self.steering.restart(if after.is_on_route() { 0.0 } else { self.arc }, now);
        (self.survey, self.next_review) =
            (Survey { speed: now.speed, ..Survey::default() }, f64::MIN);
    }
}
