//! What a timed path asks of the vehicle, compared with the pilot's limits.

use std::f64::consts::{PI, TAU};

use sidestep_control::{GRAVITY, Vector, YAW_RATE_MAX};

use super::tuning::{ACCELERATION_MAX, JERK_MAX, VELOCITY_STEP_MAX};
use crate::Limits;

/// One quantity that a timed path asks for at one time, and the pilot's limit on it.
#[derive(Clone, Copy, Debug)]
pub struct Excess {
    /// Such as "a speed".
    pub quantity: &'static str,
    /// Of `asked` and `limit`.
    pub unit: &'static str,
    /// What the path asks for.
    pub asked: f64,
    /// What the pilot flies.
    pub limit: f64,
    /// When the path asks for it, in s.
    pub time: f64,
    /// Whether only the nose falls behind for it. Otherwise the path is flown more slowly.
    pub is_yaw: bool,
    /// `asked` grows with this power of the rate at which the path is flown.
    power: f64,
}

impl Excess {
    /// The highest rate of the path at which the quantity stays within its limit.
    pub(super) fn rate_max(&self) -> f64 {
        let rate = (self.limit / self.asked.max(0.0).abs()).powf(1.0 / self.power);
        if self.is_yaw { rate.max(1.0) } else { rate }
    }
}

/// The motion that a timed path wants at one time.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub time: f64,
    /// The position and its derivatives.
    pub motion: [Vector; 5],
    pub yaw: f64,
}

/// Every demand between two samples, whether or not it is over its limit. Differences between the
/// two show what happens at a joint of two polynomials.
pub(super) fn between(before: &Sample, now: &Sample, limits: &Limits) -> [Excess; 7] {
    let ([_, velocity, acceleration, jerk, _], time) = (now.motion, now.time);
    let [_, velocity_before, acceleration_before, ..] = before.motion;
    let step = time - before.time;
    let expected = velocity_before + (acceleration_before + acceleration) * (step / 2.0);
    let lift = (acceleration + Vector::z() * GRAVITY).norm() - GRAVITY;
    let turn = (now.yaw - before.yaw + PI).rem_euclid(TAU) - PI;
    let demand = |quantity, unit, asked, limit, power| Excess {
        quantity,
        unit,
        asked,
        limit,
        time,
        is_yaw: false,
        power,
    };
    let change = (velocity - expected).norm();
    let yaw_rate = demand("a yaw rate", "rad/s", turn.abs() / step, YAW_RATE_MAX, 1.0);
    [
        demand("a speed", "m/s", velocity.norm(), limits.speed_max, 1.0),
        demand("a descent", "m/s", -velocity.z, limits.sink_max, 1.0),
        demand("an acceleration", "m/s²", acceleration.norm(), ACCELERATION_MAX, 2.0),
        demand("an upward acceleration", "m/s²", lift, limits.lift, 2.0),
        demand("a jerk", "m/s³", jerk.norm(), JERK_MAX, 3.0),
        demand("a sudden change in velocity", "m/s", change, VELOCITY_STEP_MAX, 1.0),
        Excess { is_yaw: true, ..yaw_rate },
    ]
}
