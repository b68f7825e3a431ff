//! Obstacles: solid shapes, point clouds, meshes, and the bodies that carry them.

mod balls;
mod block;
mod body;
mod cloud;
mod gather;
mod instructions;
mod intrusion;
mod sample;
mod screen;
mod shape;
mod smooth_sum;
mod solids;
#[cfg(test)]
mod tests;
mod thin;
mod tree;

pub use body::{Body, Epoch, Placed};
pub use cloud::Cloud;
pub use gather::gathered;
pub use instructions::Instructions;
pub use intrusion::{Cut, Intruder, Intrusion};
pub use shape::Shape;
pub use solids::{Sketch, Solid};
