//! Paths: what a user describes ([`PathSpec`]) and what the law follows ([`Course`]).

mod closest;
mod course;
mod curve;
mod error;
mod expression;
mod form;
mod outline;
mod piecewise;
mod spline;
mod timed;
mod timing;

pub use course::{Course, CourseShape, PathSpec};
pub use curve::Path;
pub use error::PathError;
pub use expression::{ExpressionError, ExpressionFault, evaluate_constant};
pub use piecewise::Piece;
pub use timing::Timing;

/// The farthest that a path may reach from the origin along an axis, in m.
const REACH_MAX: f64 = 10_000.0;
/// The most waypoints, setpoints or polynomial pieces.
const POINTS_MAX: usize = 100_000;
/// The longest that a timed path may last, in s.
const TIME_MAX: f64 = 3600.0;
/// Points nearer than this to each other are one point, in m.
const SAME_POINT: f64 = 1e-3;

/// Whether a point is finite and within [`REACH_MAX`].
fn within_reach(point: &sidestep_control::Vector) -> bool {
    point.iter().all(|coordinate| coordinate.abs() <= REACH_MAX)
}
