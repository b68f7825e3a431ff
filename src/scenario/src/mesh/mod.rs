//! Mesh files: STL, OBJ and OFF. PLY is read with the clouds.

mod faces;
pub mod obj;
pub mod off;
pub mod polygon;
pub mod stl;
#[cfg(test)]
mod tests;

use sidestep_control::Vector;

use crate::reading::ReadError;
pub use faces::Faces;

/// The most triangles that a file may hold.
pub const TRIANGLES_MAX: u64 = 5_000_000;

/// The surface that a file describes, in its own units. Every coordinate is finite.
#[derive(Debug, PartialEq)]
pub struct Mesh {
    /// A line is a triangle with two equal corners, and a point one with three.
    pub triangles: Vec<[Vector; 3]>,
    /// How many finite vertices the file has.
    pub vertices: usize,
    /// How many of them no face or line uses. They are the last triangles.
    pub loose: usize,
}

/// Refuses a count of triangles that is past the limit.
pub fn within_limit(triangles: u64) -> Result<u64, ReadError> {
    if triangles > TRIANGLES_MAX {
        return Err(ReadError::TooMany { limit: TRIANGLES_MAX, unit: "triangles" });
    }
    Ok(triangles)
}
