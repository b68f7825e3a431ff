//! Occupancy maps: Nav2's YAML with its image, and OctoMap's binary tree.

mod cells;
mod image;
pub mod nav2;
pub mod octomap;
#[cfg(test)]
mod tests;

pub use cells::{Block, merged};

/// The most boxes that a map's cells may merge into.
pub const BOXES_MAX: u64 = 2_000_000;
