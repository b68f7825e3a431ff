//! What the readers of clouds and meshes return.

use sidestep_control::Vector;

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

/// What a cloud's or a mesh's file holds, in its own units.
#[derive(Debug, PartialEq)]
pub enum Geometry {
    /// The finite points of a file that has no faces, and a warning if a line of it is ambiguous.
    Points(Vec<Vector>, Option<String>),
    Mesh(Mesh),
}

impl Geometry {
    /// Leaves out points that are NaN or infinite, as sensors mark a missing return.
    pub fn points(points: Vec<Vector>) -> Self {
        Self::ambiguous_points(points, None)
    }

    /// As [`Self::points`], with an `ambiguity` to warn of.
    pub fn ambiguous_points(mut points: Vec<Vector>, ambiguity: Option<String>) -> Self {
        points.retain(is_finite);
        Self::Points(points, ambiguity)
    }
}

pub fn is_finite(point: &Vector) -> bool {
    point.iter().all(|coordinate| coordinate.is_finite())
}
