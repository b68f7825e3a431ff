//! Sidestep's paths and obstacles.

mod obstacle;
mod path;
mod stations;

pub use obstacle::{Body, Cloud, Epoch, Placed, Shape};
#[doc(hidden)]
pub use obstacle::{Cut, Instructions, Intruder, Intrusion, Sketch, Solid, gathered};
pub use path::{
    Course, CourseShape, ExpressionError, ExpressionFault, Path, PathError, PathSpec, Piece,
};
#[doc(hidden)]
pub use path::{Timing, evaluate_constant};
#[doc(hidden)]
pub use stations::{CLOSED_SHARE_MAX, Stations};
