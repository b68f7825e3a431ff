//! Sidestep's paths and obstacles.

mod obstacle;
mod path;

#[doc(hidden)]
pub use obstacle::Instructions;
pub use obstacle::{Body, Cloud, Epoch, Placed, Shape};
#[doc(hidden)]
pub use path::evaluate_constant;
pub use path::{
    Course, CourseShape, ExpressionError, ExpressionFault, Path, PathError, PathSpec, Piece,
};
