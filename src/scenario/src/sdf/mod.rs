//! Gazebo's format, SDF: a scenario written as a world, and a world read as an obstacle.

mod round;
mod write;

pub use write::{SdfError, escaped, obstacle_model, obstacle_name};
