//! The shapes that an obstacle can have.

use std::sync::Arc;

use sidestep_control::{Ball, Vector};

use super::Cloud;

/// An obstacle's form, about its own origin. Solids are centred on it and upright. All in m.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// A solid ball.
    Sphere {
        /// From the centre to the surface.
        radius: f64,
    },
    /// A solid box with its edges along the axes.
    Box {
        /// The full lengths of its edges.
        size: Vector,
    },
    /// A solid cylinder round the z axis.
    Cylinder {
        /// From the axis to the side.
        radius: f64,
        /// From bottom to top.
        height: f64,
    },
    /// Points.
    Cloud(Arc<Cloud>),
}

impl Shape {
    /// See [`sidestep_control::Obstacle::nearest`]. In the shape's frame.
    pub(super) fn nearest(&self, point: &Vector, within: f64) -> Option<Ball> {
        let clamp = |value: f64, length: f64| value.max(-length / 2.0).min(length / 2.0);
        let ball = match *self {
            Self::Sphere { radius } => Ball { center: Vector::zeros(), radius },
            Self::Box { size } => Ball { center: point.zip_map(&size, clamp), radius: 0.0 },
            Self::Cylinder { radius, height } => {
                let side = point.xy().cap_magnitude(radius);
                Ball { center: side.push(clamp(point.z, height)), radius: 0.0 }
            }
            Self::Cloud(ref cloud) => return cloud.nearest(point, within),
        };
        (ball.distance(point) <= within).then_some(ball)
    }

    /// See [`super::Placed::distance`]. In the shape's frame.
    pub(super) fn distance(&self, point: &Vector) -> f64 {
        // From how far the point is beyond each pair of faces.
        let solid = |beyond: Vector| beyond.sup(&Vector::zeros()).norm() + beyond.max().min(0.0);
        match *self {
            Self::Sphere { radius } => point.norm() - radius,
            Self::Box { size } => solid(point.abs() - size / 2.0),
            Self::Cylinder { radius, height } => solid(Vector::new(
                point.xy().norm() - radius,
                point.z.abs() - height / 2.0,
                f64::MIN,
            )),
            Self::Cloud(ref cloud) => cloud.distance(point),
        }
    }
}
