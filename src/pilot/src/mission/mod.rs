//! The phases of a flight in the air, and what moves it from one to the next.

mod itinerary;
mod landing;
mod perch;
mod tuning;

use sidestep_control::{Feedback, Jet, Vector};

use self::itinerary::Itinerary;
use self::landing::Landing;
pub(crate) use self::landing::Next;
pub(crate) use self::perch::Perch;
use self::tuning::{
    BLOCKED_CLIMB_TIME, CLIMB_FLOOR_DEPTH, CLIMB_HEIGHT, CLIMB_TIME, LEAST_CRUISE, LEAST_HEIGHT,
    LEAST_PROGRESS,
};
use crate::guidance::{Leg, Navigator, Passage, Situation};
use crate::monitor::STANDING_HEIGHT;
use crate::shield::Change;
use crate::supervisor::table::{
    BLOCKED_TIME_FIRST_PLAN, BLOCKED_TIME_LIVE_PLAN, CALM_TIME, FAULT_TIME,
};
use crate::{Actuation, Pad, Phase, Plan, Reason, Settings, StartRoom, Status, Twist};

#[derive(Clone, Copy)]
enum MissionState {
    /// From this point, in m, which may be on a pad.
    Climb(Vector, Option<Pad>),
    Plan,
    /// At this point, in m, once that is known.
    Hold(Option<Vector>),
    Land(Landing),
}

pub(crate) struct Mission {
    stage: MissionState,
    /// In this stage, or since the fault that it holds for was last seen, in s.
    time: f64,
    /// Why it holds or lands early.
    pub reason: Option<Reason>,
    /// When the `follow` phase first began, in s on the vehicle's clock.
    pub began: Option<f64>,
    itinerary: Itinerary,
    /// Whether plans come in flight, so that the vehicle waits for another at the end of each.
    pub live: bool,
    /// Whether the plan has been withdrawn, so that the vehicle holds until it has another.
    is_withdrawn: bool,
    /// The height at which the vehicle stands over the floor or a pad, in m, if it has been seen to.
    ground: Option<f64>,
    /// Since a plan last came in flight, in s.
    since_plan: f64,
    /// Spent in the present hold, in s.
    hold_time: f64,
    /// Spent in all holds since the `follow` phase began, in s.
    total_hold_time: f64,
    /// The most progress so far, and for how long the vehicle has waited since, in s.
    furthest: f64,
    pub stood_still: f64,
    pub navigator: Navigator,
}

impl Mission {
    pub fn new() -> Self {
        Self {
            stage: MissionState::Plan,
            time: 0.0,
            reason: None,
            began: None,
            itinerary: Itinerary::default(),
            live: false,
            is_withdrawn: false,
            ground: None,
            since_plan: f64::INFINITY,
            hold_time: 0.0,
            total_hold_time: 0.0,
            furthest: 0.0,
            stood_still: 0.0,
            navigator: Navigator::new(),
        }
    }

    /// Begins with a take-off from `start`, in m.
    pub fn take_off(&mut self, start: Vector, settings: &Settings) {
        let pad = StartRoom::pad(settings, &start).copied();
        let height = start.z - pad.map_or(0.0, |pad| pad.top());
        self.ground = (height < STANDING_HEIGHT + settings.positioning.error).then_some(height);
        self.stage = MissionState::Climb(start, pad);
        if let Some(commanded) = settings.commanded {
            self.itinerary.least_height = start.z - height + commanded.height;
        }
    }

    /// The pad that the vehicle is climbing from or going down onto.
    pub fn pad(&self) -> Option<&Pad> {
        match &self.stage {
            MissionState::Climb(_, pad) => pad.as_ref(),
            MissionState::Land(landing) => landing.pad(),
            MissionState::Plan | MissionState::Hold(_) => None,
        }
    }

    /// The height at which the vehicle stands on the floor, or on the pad that is under it, in m.
    pub fn standing_height(&self, pad: Option<&Pad>) -> f64 {
        self.ground.unwrap_or(0.0) + pad.map_or(0.0, Pad::top)
    }

    /// Whether the vehicle is on its way straight down.
    pub fn is_touching_down(&self) -> bool {
        matches!(self.stage, MissionState::Land(Landing { spot: Some(_), .. }))
    }

    fn enter(&mut self, stage: MissionState, reason: Option<Reason>) {
        (self.stage, self.reason, self.time) = (stage, reason, 0.0);
        self.hold_time = 0.0;
        self.itinerary.interrupt();
        self.navigator.begin_leg();
    }

    pub fn is_landing(&self) -> bool {
        matches!(self.stage, MissionState::Land(_))
    }

    /// Whether the vehicle goes down regardless of obstacles, since nowhere is clear.
    pub fn is_forced_down(&self) -> bool {
        matches!(self.stage, MissionState::Land(landing) if landing.forced)
    }

    /// Holds, unless it is landing. A user's hold, or a blocked way, outlasts a passing fault.
    pub fn hold(&mut self, reason: Reason) {
        match (self.stage, self.reason) {
            (MissionState::Land(_), _) => {}
            (MissionState::Hold(_), Some(held))
                if reason != Reason::Requested
                    && (held == Reason::Requested || held.is_blockage()) => {}
            (MissionState::Hold(_), _) => (self.reason, self.time) = (Some(reason), 0.0),
            _ => {
                self.enter(MissionState::Hold(None), Some(reason));
                // A user's hold has its whole time. Faults that keep coming back must not renew it.
                if reason == Reason::Requested {
                    self.stood_still = 0.0;
                }
            }
        }
    }

    pub fn resume(&mut self) {
        if matches!(self.stage, MissionState::Hold(_)) {
            self.enter(MissionState::Plan, None);
        }
    }

    /// Lands. The first fault stays the reason; a request after the plan is flown is none.
    pub fn land(&mut self, reason: Reason) {
        let requested = reason == Reason::Requested;
        if !self.is_landing() {
            let blocked = self.reason.filter(|&held| requested && held.is_blockage());
            let reason = (!(requested && self.itinerary.is_flown())).then_some(reason);
            self.enter(MissionState::Land(Landing::default()), blocked.or(reason));
        } else if !requested && self.reason.is_none_or(|first| first == Reason::Requested) {
            self.reason = Some(reason);
        }
    }

    /// Gives the plan up. The vehicle holds until it has another.
    pub fn withdraw_plan(&mut self) {
        self.is_withdrawn = true;
    }

    /// Notes that a plan has come, and tells whether the last one had been withdrawn.
    pub fn end_withdrawal(&mut self) -> bool {
        if self.reason == Some(Reason::NoPath) {
            self.resume();
        }
        std::mem::take(&mut self.is_withdrawn)
    }

    /// Whether all of `plan` is behind the vehicle, or one lap of a closed one.
    pub fn has_flown(&self, plan: &Plan) -> bool {
        !self.is_withdrawn && self.itinerary.has_flown_once(plan)
    }

    /// Takes up a `plan` that has replaced the `last` in flight, with the vehicle at `position` (m)
    /// at `path_time` (s). A planner's next path goes on from where the vehicle is.
    pub fn replan(&mut self, plan: &Plan, last: Option<&Plan>, position: &Vector, path_time: f64) {
        let is_stream = std::mem::replace(&mut self.since_plan, 0.0) < Plan::PAUSE;
        let is_blocked = matches!(self.stage, MissionState::Hold(_))
            && self.reason.is_some_and(Reason::is_blockage);
        let goes_on = !self.is_landing() && (is_stream || !self.itinerary.is_flown());
        self.live = true;
        let tracks = plan.track().zip(last.and_then(Plan::track)).filter(|_| goes_on);
        if !is_blocked && tracks.is_some_and(|(track, last)| track.is_like(last)) {
            return;
        }
        let open = tracks.filter(|(track, _)| !track.path.is_closed());
        if open.is_some_and(|(track, _)| self.navigator.change_path(track, position, path_time)) {
            self.itinerary = Itinerary::following();
        } else {
            self.itinerary = Itinerary::default();
            self.navigator.begin_leg();
            self.navigator.set_arc(0.0);
        }
        (self.furthest, self.stood_still) = (0.0, 0.0);
        if is_blocked {
            self.resume();
        }
    }

    /// The corners of the box to stay in now, in m.
    pub fn bounds(&self, settings: &Settings) -> [Vector; 2] {
        let [mut least, most] = settings.bounds();
        let unknown = if settings.actuation == Actuation::Ideal { 0.0 } else { STANDING_HEIGHT };
        let floor = self.ground.map_or(unknown, |ground| ground + settings.positioning.error);
        let floor = floor + LEAST_HEIGHT;
        least.z = match self.stage {
            MissionState::Climb(start, _) => start.z - CLIMB_FLOOR_DEPTH,
            MissionState::Land(Landing { spot: Some(_), .. }) => f64::NEG_INFINITY,
            MissionState::Land(_) => floor,
            MissionState::Plan | MissionState::Hold(_) => least.z.max(floor),
        };
        [least, most]
    }

    /// The speed to fly at now, in m/s.
    pub fn speed(&self, plan: &Plan) -> f64 {
        let follows = matches!(self.stage, MissionState::Plan) && !self.itinerary.is_joining();
        if follows { plan.speed } else { plan.speed.max(LEAST_CRUISE) }
    }

    /// Counts the time of a hold, or of a wait for another path, until the plan gets on again.
    fn count_standstill(&mut self, now: &Situation) {
        let waits = match self.stage {
            MissionState::Hold(_) => true,
            MissionState::Plan if self.itinerary.timekeeper.is_waiting() => true,
            MissionState::Plan if self.itinerary.is_commanded() => {
                let Twist { linear, angular, .. } = now.command;
                if linear.norm() + angular.z.abs() > 0.0 {
                    self.stood_still = 0.0;
                }
                now.settings.duration.is_none()
            }
            MissionState::Plan => self.itinerary.is_finished() && now.settings.duration.is_none(),
            MissionState::Climb(..) | MissionState::Land(_) => false,
        };
        if self.itinerary.progress > self.furthest + LEAST_PROGRESS {
            (self.furthest, self.stood_still) = (self.itinerary.progress, 0.0);
        } else if waits {
            self.stood_still += now.elapsed;
        }
    }

    /// What to do in this step.
    pub fn step(&mut self, plan: &Plan, feedback: Feedback, now: &Situation) -> Next {
        self.time += now.elapsed;
        self.since_plan += now.elapsed;
        self.count_standstill(now);
        match self.stage {
            MissionState::Climb(start, pad) => {
                let lowest =
                    now.settings.fence.map_or(0.0, |fence| fence.min.z + CLIMB_HEIGHT / 2.0);
                let clear = pad
                    .map_or(0.0, |pad| pad.top() + Perch::berth(now.settings) + CLIMB_HEIGHT / 2.0);
                let top = start.xy().push((start.z + CLIMB_HEIGHT).max(lowest).max(clear));
                let late = self.time > CLIMB_TIME * (top.z - start.z) / CLIMB_HEIGHT;
                // No floor bounds a climb, so one that cannot go on would let the vehicle sink back.
                let is_barred = self.navigator.is_short() && self.time > BLOCKED_CLIMB_TIME;
                if now.position.value().z - now.lag > top.z - CLIMB_HEIGHT / 2.0
                    || late
                    || is_barred
                {
                    self.enter(MissionState::Plan, None);
                }
                return Next::Fly(Leg::Point(top));
            }
            MissionState::Plan if self.is_withdrawn => self.hold(Reason::NoPath),
            MissionState::Plan => {
                if let Some(leg) = self.fly_plan(plan, now) {
                    return Next::Fly(leg);
                }
            }
            MissionState::Hold(_) => self.review_hold(now),
            MissionState::Land(_) => {}
        }
        match &mut self.stage {
            MissionState::Hold(point) => {
                Next::Fly(Leg::Point(*point.get_or_insert(now.stopping_point())))
            }
            MissionState::Land(landing) => {
                let planned = plan.perch.filter(|_| self.itinerary.is_flown());
                landing.choose_pad(planned, now);
                if landing.forced || (planned.is_some() && landing.is_for_floor()) {
                    self.reason.get_or_insert(Reason::Blocked);
                }
                let ground = self.ground.unwrap_or(0.0);
                landing.step(ground, feedback, now, &mut self.navigator)
            }
            MissionState::Climb(..) | MissionState::Plan => {
                Next::Fly(Leg::Point(now.stopping_point()))
            }
        }
    }

    fn review_hold(&mut self, now: &Situation) {
        self.hold_time += now.elapsed;
        self.total_hold_time += if self.began.is_some() { now.elapsed } else { 0.0 };
        let blocked_time = if self.live { BLOCKED_TIME_LIVE_PLAN } else { BLOCKED_TIME_FIRST_PLAN };
        match self.reason {
            Some(reason) if reason.is_blockage() && self.time > blocked_time => self.land(reason),
            Some(reason) if reason.is_blockage() => {}
            Some(Reason::Requested | Reason::NoPath) => {}
            Some(fault) if self.hold_time > FAULT_TIME => self.land(fault),
            _ if self.time > CALM_TIME => self.resume(),
            _ => {}
        }
    }

    /// The plan's next leg, or `None` if the stage has changed.
    fn fly_plan(&mut self, plan: &Plan, now: &Situation) -> Option<Leg> {
        let leg = self.itinerary.step(plan, now, &mut self.navigator);
        let (passage, finished) = (self.navigator.passage(), self.itinerary.is_finished());
        let over = match now.settings.duration {
            // A flight that gets nowhere does not become a success by running out of time.
            Some(duration) => {
                now.path_time() - self.total_hold_time >= duration
                    && (!now.settings.whole_path || self.itinerary.has_flown_once(plan))
                    && (finished || self.navigator.makes_headway())
            }
            None => finished && !self.live,
        };
        let drift =
            plan.track().map_or(0.0, |track| track.drift(self.navigator.arc(), now.path_time()));
        if !drift.is_finite() {
            self.land(Reason::PathUndefined);
        } else if drift >= plan.speed {
            self.land(Reason::PathTooFast);
        } else if leg.is_none()
            || (passage == Passage::Blocked && !finished && !self.itinerary.is_commanded())
        {
            self.hold(self.navigator.failure);
        } else if over && self.began.is_some() {
            self.enter(MissionState::Land(Landing::default()), None);
        } else {
            return leg;
        }
        None
    }

    /// The yaw that a timed plan or the velocity commands want now, in rad.
    pub fn planned_yaw(&self) -> Option<Jet<3>> {
        self.itinerary.timekeeper.yaw.or(self.itinerary.shield.yaw())
    }

    pub fn phase(&self) -> Phase {
        match self.stage {
            MissionState::Climb(..) => Phase::TakeOff,
            MissionState::Plan if self.itinerary.is_joining() => Phase::Join,
            MissionState::Plan => Phase::Follow,
            MissionState::Hold(_) => Phase::Hold,
            MissionState::Land(_) => Phase::Land,
        }
    }

    /// Writes what it knows into `status`.
    pub fn report(&self, status: &mut Status) {
        (status.phase, status.reason) = (self.phase(), self.reason);
        status.progress = self.itinerary.progress;
        status.detouring = self.navigator.is_detouring();
        let on_plan = matches!(self.stage, MissionState::Plan);
        if on_plan && self.itinerary.timekeeper.is_waiting() {
            status.reason = Some(Reason::WaitingForTeam);
        }
        if on_plan && self.itinerary.is_commanded() {
            status.filter_active |= self.itinerary.shield.change == Change::Deflected;
            status.command_changed =
                status.filter_active || self.itinerary.shield.change != Change::None;
        }
        status.target = if on_plan { self.itinerary.target } else { self.navigator.goal() };
    }
}
