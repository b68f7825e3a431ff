//! What the pilot can fly on an airframe.

use std::f64::consts::FRAC_1_SQRT_2;

use sidestep_control::{Craft, GRAVITY, RateLoop, VectorJet};

use crate::{Airframe, RateGains, Settings};

// The conditions that the promise is tested over (`docs/safety.md`)

/// The weakest motors that plans allow for, as true thrust over nominal thrust.
const WEAKEST_THRUST: f64 = 0.85;
/// The tail wind that braking allows for, in m/s.
const TAIL_WIND: f64 = 1.0;
/// No airframe is held to less, in m/s: a path of this speed is never refused.
const SPEED_MAX_LEAST: f64 = 2.0;
/// See [`Limits::obstacle_speed_max`]. In m/s.
const OBSTACLE_SPEED_MAX: f64 = 0.75;
/// See [`Limits::thrust_to_weight_min`].
const THRUST_TO_WEIGHT_MIN: f64 = 1.15;

// Derived

/// The barrier stops the vehicle with a peak deceleration of 0.224 α for each m/s, and α is 6/s by
/// default. In 1/s.
const BARRIER_BRAKING: f64 = 0.224 * 6.0;

// Chosen in simulation

/// See [`Limits::delay_max`]. In s.
const DELAY_MAX: f64 = 0.08;
/// The same for a vehicle that runs the law itself, in s.
const ONBOARD_DELAY_MAX: f64 = 0.25;
/// See [`Limits::take_off_room`]. In m.
const TAKE_OFF_ROOM: f64 = 0.14;
/// The share of the level thrust that braking may use. The rest is left for torque.
const BRAKING_SHARE: f64 = 0.55;
/// The upward acceleration that even an overloaded airframe is planned with, in m/s².
const LIFT_MIN: f64 = 0.75;
/// Weak motors must be able to stop a descent within this time, in s.
const SINK_BRAKING_TIME: f64 = 0.4;
/// The fastest descent of any airframe, in m/s.
const SINK_MAX: f64 = 1.2;
/// The filter's speed limits, over those that guidance plans with.
const FILTER_SPEED_FACTOR: f64 = 1.2;
/// The most acceleration that a bend may ask for, in m/s².
const BEND_ACCELERATION_MAX: f64 = 2.5;
/// The most jerk that a bend may ask for, in m/s³.
const BEND_JERK_MAX: f64 = 14.0;
/// The most snap that a bend may ask for, in m/s⁴.
const BEND_SNAP_MAX: f64 = 140.0;
/// The share of the spare lift that a bend may use.
const BEND_LIFT_SHARE: f64 = 0.6;

/// The conditions under which the pilot keeps its promise.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// The speed that the vehicle can brake from, in m/s. A faster path is flown at this speed.
    pub speed_max: f64,
    /// The fastest obstacle that the vehicle can get away from, in m/s.
    pub obstacle_speed_max: f64,
    /// The least ratio of true full thrust to weight.
    pub thrust_to_weight_min: f64,
    /// The longest loop delay that the pilot takes off with, in s.
    pub delay_max: f64,
    /// What a start on the floor needs beyond the safety distance, in m. Wind and an offset centre
    /// of mass move the vehicle before the pilot can know of them. It needs more overhead, on a
    /// lossy link, and with a position that is worse than motion capture's.
    pub take_off_room: f64,
    /// The upward acceleration that weak motors leave, in m/s².
    pub(crate) lift: f64,
    /// The fastest descent that `lift` can brake, in m/s.
    pub(crate) sink_max: f64,
}

impl Limits {
    /// The limits for `airframe`.
    pub fn new(airframe: &Airframe) -> Self {
        let lift = (WEAKEST_THRUST * airframe.thrust_max() / airframe.mass - GRAVITY).max(LIFT_MIN);
        let level = ((lift + GRAVITY).powi(2) - GRAVITY * GRAVITY).sqrt();
        let braking = (BRAKING_SHARE * level).min(Craft::TILT_SLOPE * GRAVITY)
            - TAIL_WIND * airframe.drag / airframe.mass;
        Self {
            speed_max: (braking / BARRIER_BRAKING).max(SPEED_MAX_LEAST),
            obstacle_speed_max: OBSTACLE_SPEED_MAX,
            thrust_to_weight_min: THRUST_TO_WEIGHT_MIN,
            delay_max: DELAY_MAX,
            take_off_room: TAKE_OFF_ROOM,
            lift,
            sink_max: (SINK_BRAKING_TIME * lift).min(SINK_MAX),
        }
    }

    /// [`Self::delay_max`], or the longer one of a vehicle that runs the law itself. In s.
    #[doc(hidden)]
    pub fn delay_max_with(&self, settings: &Settings) -> f64 {
        if settings.is_onboard { ONBOARD_DELAY_MAX } else { self.delay_max }
    }

    /// `speed`, or less where `direction`, a unit vector, leads down too steeply for it.
    pub(crate) fn speed_along(&self, direction: &sidestep_control::Vector, speed: f64) -> f64 {
        if -direction.z * speed > self.sink_max { self.sink_max / -direction.z } else { speed }
    }
}

/// `speed` (m/s), or less where a curve bends or sinks too sharply for it. `tangent` is the curve's
/// unit tangent, as a series in its arc.
pub(crate) fn bend_speed(tangent: VectorJet<4>, speed: f64, limits: &Limits) -> f64 {
    let [direction, bend, jerk, snap] = tangent.derivatives();
    [
        limits.speed_along(&direction, speed),
        (BEND_LIFT_SHARE * limits.lift / bend.z.max(0.0)).sqrt(),
        (BEND_ACCELERATION_MAX / bend.norm()).sqrt(),
        (BEND_JERK_MAX / jerk.norm()).cbrt(),
        (BEND_SNAP_MAX / snap.norm()).sqrt().sqrt(),
    ]
    .into_iter()
    .fold(speed, f64::min)
}

impl Airframe {
    /// The airframe and its speed limits, in the form that the law takes.
    pub(crate) fn craft(&self) -> Craft {
        let (limits, RateGains { proportional, integral, derivative }) =
            (Limits::new(self), self.rate_gains());
        let full_thrust = 4.0 * self.motor_thrust_max;
        Craft {
            mass: self.mass,
            inertia: self.inertia,
            drag: self.drag / self.mass,
            motor_lag: self.motor_lag,
            thrust_min: 4.0 * self.motor_thrust_min,
            thrust_max: self.thrust_max(),
            full_thrust,
            authority: full_thrust * (self.arm * FRAC_1_SQRT_2) / self.inertia.xy().max(),
            rate_loop: RateLoop { proportional, integral, derivative },
            speed_max: FILTER_SPEED_FACTOR * limits.speed_max,
            sink_max: FILTER_SPEED_FACTOR * limits.sink_max,
        }
    }
}

#[cfg(test)]
mod tests {
    use sidestep_control::Vector;

    use super::*;

    #[test]
    fn an_overloaded_airframe_still_has_limits_that_can_be_planned_with() {
        let limits = Limits::new(&Airframe { mass: 0.06, ..Airframe::CF21 });
        assert!(limits.speed_max == SPEED_MAX_LEAST && limits.sink_max > 0.2);
    }

    #[test]
    fn only_a_descent_that_weak_motors_could_not_brake_is_slowed() {
        let limits = Limits::new(&Airframe::CF21);
        let speed = |z| limits.speed_along(&Vector::new(0.8, 0.0, z), 2.0);
        assert_eq!(speed(0.6), 2.0);
        assert!((0.6 * speed(-0.6) - 0.76).abs() < 0.01);
    }
}
