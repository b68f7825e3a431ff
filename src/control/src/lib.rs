//! The control law, as pure maths: no I/O, no allocation, no `std`.
//!
//! `docs/control.md` states each equation under the name of the function that holds it.
#![no_std]
#![allow(clippy::duplicate_mod, reason = "`maths` is compiled once for each precision")]

mod double;
#[doc(hidden)]
pub mod single;
#[cfg(test)]
mod tests;

pub use double::maths::{
    Attitude, Backstepping, BacksteppingGains, Case, Curve, CurveJets, Dynamics, Field, FieldGains,
    GRAVITY, Input, Jet, Motion, PublishedDecision, PublishedFilter, Sharpness, SmoothDistance,
    SmoothSum, Vector, VectorJet, backstepping, bearing, published_field, regulation_field, yaw,
    yaw_law,
};
// The hardened law, the vehicle's model and the kernels' plumbing, which change with the pilot.
#[doc(hidden)]
pub use double::maths::{
    Actuators, Ball, Belief, Craft, Decision, Demand, Descent, Drift, Ellipsoid, Envelope,
    FADE_TIME, Fading, Feedback, GAIN_RANGE, Guide, HardenedDecision, HardenedFilter, Lanes,
    Lateness, Lift, LiftOff, Mean, Measured, Moments, OFFSET_REACH, Observer, Obstacle, RateLoop,
    SmoothKernel, Spool, Touchdown, Tuning, YAW_ACCELERATION_MAX, YAW_RATE_MAX, angle_of,
    body_axes, body_up, coast, exp, fade, guided_field, paced_field, per_regular_norm, rotation_by,
    steps_over, stopping_point, with_snap, yaw_law_from,
};
