//! The collision shapes of a Gazebo world or model.
//!
//! The XML becomes links, each with its pose in the world, and their shapes become solids. What
//! cannot be read is refused with its file and its line.

mod collada;
mod collisions;
mod content;
mod include;
mod mesh;
mod polyline;
mod population;
mod pose;
mod reader;
mod resources;
mod scope;
mod search;
mod shape;
mod state;
mod xml;

pub use collisions::{LoadedWorld, read};
pub use reader::{WorldNotes, WorldRequest};
pub use resources::{RESOURCES_MAX, Resource};
pub use xml::shown;
