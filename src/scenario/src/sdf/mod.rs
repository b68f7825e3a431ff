//! Gazebo's format, SDF: a scenario written as a world, and a world read as an obstacle.

pub(crate) mod read;
mod round;
mod write;

pub use write::{SdfError, World, escaped, obstacle_model, obstacle_name, world};
