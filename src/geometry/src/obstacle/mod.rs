//! Obstacles: solid shapes, point clouds, meshes, and the bodies that carry them.
//!
//! The types are recursive: a [`Shape`] may be a [`Cloud`], whose index of solids may hold further
//! clouds. That is how [`gathered`] merges many obstacles into one.

mod balls;
mod block;
mod body;
mod bounds;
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
mod turn;

pub use body::{Body, Epoch, Placed};
pub use cloud::Cloud;
pub use gather::gathered;
pub use instructions::Instructions;
pub use intrusion::{Cut, Intruder, Intrusion};
pub use shape::Shape;
pub use solids::{Sketch, Solid};
