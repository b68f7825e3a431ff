//! Mesh files: STL, OBJ and OFF. PLY is read with the clouds.

mod faces;
pub mod obj;
pub mod off;
pub mod polygon;
pub mod stl;
#[cfg(test)]
mod tests;

pub use faces::Faces;
