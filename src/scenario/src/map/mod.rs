//! Occupancy maps: Nav2's YAML with its image, and OctoMap's binary tree.

mod cells;
mod image;
pub mod nav2;
pub mod octomap;
#[cfg(test)]
mod tests;

pub use cells::{CellBlock, merged};
