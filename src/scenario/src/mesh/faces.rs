//! Faces that name their corners by index, as OBJ, PLY and OFF have them.

use sidestep_control::Vector;

use super::polygon::{self, CORNERS_MAX};
use crate::reading::{Geometry, Mesh, ReadError, is_finite, triangles_within_limit};

/// The faces of a file. Its vertices may come later.
pub struct Faces {
    vertices: u64,
    /// Each face's corners, one face after another.
    corners: Vec<u32>,
    /// How many corners each face has.
    sizes: Vec<u32>,
    triangles: u64,
}

impl Faces {
    /// For a file with this many `vertices`, which are within the limit.
    pub fn among(vertices: u64) -> Self {
        Self { vertices, corners: Vec::new(), sizes: Vec::new(), triangles: 0 }
    }

    /// Adds a polygon, a line or a point, whose `indices` count from zero, or says what is wrong.
    pub fn add(&mut self, indices: &[f64]) -> Result<(), String> {
        let count = self.vertices;
        let is_vertex = |index: f64| index.fract() == 0.0 && (0.0..count as f64).contains(&index);
        if let Some(index) = indices.iter().find(|&&index| !is_vertex(index)) {
            return Err(format!("there is no vertex {index}: the file has {count}, from 0"));
        } else if indices.len() > CORNERS_MAX {
            return Err(polygon::too_many_corners());
        } else if !indices.is_empty() {
            self.triangles += polygon::triangles_in(indices.len());
            triangles_within_limit(self.triangles).map_err(|error| error.to_string())?;
            self.corners.extend(indices.iter().map(|&index| index as u32));
            self.sizes.push(indices.len() as u32);
        }
        Ok(())
    }

    /// The faces between `vertices`, or only the points if there is no face.
    pub fn join(self, vertices: Vec<Vector>) -> Result<Geometry, ReadError> {
        if self.sizes.is_empty() {
            return Ok(Geometry::points(vertices));
        }
        let mut is_used = vec![false; vertices.len()];
        for &corner in &self.corners {
            if !is_finite(&vertices[corner as usize]) {
                let place = corner + 1;
                let cause =
                    format!("vertex {place} of {} is a corner, and is not finite", self.vertices);
                return Err(ReadError::Invalid(cause));
            }
            is_used[corner as usize] = true;
        }
        let unused = vertices.iter().zip(is_used).filter(|(point, used)| !used && is_finite(point));
        let loose = unused.clone().count();
        let count = triangles_within_limit(self.triangles + loose as u64)?;
        let mut triangles = Vec::with_capacity(count as usize);
        let (mut corners, mut face) = (self.corners.iter(), Vec::new());
        for size in self.sizes {
            face.clear();
            face.extend(corners.by_ref().take(size as usize).map(|&at| vertices[at as usize]));
            polygon::cover(&face, &mut triangles);
        }
        triangles.extend(unused.map(|(&point, _)| [point; 3]));
        let vertices = vertices.iter().filter(|point| is_finite(point)).count();
        Ok(Geometry::Mesh(Mesh { triangles, vertices, loose }))
    }
}
