//! Sidestep's paths and obstacles.

mod obstacle;
mod path;

#[doc(hidden)]
pub use obstacle::Instructions;
pub use obstacle::{Body, Cloud, Epoch, Placed, Shape};
pub use path::{
    Course, CourseShape, ExpressionError, ExpressionFault, Path, PathError, PathSpec, Piece,
    evaluate_constant,
};
