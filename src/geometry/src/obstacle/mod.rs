//! Obstacles: solid shapes, point clouds, and the bodies that carry them.

mod block;
mod body;
mod cloud;
mod instructions;
mod sample;
mod shape;
mod smooth_sum;
#[cfg(test)]
mod tests;
mod thin;
mod tree;

pub use body::{Body, Epoch, Placed};
pub use cloud::Cloud;
pub use instructions::Instructions;
pub use shape::Shape;
