//! What the readers of clouds, meshes and maps share.
//!
//! A header is never believed: what it states is checked against the limits and the file's length
//! before anything of that size is allocated. A file that holds more than its header states is
//! refused too, because what is left out would be an obstacle that nobody avoids.

mod detect;
mod error;
mod geometry;
mod input;
mod kind;
mod limits;
mod opened;
mod tally;
#[cfg(test)]
pub mod testing;

pub use error::ReadError;
pub use geometry::{Geometry, Mesh, is_finite};
pub use input::{Input, quoted};
pub use kind::FileKind;
pub use limits::{
    BOXES_MAX, BYTES_MAX, POINTS_MAX, bytes_within_limit, points_within_limit,
    triangles_within_limit,
};
pub use opened::{Opened, open};
pub use tally::FileTally;
