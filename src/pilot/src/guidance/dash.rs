//! A dash: the straight flight from rest to a setpoint through open space.
//!
//! A route is eased into, which leaves most of the vehicle's tilt and thrust unused. A dash is a
//! point that speeds up as hard as the filter lets the vehicle, and the law flies with that point.

use sidestep_control::{Dynamics, Envelope, GRAVITY, Jet, Vector, VectorJet};

use super::flying::stopping_speed;
use super::state::{GuidanceEvent, GuidanceState};
use super::tuning::{
    ACCELERATION_POLE, BOUND_LOOKAHEAD, DASH_END_DISTANCE, DASH_FLOOR_ROOM, DASH_ROOM, DASH_SHARE,
    DASH_START_SPEED, LEAST_DASH_ACCELERATION, LONGEST_DASH_STEP, OFF_DASH_DISTANCE, SHORTEST_DASH,
    SPEED_POLE,
};
use super::{Leg, Navigator, Situation};
use crate::planner::Space;
use crate::world::depth;

/// The reference of one dash. Distances are along the line from `start`, and all is in SI units.
pub(super) struct Dash {
    start: Vector,
    goal: Vector,
    direction: Vector,
    length: f64,
    /// Where the line would enter the margin of the fence or the floor.
    bound: f64,
    /// The most that the filter allows along the line.
    speed_max: f64,
    acceleration_max: f64,
    snap_max: f64,
    /// What the air takes of that acceleration, for each m/s.
    drag: f64,
    /// The point's distance, speed, acceleration, jerk and snap.
    motion: [f64; 5],
}

impl Dash {
    fn new(start: Vector, goal: Vector, envelope: &Envelope, now: &Situation) -> Self {
        let Dynamics { mass, drag, .. } = *now.dynamics;
        let (length, direction) = ((goal - start).norm(), (goal - start).normalize());
        let (level, up) = (direction.xy().norm(), direction.z);
        let (slope, [least, most]) = (DASH_SHARE * envelope.tilt_slope, envelope.thrust);
        let (least, most) = (least / (DASH_SHARE * mass), DASH_SHARE * most / mass);
        // The accelerations at which the tilt, the most thrust and the least thrust are reached.
        let accelerations = [
            slope * GRAVITY / (level - slope * up).max(1e-9),
            (most * most - (GRAVITY * level).powi(2)).max(0.0).sqrt() - GRAVITY * up,
            (GRAVITY - least) / (-up).max(1e-9),
        ];
        let far = start + direction * (length + BOUND_LOOKAHEAD);
        let to_bound = (now.space.inside(&far) - start).component_div(&(far - start));
        Self {
            start,
            goal,
            direction,
            length,
            bound: (length + BOUND_LOOKAHEAD) * to_bound.iter().copied().fold(1.0, f64::min),
            speed_max: DASH_SHARE * envelope.speed.min(envelope.sink / (-up).max(1e-9)),
            acceleration_max: Vector::from(accelerations).min().max(LEAST_DASH_ACCELERATION),
            snap_max: DASH_SHARE * envelope.angular_acceleration * GRAVITY / level,
            drag,
            motion: [0.0; 5],
        }
    }

    /// Moves the point on by `elapsed` (s), at up to `speed` (m/s). `alpha` is the barrier's, in 1/s.
    fn advance(&mut self, elapsed: f64, speed: f64, alpha: f64) {
        let steps = (elapsed / LONGEST_DASH_STEP).ceil().max(1.0);
        for _ in 0..steps as usize {
            let mut jet = Jet::from_derivatives(self.motion);
            for derivative in &mut self.motion[..4] {
                (*derivative, jet) = (jet.at(elapsed / steps), jet.rate());
            }
            self.motion[4] = self.snap(speed, alpha);
        }
    }

    /// The most snap that passes no limit, in m/s⁴.
    fn snap(&self, speed: f64, alpha: f64) -> f64 {
        let [distance, velocity, acceleration, jerk, _] = self.motion;
        // Each gives the snap with which a derivative tends to a target, with all poles at `pole`.
        let to_acceleration =
            |target: f64, pole: f64| pole * (pole * (target - acceleration) - 2.0 * jerk);
        let to_speed = |target: f64, pole: f64| {
            pole * (pole * (pole * (target - velocity) - 3.0 * acceleration) - 3.0 * jerk)
        };
        // Where the point comes to rest if its speed tends to zero from now on.
        let stop = |pole: f64| {
            distance + (3.0 * velocity + (3.0 * acceleration + jerk / pole) / pole) / pole
        };
        let left = self.length - stop(SPEED_POLE);
        let wanted = stopping_speed(left.abs()).min(speed).copysign(left);
        // The barriers on the speed and on the fence are kept here, so that the filter need not.
        let allowed = self.speed_max.min(alpha * (self.bound - stop(alpha)));
        to_speed(wanted, SPEED_POLE)
            .min(to_speed(allowed, alpha))
            .min(to_acceleration(self.acceleration_max - self.drag * velocity, ACCELERATION_POLE))
            .min(self.snap_max)
            .max(-self.snap_max)
    }

    /// The point's motion, in m.
    pub fn reference(&self) -> VectorJet<5> {
        VectorJet::constant(self.start)
            + VectorJet::from_derivatives(self.motion.map(|along| self.direction * along))
    }

    fn is_over(&self) -> bool {
        self.motion[0] > self.length - DASH_END_DISTANCE
    }
}

/// Whether nothing moves, nothing may be out of sight, and all else is far from the line between
/// `ends` (m).
fn is_open_space(ends: [Vector; 2], now: &Situation) -> bool {
    let space = &now.space;
    let [mut least, most] = space.world.bounds;
    least.z += DASH_FLOOR_ROOM - DASH_ROOM;
    let is_inside = |end| depth(&[least, most], end) >= DASH_ROOM + space.margin;
    let is_clear = || {
        let wide = Space { keep: space.keep + DASH_ROOM.max(space.slack_for(now.speed)), ..*space };
        let [from, to] = ends.map(|end| (end, wide.slack(&end, DASH_ROOM)));
        from.1.min(to.1) >= 0.0 && wide.is_open(from, to)
    };
    space.unseen.is_none()
        && space.neighbours.swarm.members.is_empty()
        && space.traffic_speed().is_none()
        && ends.iter().all(is_inside)
        && is_clear()
}

impl Navigator {
    /// Begins a dash to `goal` (m) if the vehicle rests and may, or checks that one may go on. Says
    /// whether there is one.
    pub(super) fn review_dash(&mut self, goal: &Vector, now: &Situation) -> bool {
        let [here, velocity, ..] = now.position.derivatives();
        if let Some(dash) = &self.dash {
            if (dash.reference().value() - here).norm() > OFF_DASH_DISTANCE
                || !is_open_space([here, *goal], now)
            {
                self.fire(GuidanceEvent::Stranded, now);
            }
        } else if let Some(envelope) = &now.dash_envelope
            && self.state == GuidanceState::Following
            && !self.has_arrived
            && (goal - here).norm() > SHORTEST_DASH
            && velocity.norm() < DASH_START_SPEED
            && is_open_space([here, *goal], now)
        {
            let mut dash = Dash::new(here, *goal, envelope, now);
            dash.advance(0.0, now.limits.speed_along(&dash.direction, now.speed), now.space.alpha);
            self.dash = Some(dash);
            self.steering.set_off();
        }
        self.dash.is_some()
    }

    /// Moves a dash on. One that is no longer wanted, or allowed, ends as a stop does.
    pub(super) fn advance_dash(&mut self, now: &Situation) {
        let Some(dash) = &mut self.dash else { return };
        if now.dash_envelope.is_none() || !matches!(self.leg, Leg::Point(goal) if goal == dash.goal)
        {
            return self.fire(GuidanceEvent::Stranded, now);
        }
        let speed = now.limits.speed_along(&dash.direction, now.speed);
        dash.advance(now.elapsed, speed, now.space.alpha);
        if dash.is_over() {
            self.steering.reference = dash.reference();
            self.dash = None;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_point_comes_to_its_goal_within_the_filters_limits_and_does_not_pass_it() {
        const BODY_RATE: f64 = 3.5; // rad/s
        for length in (0..50).map(|step| 0.1 * 1.1_f64.powi(step)) {
            for (speed, acceleration_max) in [(0.3, 4.2), (1.0, 4.2), (3.2, 4.2), (3.2, 0.5)] {
                let mut dash = Dash {
                    start: Vector::zeros(),
                    goal: Vector::x() * length,
                    direction: Vector::x(),
                    length,
                    bound: length + DASH_ROOM,
                    speed_max: 3.5,
                    acceleration_max,
                    snap_max: 225.0,
                    drag: 0.3,
                    motion: [0.0; 5],
                };
                for _ in 0..4000 {
                    dash.advance(0.01, speed, 6.0);
                    let [distance, velocity, acceleration, jerk, _] = dash.motion;
                    let is_within = distance < length + 1e-3
                        && (0.0..1.01 * speed).contains(&(velocity + 1e-3))
                        && acceleration.abs() < 4.3
                        && jerk.abs() < DASH_SHARE * BODY_RATE * GRAVITY;
                    assert!(is_within, "{length} m at {speed} m/s: {:?}", dash.motion);
                }
                assert!(dash.is_over());
            }
        }
    }
}
