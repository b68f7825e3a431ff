//! The control law, as pure maths: no I/O, no allocation, no `std`.
//!
//! `docs/control.md` states each equation under the name of the function that holds it.
#![no_std]

mod backstepping;
mod barrier;
mod curve;
mod dynamics;
mod ellipsoid;
mod envelope;
mod field;
mod guide;
mod hardened_filter;
mod jet;
mod obstacle;
mod program;
mod published_filter;
mod rotation;
mod series;
mod smooth_distance;
mod vector_jet;
mod yaw;

pub use backstepping::{Backstepping, BacksteppingGains, backstepping};
pub use curve::{Curve, CurveJets};
pub use dynamics::{Dynamics, Input, Motion};
pub use field::{Field, FieldGains, published_field, regulation_field};
pub use jet::Jet;
pub use published_filter::{Case, PublishedDecision, PublishedFilter};
pub use smooth_distance::{Sharpness, SmoothDistance, SmoothSum};
pub use vector_jet::VectorJet;
pub use yaw::{bearing, yaw, yaw_law};
// The hardened law and the kernels' plumbing, which change with the pilot.
#[doc(hidden)]
pub use {
    ellipsoid::Ellipsoid,
    envelope::Envelope,
    field::paced_field,
    guide::{Guide, guided_field, per_regular_norm},
    hardened_filter::{HardenedDecision, HardenedFilter},
    obstacle::{Ball, Obstacle},
    rotation::{angle_of, body_axes, body_up, rotation_by},
    series::exp,
    smooth_distance::{Lanes, Moments, SmoothKernel},
    yaw::yaw_law_from,
};

/// A vector in three dimensions. SI units; the world has z up, the body is forward-left-up.
pub type Vector = nalgebra::Vector3<f64>;
/// A rotation from the body frame to the world frame.
pub type Attitude = nalgebra::UnitQuaternion<f64>;
/// Gravity, in m/s².
pub const GRAVITY: f64 = 9.81;
