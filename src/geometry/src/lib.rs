//! Sidestep's paths and obstacles.

mod obstacle;

pub use obstacle::{Body, Cloud, Epoch, Instructions, Placed, Shape};
