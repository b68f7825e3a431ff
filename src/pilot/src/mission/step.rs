//! One step of the mission: the leg to fly, and the transitions that time and progress cause.

use sidestep_control::{Feedback, Vector};

use super::landing::{Landing, Next};
use super::tuning::{BLOCKED_CLIMB_TIME, CLIMB_HEIGHT, CLIMB_TIME, LEAST_PROGRESS};
use super::{Mission, MissionState, PadSpot};
use crate::guidance::{Leg, LegStatus, Situation};
use crate::supervisor::table::{
    BLOCKED_TIME_FIRST_PLAN, BLOCKED_TIME_LIVE_PLAN, CALM_TIME, FAULT_TIME,
};
use crate::{Pad, Plan, Reason, Twist};

impl Mission {
    /// Adds the time of a hold, or of a wait for another path, to `idle_time`. Progress resets it.
    fn count_standstill(&mut self, now: &Situation) {
        let waits = match self.state {
            MissionState::Hold(_) => true,
            MissionState::Plan if self.itinerary.timekeeper.is_waiting() => true,
            MissionState::Plan if self.itinerary.is_commanded() => {
                let Twist { linear, angular, .. } = now.command;
                if linear.norm() + angular.z.abs() > 0.0 {
                    self.idle_time = 0.0;
                }
                now.settings.duration.is_none()
            }
            MissionState::Plan => self.itinerary.is_finished() && now.settings.duration.is_none(),
            MissionState::Climb(..) | MissionState::Land(_) => false,
        };
        if self.itinerary.progress > self.furthest + LEAST_PROGRESS {
            (self.furthest, self.idle_time) = (self.itinerary.progress, 0.0);
        } else if waits {
            self.idle_time += now.elapsed;
        }
    }

    /// What to do in this step.
    pub fn step(&mut self, plan: &Plan, feedback: Feedback, now: &Situation) -> Next {
        self.time += now.elapsed;
        self.since_plan += now.elapsed;
        self.count_standstill(now);
        match self.state {
            MissionState::Climb(start, pad) => {
                return Next::Fly(self.climb(start, pad, now));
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
        match &mut self.state {
            MissionState::Hold(point) => {
                Next::Fly(Leg::Point(*point.get_or_insert(now.stopping_point())))
            }
            MissionState::Land(landing) => {
                let planned = plan.pad_spot.filter(|_| self.itinerary.is_flown());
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

    /// The leg of the climb from `start` (m). Moves on to the plan once the climb is over.
    fn climb(&mut self, start: Vector, pad: Option<Pad>, now: &Situation) -> Leg {
        let lowest = now.settings.fence.map_or(0.0, |fence| fence.min.z + CLIMB_HEIGHT / 2.0);
        let clear = pad.map_or(0.0, |pad| {
            pad.top() + PadSpot::approach_height(now.settings) + CLIMB_HEIGHT / 2.0
        });
        let top = start.xy().push((start.z + CLIMB_HEIGHT).max(lowest).max(clear));
        let late = self.time > CLIMB_TIME * (top.z - start.z) / CLIMB_HEIGHT;
        // A blocked climb ends early, since no barrier keeps the vehicle from sinking back.
        let is_barred = self.navigator.is_short() && self.time > BLOCKED_CLIMB_TIME;
        if now.position.value().z - now.lag > top.z - CLIMB_HEIGHT / 2.0 || late || is_barred {
            self.enter(MissionState::Plan, None);
        }
        Leg::Point(top)
    }

    fn review_hold(&mut self, now: &Situation) {
        self.hold_time += now.elapsed;
        self.total_hold_time += if self.began.is_some() { now.elapsed } else { 0.0 };
        let blocked_time =
            if self.awaits_plans { BLOCKED_TIME_LIVE_PLAN } else { BLOCKED_TIME_FIRST_PLAN };
        match self.reason {
            Some(reason) if reason.is_blockage() && self.time > blocked_time => self.land(reason),
            Some(reason) if reason.is_blockage() => {}
            Some(Reason::Requested | Reason::NoPath) => {}
            Some(fault) if self.hold_time > FAULT_TIME => self.land(fault),
            _ if self.time > CALM_TIME => self.resume(),
            _ => {}
        }
    }

    /// The plan's next leg, or `None` if the state has changed.
    fn fly_plan(&mut self, plan: &Plan, now: &Situation) -> Option<Leg> {
        let leg = self.itinerary.step(plan, now, &mut self.navigator);
        let (leg_status, finished) = (self.navigator.leg_status(), self.itinerary.is_finished());
        let over = match now.settings.duration {
            // A flight that gets nowhere does not become a success by running out of time.
            Some(duration) => {
                now.path_time() - self.total_hold_time >= duration
                    && (!now.settings.whole_path || self.itinerary.has_flown_once(plan))
                    && (finished || self.navigator.makes_headway())
            }
            None => finished && !self.awaits_plans,
        };
        let drift =
            plan.track().map_or(0.0, |track| track.drift(self.navigator.arc(), now.path_time()));
        if !drift.is_finite() {
            self.land(Reason::PathUndefined);
        } else if drift >= plan.speed {
            self.land(Reason::PathTooFast);
        } else if leg.is_none()
            || (leg_status == LegStatus::Blocked && !finished && !self.itinerary.is_commanded())
        {
            self.hold(self.navigator.failure);
        } else if over && self.began.is_some() {
            self.enter(MissionState::Land(Landing::default()), None);
        } else {
            return leg;
        }
        None
    }
}
