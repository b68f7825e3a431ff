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
    /// Points, or a scenario's mesh, map or turned solid.
    Cloud(Arc<Cloud>),
}

impl Shape {
    /// The least and the greatest corner of the upright box round it. An empty cloud has none.
    #[doc(hidden)]
    pub fn bounds(&self) -> Option<[Vector; 2]> {
        let most = match *self {
            Self::Sphere { radius } => Vector::repeat(radius),
            Self::Box { size } => size / 2.0,
            Self::Cylinder { radius, height } => Vector::new(radius, radius, height / 2.0),
            Self::Cloud(ref cloud) => return cloud.bounds(),
        };
        Some([-most, most])
    }

    /// Whether it is a cloud of points, and not an exact surface.
    #[doc(hidden)]
    pub fn is_points(&self) -> bool {
        matches!(self, Self::Cloud(cloud) if cloud.is_points())
    }

    /// The point of a solid that is nearest to `point`. A cloud returns `point` unchanged.
    #[inline(always)]
    pub(super) fn clamp(&self, point: &Vector) -> Vector {
        let clamp = |value: f64, length: f64| value.max(-length / 2.0).min(length / 2.0);
        match *self {
            Self::Sphere { radius } => point.cap_magnitude(radius),
            Self::Box { size } => point.zip_map(&size, clamp),
            Self::Cylinder { radius, height } => {
                point.xy().cap_magnitude(radius).push(clamp(point.z, height))
            }
            Self::Cloud(_) => *point,
        }
    }

    /// See [`sidestep_control::Obstacle::nearest`]. In the shape's frame.
    #[inline]
    pub(super) fn nearest(&self, point: &Vector, within: f64) -> Option<Ball> {
        let ball = match *self {
            Self::Sphere { radius } => Ball { center: Vector::zeros(), radius },
            Self::Cloud(ref cloud) => return cloud.nearest(point, within),
            _ => Ball { center: self.clamp(point), radius: 0.0 },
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
