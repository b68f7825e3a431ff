//! Flying a path by the clock.
//!
//! The clock starts when the vehicle and its team stand at their first points, and never stops. The
//! vehicle follows a point that moves along the path. Where the path is not free, ordinary guidance
//! takes the vehicle to a later point of it. From there the path is flown faster until the vehicle
//! is on time again.

mod ahead;
mod demands;
mod pace;
mod schedule;
mod team;

use std::f64::consts::{PI, TAU};

use sidestep_control::{Jet, Vector};

use self::ahead::Outlook;
pub use self::demands::Excess;
use self::pace::Pace;
pub(crate) use self::schedule::Schedule;
pub use self::team::{Teammate, team_time};
use crate::Heading;
use crate::guidance::{Leg, Navigator, Passage, Situation};

/// Between looks at the path ahead, in s.
const LOOK_PERIOD: f64 = 0.05;
/// This near to a point is at rest there, in m, and this near to a yaw is facing it, in rad.
const AT_REST: f64 = 0.015;
const FACING: f64 = 0.03;
/// The longest waits for those two once the vehicle is about the point, in s.
const SETTLING_TIME: f64 = 2.0;
const TURNING_TIME: f64 = 6.0;
/// From this near, the path is taken up again without a stop, in m.
const NEAR: f64 = 0.2;
/// This far from the moving point, the path no longer says what is in the vehicle's way, in m.
const ASTRAY: f64 = 0.45;

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    /// Flying to the first point.
    #[default]
    Joining,
    /// Waiting there for the team.
    Ready,
    Following,
    /// Flying to a later point, after an obstacle or a hold.
    Rejoining,
    /// At the last point.
    Ending,
    Finished,
}

/// Flies one timed path. Times are the path's own, in s.
#[derive(Default)]
pub(crate) struct Timekeeper {
    state: State,
    /// Whether there have been others to wait for.
    has_team: bool,
    /// The path time of the flight at which this path's clock read zero, in s.
    started: f64,
    /// The time of the point that the vehicle follows or flies to.
    time: f64,
    /// The path is not joined before this time, and was last followed at that one.
    earliest: f64,
    left: f64,
    pace: Pace,
    /// The highest rate that the obstacles ahead allow.
    clear_rate: f64,
    /// Until the next look ahead, and for how long the vehicle has been about its point, in s.
    next_look: f64,
    lingered: f64,
    /// See [`crate::Status::progress`].
    pub progress: f64,
    /// See [`crate::Status::target`].
    pub target: Vector,
    /// The yaw that the path wants now, in rad.
    pub yaw: Option<Jet<3>>,
}

impl Timekeeper {
    pub fn is_waiting(&self) -> bool {
        self.state == State::Ready
    }

    pub fn has_started(&self) -> bool {
        !matches!(self.state, State::Joining | State::Ready)
    }

    /// Whether nothing is left but to settle at the last point.
    pub fn is_at_end(&self) -> bool {
        matches!(self.state, State::Ending | State::Finished)
    }

    pub fn is_finished(&self) -> bool {
        self.state == State::Finished
    }

    /// Notes that the vehicle stops. The path is taken up again where that happens.
    pub fn interrupt(&mut self) {
        match self.state {
            State::Joining | State::Ready => self.enter(State::Joining),
            State::Following => self.rejoin_at(self.time + self.pace.run_out()),
            State::Rejoining | State::Ending | State::Finished => {}
        }
    }

    /// The next leg, or `None` if no part of the path that is left can be joined.
    pub fn step(
        &mut self,
        schedule: &Schedule,
        now: &Situation,
        navigator: &mut Navigator,
    ) -> Option<Leg> {
        self.next_look -= now.elapsed;
        let looks = self.next_look <= 0.0;
        if looks {
            self.next_look = 0.9 * LOOK_PERIOD;
        }
        let before = (self.state, self.earliest);
        match self.state {
            State::Joining | State::Ready => self.join(schedule, now, navigator),
            State::Following => self.follow(schedule, now, looks),
            State::Rejoining => self.rejoin(schedule, now, navigator, looks),
            State::Ending | State::Finished => {
                if self.has_settled(now, navigator) && self.clock(now) >= schedule.end() {
                    self.state = State::Finished;
                }
            }
        }
        if matches!(self.state, State::Joining | State::Rejoining) {
            self.pass_over_hollow(schedule, now, navigator);
        }
        let changed = (self.state, self.earliest) != before;
        if changed && !matches!(self.state, State::Ready | State::Finished) {
            navigator.begin_leg();
        }
        if matches!(self.state, State::Joining | State::Rejoining) && (looks || changed) {
            // A teammate may only be passing the first point, so that is tried anew each time.
            let from =
                if self.has_started() { self.time.max(self.earliest) } else { self.earliest };
            self.time = ahead::entry(schedule, from.min(schedule.end()), now)?;
        }
        Some(self.leg(schedule, self.clock(now)))
    }

    fn leg(&mut self, schedule: &Schedule, clock: f64) -> Leg {
        let follows = self.state == State::Following;
        let rate = if follows { self.pace.rate } else { Jet::default() };
        let time = rate.resize::<5>().integral(self.time);
        let motion = schedule.motion(time);
        // A vehicle that waits further along the path still turns by the clock.
        let is_early = self.has_started() && clock < self.time;
        let yaw_time = if is_early { Jet::variable(clock) } else { time.resize() };
        (self.target, self.yaw) = (motion.value(), schedule.yaw(yaw_time));
        if follows || self.is_at_end() {
            self.progress = self.progress.max(schedule.progress(self.time));
        }
        if follows { Leg::Timed(motion) } else { Leg::Point(self.target) }
    }

    fn enter(&mut self, state: State) {
        (self.state, self.lingered, self.next_look) = (state, 0.0, 0.0);
    }

    fn rejoin_at(&mut self, time: f64) {
        (self.left, self.earliest) = (self.time, time);
        self.enter(State::Rejoining);
    }

    fn clock(&self, now: &Situation) -> f64 {
        now.path_time() - self.started
    }

    /// Whether the vehicle rests at its point and faces as it should, or has had its time to.
    fn has_settled(&mut self, now: &Situation, navigator: &Navigator) -> bool {
        let distance = (self.target - now.position.value()).norm();
        let is_there = navigator.passage() == Passage::Arrived;
        self.lingered = if is_there || distance < NEAR { self.lingered + now.elapsed } else { 0.0 };
        let wanted = self.yaw.filter(|_| now.settings.heading == Heading::Initial);
        let turn = wanted.map_or(0.0, |yaw| (yaw.value() - now.yaw + PI).rem_euclid(TAU) - PI);
        let rests = (is_there && distance < AT_REST) || self.lingered > SETTLING_TIME;
        rests && (turn.abs() < FACING || self.lingered > TURNING_TIME)
    }

    fn join(&mut self, schedule: &Schedule, now: &Situation, navigator: &Navigator) {
        /// A path that starts slower than this starts at rest, in m/s.
        const RESTING: f64 = 0.05;
        /// A vehicle that hears of its team's start this soon starts on time, in s.
        const PROMPT: f64 = 0.1;
        self.has_team |= now.team_time.is_none();
        if self.has_settled(now, navigator) {
            self.state = State::Ready;
        }
        // Only the first path of a flight is flown by the team's clock.
        let clock = if now.space.world.path_time.is_none() { now.team_time } else { Some(0.0) };
        let (State::Ready, Some(clock)) = (self.state, clock) else { return };
        let can_keep_up = schedule.speed(0.0) < RESTING && schedule.rate_max(0.0) >= 1.0;
        let is_on_time = self.time == 0.0 && clock < PROMPT && can_keep_up;
        self.pace = if is_on_time { Pace::on_time() } else { Pace::standing(clock - self.time) };
        self.started = now.path_time();
        self.enter(State::Following);
    }

    fn follow(&mut self, schedule: &Schedule, now: &Situation, looks: bool) {
        let stop = (self.time + self.pace.run_out()).min(schedule.end());
        if looks {
            let rate = (self.pace.rate.value() + self.pace.wanted) / 2.0;
            let is_astray = (self.target - now.position.value()).norm() > ASTRAY;
            match ahead::outlook(schedule, stop, now) {
                Outlook::Closed(time) => return self.rejoin_at(time),
                Outlook::Open(rate) => self.clear_rate = rate,
            }
            let collision = ahead::collision(schedule, [self.time, rate], self.has_team, now);
            if let Some(time) = collision.or(is_astray.then_some(stop)) {
                return self.rejoin_at(time);
            }
        }
        self.pace.advance(now.elapsed, schedule.rate_max(self.time).min(self.clear_rate));
        self.time = (self.clock(now) - self.pace.delay).max(0.0).min(schedule.end());
        if self.time >= schedule.end() {
            self.enter(State::Ending);
        }
    }

    fn rejoin(&mut self, schedule: &Schedule, now: &Situation, navigator: &Navigator, looks: bool) {
        let is_near = (self.target - now.position.value()).norm() < NEAR
            && (self.target - now.stopping_point()).norm() < NEAR / 2.0;
        let is_back = match navigator.passage() {
            Passage::Arrived => true,
            Passage::Underway => is_near && !navigator.is_detouring(),
            Passage::Waiting | Passage::Blocked => false,
        };
        if !(looks && is_back && self.time >= self.earliest.min(schedule.end())) {
            return;
        }
        if self.time >= schedule.end() {
            return self.enter(State::Ending);
        }
        if schedule.is_closed() {
            // Whole laps are not made up.
            let laps = ((self.clock(now) - self.time) / schedule.duration()).floor().max(0.0);
            self.started += laps * schedule.duration();
        }
        let delay = self.clock(now) - self.time;
        let rate = if delay > 0.0 { 1.0 } else { 0.0 };
        match ahead::collision(schedule, [self.time, rate], self.has_team, now) {
            Some(time) if time > self.time => self.earliest = time,
            Some(_) => {}
            None => {
                self.pace = Pace::standing(delay);
                self.enter(State::Following);
            }
        }
    }

    fn pass_over_hollow(&mut self, schedule: &Schedule, now: &Situation, navigator: &Navigator) {
        if navigator.passage() == Passage::Blocked && now.space.world.has_shell() {
            let far_side = ahead::far_side(schedule, self.left, self.time, now);
            self.earliest = far_side.unwrap_or(self.earliest);
        }
    }
}
