//! Sidestep's paths and obstacles.

mod obstacle;
mod path;

pub use obstacle::{Body, Cloud, Epoch, Instructions, Placed, Shape};
pub use path::{
    Course, CourseShape, ExpressionError, ExpressionFault, Path, PathError, PathSpec, Piece,
    evaluate_constant,
};
