//! Taking up a route, flying it or the path at the right speed, and coming to its end.

use sidestep_control::{Attitude, FADE_TIME, Vector};

use super::fidelity::PathFidelity;
use super::state::{GuidanceEvent, GuidanceState};
use super::steering::Aim;
use super::survey::Way;
use super::tuning::{
    ARRIVAL_DISTANCE, CORNER_TRAFFIC_TIME, FORESIGHT, FULL_SPEED_ANGLE, GAZE_AHEAD, GAZE_ASIDE,
    GAZE_PROBE_OFFSET, GAZE_PROBE_SLACK, HORIZON_AT_REST, LANDING_HEIGHT, LOOSE_ARRIVAL_DISTANCE,
    NEAR, OFF_ROUTE_DISTANCE, PUBLISHED_STOPPING_RATE, ROUTE_END_DISTANCE, ROUTE_ENTRY_STEPS,
    ROUTE_HORIZON_SHARE, ROUTE_MARGIN_TOLERANCE, SPEED_STEP, STANDSTILL_ANGLE, STOPPING_END_SPEED,
    STOPPING_RATE,
};
use super::{Leg, LegStatus, Navigator, Situation};
use crate::Law;
use crate::heading::LEAST_POINTER;
use crate::planner::{BRAKING, Goal};
use crate::track::Track;

/// The speed (m/s) at which the stopping point closes on a place `distance` (m) ahead.
pub(super) fn stopping_speed(distance: f64) -> f64 {
    (STOPPING_RATE * distance)
        .min((STOPPING_END_SPEED * STOPPING_END_SPEED + 2.0 * BRAKING * distance).sqrt())
        .max(0.0)
}

impl Navigator {
    pub(super) fn survey_route(&mut self, now: &Situation) {
        let (route, ahead) = (&self.route, self.steering.stopping_arc());
        let way = Way {
            place: |along, _| route.point(ahead + along),
            speed: |along| route.speed(ahead + along),
            length: (route.length() - ahead).max(0.0),
            start_time: 0.0,
            leeway: 0.0,
        };
        let tight = now.space.slack(&route.point(ahead), 0.0).max(-ROUTE_MARGIN_TOLERANCE)
            - ROUTE_MARGIN_TOLERANCE;
        self.survey = way.survey(
            &now.space,
            HORIZON_AT_REST + ROUTE_HORIZON_SHARE * FORESIGHT * now.speed,
            f64::INFINITY,
            tight,
        );
        let offset = now.position.value() + self.steering.lead() - route.point(self.steering.arc);
        self.is_off_route = offset.norm() > OFF_ROUTE_DISTANCE;
        // An obstacle that is seen beside the vehicle may extend, unseen, to the stopping point.
        if let Some(unseen) = now.space.unseen {
            let slack = now.space.slack(&now.position.value(), unseen + now.speed);
            self.survey.speed = self.survey.speed.min(now.space.speed(slack));
        }
    }

    /// Acts on the planner's answer, once the vehicle is where that begins.
    pub(super) fn take_answer(&mut self, track: Option<&Track>, now: &Situation) {
        if let Some(Err(reason)) = self.planning.answer {
            (self.failure, self.planning.answer) = (reason, None);
            match track {
                Some(track) => self.try_next_opening(track, now),
                // A margin that has just grown round the vehicle may shrink again.
                None if self.state.is_on_route() && !now.space.is_free(&now.position.value()) => {}
                None => self.fire(GuidanceEvent::GaveUp, now),
            }
        }
        let follows = self.state == GuidanceState::Following && track.is_some();
        let ahead = self.steering.stopping_arc();
        // A path that is closed right here is left at once, wherever the guide has been held up.
        let is_closed =
            self.survey.closed.is_some_and(|mark| mark.along < NEAR) || self.stall.is_stuck();
        let is_early =
            self.bypass.departure.is_none_or(|departure| departure - ahead > NEAR && !is_closed);
        if follows && (is_early || self.delays_turn(now)) {
            return;
        }
        // A path that moves may open again.
        if track.is_some_and(|track| !(follows && track.path.is_moving()))
            && self.bypass.rejoin.is_none()
        {
            let has_stopped = !follows || ahead - self.steering.arc < NEAR;
            return if has_stopped {
                self.fire(GuidanceEvent::GaveUp, now)
            };
        }
        let (found, query) = (&mut self.planning.found, self.planning.query);
        let stays = found.length() < self.bypass.fidelity.shortest_route();
        if self.planning.answer != Some(Ok(())) || (follows && stays && !found.rest.is_empty()) {
            return;
        }
        self.planning.answer = None;
        std::mem::swap(&mut self.route, found);
        if query.is_some_and(|query| matches!(query.goal, Goal::Landing { .. })) {
            self.goal = self.route.rest.last().map_or(self.route.end(), |last| last.point);
            self.spot = Some(self.goal);
        }
        if stays {
            return self.stop_on_route(now);
        }
        self.fire(
            if self.route.is_evasion { GuidanceEvent::Evaded } else { GuidanceEvent::Departed },
            now,
        );
        // The stopping point has moved on while the planner worked.
        let gap = |arc: &f64| (self.route.point(*arc) - now.stopping_point()).norm();
        let arcs = (0..ROUTE_ENTRY_STEPS)
            .map(|step| NEAR * f64::from(step))
            .filter(|arc| *arc < self.route.length());
        let nearest = arcs.take_while(|arc| gap(arc) <= gap(&(arc - NEAR))).last();
        self.steering.move_guide(nearest.unwrap_or(0.0));
    }

    /// Whether to wait for the vehicle to catch up before it leaves or rejoins the path, so that it
    /// does not cut the corner. Approaching traffic overrides this.
    fn delays_turn(&self, now: &Situation) -> bool {
        let most = self.bypass.fidelity.lag();
        let ahead = self.steering.stopping_arc() - self.steering.arc;
        let behind = self.steering.lead().norm()
            + if self.bypass.fidelity != PathFidelity::Swift { ahead } else { 0.0 };
        let is_moving = now.position.rate().value().norm() * FADE_TIME > most;
        behind > most
            && is_moving
            && !now.space.has_traffic(&now.stopping_point(), [0.0, CORNER_TRAFFIC_TIME])
    }

    pub(super) fn end_route(&mut self, now: &Situation) {
        if self.state.is_on_route()
            && self.route.length() - self.steering.stopping_arc() < NEAR / 2.0
            && !(self.rejoins_slowly() && self.delays_turn(now))
        {
            self.stop_on_route(now);
        }
    }

    fn rejoins_slowly(&self) -> bool {
        self.bypass.fidelity != PathFidelity::Swift && self.route.rest.is_empty()
    }

    fn stop_on_route(&mut self, now: &Situation) {
        let is_whole = self.route.rest.is_empty()
            && (self.route.end() - self.goal).norm() < ROUTE_END_DISTANCE;
        self.fire(if is_whole { GuidanceEvent::Rejoined } else { GuidanceEvent::Stranded }, now);
        self.halt = self.route.end();
    }

    /// What to steer by in this state, and how the leg is going.
    pub(super) fn fly(&mut self, track: Option<&Track>, now: &Situation) -> (Aim, LegStatus) {
        let hover = |goal| Aim::Point { goal, speed: now.speed.min(now.limits.sink_max) };
        match (self.state, self.leg, track) {
            (_, Leg::Timed(reference), _) => {
                self.steering.reference = reference;
                (Aim::Reference, LegStatus::Arrived)
            }
            (_, Leg::Commanded { reference, gaze }, _) => {
                (self.steering.reference, self.gaze) = (reference, gaze);
                (Aim::Reference, LegStatus::Arrived)
            }
            (_, Leg::Down { spot, speed }, _) => (Aim::Down { spot, speed }, LegStatus::Underway),
            (GuidanceState::Following, _, Some(track)) => (Aim::Path, self.follow(track, now)),
            (GuidanceState::Following, ..) => match &self.dash {
                Some(dash) => {
                    self.steering.reference = dash.reference();
                    (Aim::Reference, self.arrival(now))
                }
                None => (hover(self.goal), self.arrival(now)),
            },
            (GuidanceState::Detouring | GuidanceState::Evading, ..) => {
                let (route, ahead) = (&self.route, self.steering.stopping_arc());
                let runs_on = track.is_some()
                    && route.rest.is_empty()
                    && self.bypass.fidelity == PathFidelity::Swift;
                let end = if runs_on { f64::INFINITY } else { route.length() - ahead };
                let end = self.survey.closed.map_or(end, |closed| end.min(closed.along));
                let speed = route.speed(ahead).min(stopping_speed(end));
                let way = [-NEAR, NEAR, GAZE_AHEAD].map(|along| route.point(ahead + along));
                self.set_speed(speed, way, now);
                (Aim::Route, LegStatus::Underway)
            }
            (GuidanceState::Waiting, ..) => (hover(self.halt), LegStatus::Waiting),
            (GuidanceState::Blocked, ..) => (hover(self.halt), LegStatus::Blocked),
        }
    }

    fn follow(&mut self, track: &Track, now: &Situation) -> LegStatus {
        let (ahead, left) = (self.steering.stopping_arc(), track.end() - self.steering.arc);
        if now.settings.law == Law::Published {
            // The published law finds its own way, and only slows for bends and for the end.
            self.steering.set_speed(
                track.speed(ahead).min(PUBLISHED_STOPPING_RATE * (track.end() - ahead)).max(0.0),
            );
            return if left < LOOSE_ARRIVAL_DISTANCE {
                LegStatus::Arrived
            } else {
                LegStatus::Underway
            };
        }
        let has_route = self.planning.answer == Some(Ok(()))
            && self.planning.found.length() >= self.bypass.fidelity.shortest_route();
        let stops = [
            self.bypass.wait,
            self.bypass.departure.filter(|_| !has_route || self.delays_turn(now)),
        ];
        let stop = stops.into_iter().flatten().fold(f64::INFINITY, f64::min);
        let speed = track
            .speed(ahead)
            .min(now.speed)
            .min(stopping_speed(stop - ahead))
            .min(stopping_speed((track.end() - ahead) / 2.0));
        // The path's points cost more than the rest of this, and only a few vehicles need them.
        if now.looks || speed > SPEED_STEP {
            let way =
                [-NEAR, NEAR, GAZE_AHEAD].map(|along| track.point(ahead + along, now.path_time()));
            self.set_speed(speed, way, now);
        } else {
            self.steering.set_speed(speed.min(self.survey.speed));
        }
        if left < if self.stall.is_stuck() { LOOSE_ARRIVAL_DISTANCE } else { NEAR } {
            LegStatus::Arrived
        } else if stop - ahead < 2.0 * NEAR {
            LegStatus::Waiting
        } else {
            LegStatus::Underway
        }
    }

    /// Sets the guide's target to `speed` (m/s), limited to what the vehicle can follow and see.
    /// The three points lie on the curve: just behind the stopping point, just ahead of it, and a
    /// little farther.
    fn set_speed(&mut self, speed: f64, [behind, ahead, far]: [Vector; 3], now: &Situation) {
        let [position, velocity, ..] = now.position.derivatives();
        let direction = (ahead - behind).try_normalize(1e-9).unwrap_or_default();
        let reachable = (velocity.dot(&direction) + SPEED_STEP).max(0.0);
        let mut speed = speed.min(self.survey.speed).min(reachable);
        if now.looks && self.state != GuidanceState::Evading {
            let gaze = gaze((far - behind + (ahead - position) / 2.0).xy().push(0.0), now);
            speed *= facing_share(&gaze, now.yaw);
            self.gaze = Some(gaze);
        }
        self.steering.set_speed(speed);
    }

    fn arrival(&mut self, now: &Situation) -> LegStatus {
        let offset = now.position.value() - self.goal;
        let distance = match self.leg {
            Leg::Landing { .. } => offset.xy().norm().max(offset.z - LANDING_HEIGHT / 2.0),
            _ => offset.norm() + now.lag,
        };
        // Gusts or a restless position can keep it circling.
        let has_settled = self.stall.is_stuck() || !self.stall.makes_headway();
        let tolerance = if has_settled { LOOSE_ARRIVAL_DISTANCE } else { ARRIVAL_DISTANCE };
        // The margin that keeps it short of the goal may shrink as it hovers.
        if distance >= tolerance || (self.is_short && !has_settled) {
            return LegStatus::Underway;
        }
        self.has_arrived = true;
        if self.is_short {
            self.fire(GuidanceEvent::GaveUp, now);
        }
        if self.is_short { LegStatus::Blocked } else { LegStatus::Arrived }
    }
}

/// Where to look in order to fly along `way`, in m. What the vehicle passes may go on behind the
/// edge that it has seen, so the nose turns a little to the side that has less room.
fn gaze(way: Vector, now: &Situation) -> Vector {
    let Some(left) = Vector::z().cross(&way).try_normalize(1e-6) else { return way };
    let slack =
        |side: f64| now.space.slack(&(now.position.value() + left * side), GAZE_PROBE_SLACK);
    let turn = GAZE_ASIDE * (slack(-GAZE_PROBE_OFFSET) - slack(GAZE_PROBE_OFFSET))
        / (2.0 * GAZE_PROBE_OFFSET);
    Attitude::from_scaled_axis(Vector::z() * turn) * way
}

/// The share of its speed that a vehicle at `yaw` (rad) may fly while its sensor turns to `gaze`.
pub(crate) fn facing_share(gaze: &Vector, yaw: f64) -> f64 {
    let nose = Vector::new(yaw.cos(), yaw.sin(), 0.0);
    let off_axis = if gaze.norm() < LEAST_POINTER { 0.0 } else { nose.angle(gaze) };
    ((STANDSTILL_ANGLE - off_axis) / (STANDSTILL_ANGLE - FULL_SPEED_ANGLE)).clamp(0.0, 1.0)
}
