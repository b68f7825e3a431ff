//! The control law, as pure maths: no I/O, no allocation, no `std`.
//!
//! `docs/control.md` states each equation under the name of the function that holds it.
#![no_std]

mod curve;
mod jet;
mod obstacle;
mod smooth_distance;
mod vector_jet;

pub use curve::{Curve, CurveJets};
pub use jet::Jet;
pub use obstacle::{Ball, Obstacle};
pub use smooth_distance::{Lanes, Moments, SmoothDistance, SmoothKernel, SmoothSum};
pub use vector_jet::VectorJet;

/// A vector in three dimensions. SI units; the world has z up, the body is forward-left-up.
pub type Vector = nalgebra::Vector3<f64>;
/// A rotation from the body frame to the world frame.
pub type Attitude = nalgebra::UnitQuaternion<f64>;
/// Gravity, in m/s².
pub const GRAVITY: f64 = 9.81;
