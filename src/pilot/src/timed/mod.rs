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
mod tuning;

use std::f64::consts::{PI, TAU};

use sidestep_control::{Jet, Vector};

use self::ahead::PathAhead;
pub use self::demands::Excess;
use self::pace::Pace;
pub(crate) use self::schedule::Schedule;
pub use self::team::{Teammate, team_time};
use self::tuning::{
    AT_REST, FACING, LOOK_EARLINESS, LOOK_PERIOD, MOST_TRACKING_ERROR, NEAR, ON_TIME_START,
    RESTING_SPEED, SETTLING_TIME, TURNING_TIME,
};
use crate::Heading;
use crate::guidance::{Leg, LegStatus, Navigator, Situation};

#[derive(Clone, Copy, Default, PartialEq)]
enum TimekeeperState {
    /// Flying to the first point.
    #[default]
    Joining,
    /// Waiting there for the team.
    Ready,
    /// Following the point that moves along the path.
    Following,
    /// Flying to a later point, after an obstacle or a hold.
    Rejoining,
    /// Settling at the last point.
    Ending,
    Finished,
}

/// Flies one timed path. Times are the path's own, in s.
#[derive(Default)]
pub(crate) struct Timekeeper {
    state: TimekeeperState,
    /// Whether there have been others to wait for.
    has_team: bool,
    /// The path time of the flight at which this path's clock read zero, in s.
    started: f64,
    /// The time of the point that the vehicle follows or flies to.
    time: f64,
    /// The path is not joined before this time.
    earliest: f64,
    /// The time at which the vehicle last left the path.
    left: f64,
    pace: Pace,
    /// The highest rate that the obstacles ahead allow.
    clear_rate: f64,
    /// Until the next look ahead, in s.
    next_look: f64,
    /// For how long the vehicle has been near its point, in s.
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
        self.state == TimekeeperState::Ready
    }

    pub fn has_started(&self) -> bool {
        !matches!(self.state, TimekeeperState::Joining | TimekeeperState::Ready)
    }

    /// Whether nothing is left but to settle at the last point.
    pub fn is_at_end(&self) -> bool {
        matches!(self.state, TimekeeperState::Ending | TimekeeperState::Finished)
    }

    pub fn is_finished(&self) -> bool {
        self.state == TimekeeperState::Finished
    }

    /// Notes that the vehicle is stopping, as for a hold. It will rejoin the path where it stops.
    pub fn interrupt(&mut self) {
        match self.state {
            TimekeeperState::Joining | TimekeeperState::Ready => {
                self.enter(TimekeeperState::Joining)
            }
            TimekeeperState::Following => self.rejoin_at(self.time + self.pace.run_out()),
            TimekeeperState::Rejoining | TimekeeperState::Ending | TimekeeperState::Finished => {}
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
            self.next_look = LOOK_EARLINESS * LOOK_PERIOD;
        }
        let before = (self.state, self.earliest);
        match self.state {
            TimekeeperState::Joining | TimekeeperState::Ready => {
                self.join(schedule, now, navigator)
            }
            TimekeeperState::Following => self.follow(schedule, now, looks),
            TimekeeperState::Rejoining => self.rejoin(schedule, now, navigator, looks),
            TimekeeperState::Ending | TimekeeperState::Finished => {
                if self.has_settled(now, navigator) && self.clock(now) >= schedule.end() {
                    self.state = TimekeeperState::Finished;
                }
            }
        }
        if matches!(self.state, TimekeeperState::Joining | TimekeeperState::Rejoining) {
            self.pass_over_hollow(schedule, now, navigator);
        }
        let changed = (self.state, self.earliest) != before;
        if changed && !matches!(self.state, TimekeeperState::Ready | TimekeeperState::Finished) {
            navigator.begin_leg();
        }
        if matches!(self.state, TimekeeperState::Joining | TimekeeperState::Rejoining)
            && (looks || changed)
        {
            // A teammate may only be passing the first point, so that is tried anew each time.
            let from =
                if self.has_started() { self.time.max(self.earliest) } else { self.earliest };
            self.time = ahead::entry(schedule, from.min(schedule.end()), now)?;
        }
        Some(self.leg(schedule, self.clock(now)))
    }

    /// What guidance is to fly now. Also updates the target, the yaw and the progress.
    fn leg(&mut self, schedule: &Schedule, clock: f64) -> Leg {
        let follows = self.state == TimekeeperState::Following;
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

    fn enter(&mut self, state: TimekeeperState) {
        (self.state, self.lingered, self.next_look) = (state, 0.0, 0.0);
    }

    /// Leaves the path, to join it again at `time` or later.
    fn rejoin_at(&mut self, time: f64) {
        (self.left, self.earliest) = (self.time, time);
        self.enter(TimekeeperState::Rejoining);
    }

    /// The time of the path that the vehicle should be at now.
    fn clock(&self, now: &Situation) -> f64 {
        now.path_time() - self.started
    }

    /// Whether the vehicle rests at its point and faces as it should, or has run out of time for
    /// that.
    fn has_settled(&mut self, now: &Situation, navigator: &Navigator) -> bool {
        let distance = (self.target - now.position.value()).norm();
        let is_there = navigator.leg_status() == LegStatus::Arrived;
        self.lingered = if is_there || distance < NEAR { self.lingered + now.elapsed } else { 0.0 };
        let wanted = self.yaw.filter(|_| now.settings.heading == Heading::Initial);
        let turn = wanted.map_or(0.0, |yaw| (yaw.value() - now.yaw + PI).rem_euclid(TAU) - PI);
        let rests = (is_there && distance < AT_REST) || self.lingered > SETTLING_TIME;
        rests && (turn.abs() < FACING || self.lingered > TURNING_TIME)
    }

    fn join(&mut self, schedule: &Schedule, now: &Situation, navigator: &Navigator) {
        self.has_team |= now.team_time.is_none();
        if self.has_settled(now, navigator) {
            self.state = TimekeeperState::Ready;
        }
        // Only the first path of a flight is flown by the team's clock.
        let clock = if now.space.world.path_time.is_none() { now.team_time } else { Some(0.0) };
        let (TimekeeperState::Ready, Some(clock)) = (self.state, clock) else { return };
        let can_keep_up = schedule.speed(0.0) < RESTING_SPEED && schedule.rate_max(0.0) >= 1.0;
        let is_on_time = self.time == 0.0 && clock < ON_TIME_START && can_keep_up;
        self.pace = if is_on_time { Pace::on_time() } else { Pace::standing(clock - self.time) };
        self.started = now.path_time();
        self.enter(TimekeeperState::Following);
    }

    fn follow(&mut self, schedule: &Schedule, now: &Situation, looks: bool) {
        let stop = (self.time + self.pace.run_out()).min(schedule.end());
        if looks {
            let rate = (self.pace.rate.value() + self.pace.wanted) / 2.0;
            let is_astray = (self.target - now.position.value()).norm() > MOST_TRACKING_ERROR;
            match ahead::look(schedule, stop, now) {
                PathAhead::Closed(time) => return self.rejoin_at(time),
                PathAhead::Open(rate) => self.clear_rate = rate,
            }
            let collision = ahead::collision(schedule, [self.time, rate], self.has_team, now);
            if let Some(time) = collision.or(is_astray.then_some(stop)) {
                return self.rejoin_at(time);
            }
        }
        self.pace.advance(now.elapsed, schedule.rate_max(self.time).min(self.clear_rate));
        self.time = (self.clock(now) - self.pace.delay).max(0.0).min(schedule.end());
        if self.time >= schedule.end() {
            self.enter(TimekeeperState::Ending);
        }
    }

    fn rejoin(&mut self, schedule: &Schedule, now: &Situation, navigator: &Navigator, looks: bool) {
        let is_near = (self.target - now.position.value()).norm() < NEAR
            && (self.target - now.stopping_point()).norm() < NEAR / 2.0;
        let is_back = match navigator.leg_status() {
            LegStatus::Arrived => true,
            LegStatus::Underway => is_near && !navigator.is_detouring(),
            LegStatus::Waiting | LegStatus::Blocked => false,
        };
        if !(looks && is_back && self.time >= self.earliest.min(schedule.end())) {
            return;
        }
        if self.time >= schedule.end() {
            return self.enter(TimekeeperState::Ending);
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
                self.enter(TimekeeperState::Following);
            }
        }
    }

    /// Moves the place to rejoin at beyond an obstacle, if no route leads to it since it is inside.
    fn pass_over_hollow(&mut self, schedule: &Schedule, now: &Situation, navigator: &Navigator) {
        if navigator.leg_status() == LegStatus::Blocked && now.space.world.has_shell() {
            let far_side = ahead::far_side(schedule, self.left, self.time, now);
            self.earliest = far_side.unwrap_or(self.earliest);
        }
    }
}
