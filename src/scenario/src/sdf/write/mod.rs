//! A scenario as SDF.

mod error;
mod faces;
mod model;
mod stl;
mod text;
mod world;

pub use error::SdfError;
pub use model::{obstacle_model, obstacle_name};
pub use text::escaped;
pub use world::{World, world};
