//! The whole law, written for the number type `Real` of the module that includes it.

mod backstepping;
pub(crate) mod barrier;
pub(crate) mod constraint;
mod curve;
mod decision;
mod dynamics;
mod ellipsoid;
mod envelope;
mod fade;
mod field;
mod givens;
mod guide;
mod hardened_filter;
mod jet;
pub(crate) mod model;
mod obstacle;
pub(crate) mod program;
mod published_filter;
mod rotation;
mod series;
mod smooth_distance;
mod vector_jet;
mod yaw;

pub use self::backstepping::{Backstepping, BacksteppingGains, backstepping};
pub use self::curve::{Curve, CurveJets};
pub use self::decision::{Decision, OFFSET_REACH, Tuning, YAW_ACCELERATION_MAX, YAW_RATE_MAX};
pub use self::dynamics::{Dynamics, Input, Motion};
pub use self::ellipsoid::Ellipsoid;
pub use self::envelope::Envelope;
pub use self::fade::{FADE_TIME, Fading, coast, fade, stopping_point, with_snap};
pub use self::field::{Field, FieldGains, paced_field, published_field, regulation_field};
pub use self::guide::{Guide, guided_field, per_regular_norm};
pub use self::hardened_filter::{HardenedDecision, HardenedFilter};
pub use self::jet::Jet;
pub use self::model::{
    Actuators, Belief, Craft, Demand, Descent, Drift, Feedback, GAIN_RANGE, Lateness, Lift,
    LiftOff, Mean, Measured, Observer, RateLoop, Spool, Touchdown, steps_over,
};
pub use self::obstacle::{Ball, Obstacle};
pub use self::published_filter::{Case, PublishedDecision, PublishedFilter};
pub use self::rotation::{angle_of, body_axes, body_up, rotation_by};
pub use self::series::exp;
pub use self::smooth_distance::{
    Lanes, Moments, Sharpness, SmoothDistance, SmoothKernel, SmoothSum,
};
pub use self::vector_jet::VectorJet;
pub use self::yaw::{bearing, yaw, yaw_law, yaw_law_from};
use super::{Real, consts, sqrt};

/// A vector in three dimensions. SI units; the world has z up, the body is forward-left-up.
pub type Vector = nalgebra::Vector3<Real>;
/// A rotation from the body frame to the world frame.
pub type Attitude = nalgebra::UnitQuaternion<Real>;
/// Gravity, in m/s².
pub const GRAVITY: Real = 9.81;

type Libm = libm::Libm<Real>;

/// Whether `Real` is `f32`.
const IS_SINGLE: bool = size_of::<Real>() == 4;

/// A vector's norm, by the quickest square root that the processor has.
pub trait Length {
    /// In the vector's unit.
    fn length(&self) -> Real;
}

impl Length for Vector {
    #[inline(always)]
    fn length(&self) -> Real {
        sqrt(self.norm_squared())
    }
}
