//! What the pilot can fly on an airframe.

use sidestep_control::{Craft, GRAVITY};

use crate::{Airframe, Settings};

/// The weakest motors that plans allow for, as true thrust over nominal thrust.
const WEAKEST_THRUST: f64 = 0.85;
/// The share of the level thrust that braking may use. The rest is left for torque.
const BRAKING_SHARE: f64 = 0.55;
/// The tail wind that braking allows for, in m/s.
const WIND: f64 = 1.0;
/// The default barrier stops the vehicle with a peak deceleration of 0.224 α for each m/s, in 1/s.
const BARRIER_BRAKING: f64 = 0.224 * 6.0;
/// No airframe is held to less, in m/s: a path of this speed is never refused.
const SPEED_MAX_LEAST: f64 = 2.0;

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
        const BRAKING_TIME: f64 = 0.4; // s
        let lift = (WEAKEST_THRUST * airframe.thrust_max() / airframe.mass - GRAVITY).max(0.75);
        let level = ((lift + GRAVITY).powi(2) - GRAVITY * GRAVITY).sqrt();
        let braking = (BRAKING_SHARE * level).min(Craft::TILT_SLOPE * GRAVITY)
            - WIND * airframe.drag / airframe.mass;
        Self {
            speed_max: (braking / BARRIER_BRAKING).max(SPEED_MAX_LEAST),
            obstacle_speed_max: 0.75,
            thrust_to_weight_min: 1.15,
            delay_max: 0.08,
            take_off_room: 0.14,
            lift,
            sink_max: (BRAKING_TIME * lift).min(1.2),
        }
    }

    /// [`Self::delay_max`], or the longer one of a vehicle that runs the law itself. In s.
    #[doc(hidden)]
    pub fn delay_max_with(&self, settings: &Settings) -> f64 {
        if settings.is_onboard { 0.25 } else { self.delay_max }
    }

    /// `speed`, or less where `direction`, a unit vector, leads down too steeply for it.
    pub(crate) fn speed_along(&self, direction: &sidestep_control::Vector, speed: f64) -> f64 {
        if -direction.z * speed > self.sink_max { self.sink_max / -direction.z } else { speed }
    }
}
