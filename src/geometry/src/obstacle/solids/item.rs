//! What an index of solids holds.

use std::sync::Arc;

use nalgebra::Matrix3;
use sidestep_control::{Attitude, Vector};

use super::Solid;
use crate::obstacle::Cloud;
use crate::obstacle::bounds::Bounds;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::obstacle) enum Item {
    Solid(Solid),
    /// A cloud that keeps its own index, with its origin at this position (m).
    Nested(Arc<Cloud>, Vector),
}

impl Item {
    /// The box round it along the rows of `axes`.
    pub fn span(&self, axes: &Matrix3<f64>) -> Bounds {
        match self {
            Self::Solid(solid) => solid.span(axes),
            Self::Nested(cloud, position) => {
                let [least, most] = cloud.bounds().unwrap_or_default();
                let (center, size) = (position + (least + most) / 2.0, most - least);
                Solid::Box { center, size, rotation: Attitude::identity() }.span(axes)
            }
        }
    }

    pub fn is_usable(&self) -> bool {
        match self {
            Self::Solid(solid) => solid.is_usable(),
            Self::Nested(cloud, position) => {
                cloud.bounds().is_some()
                    && Solid::Sphere { center: *position, radius: 0.0 }.is_usable()
            }
        }
    }

    /// From `point` to the surface, in m; negative inside.
    pub fn distance(&self, point: &Vector) -> f64 {
        match self {
            Self::Solid(solid) => solid.distance(point),
            Self::Nested(cloud, position) => cloud.distance(&(point - position)),
        }
    }

    /// Its nearest point, or `point` itself inside it. It may give none beyond `within` (m).
    ///
    /// A ball counts as its points too, because the filter compares only balls of one radius.
    #[inline]
    pub fn nearest(&self, point: &Vector, within: f64) -> Option<Vector> {
        match self {
            Self::Solid(solid) => Some(solid.nearest(point)),
            Self::Nested(cloud, position) => {
                let local = point - position;
                let ball = cloud.nearest(&local, within)?;
                let surface = ball.center + (local - ball.center).cap_magnitude(ball.radius);
                Some(if ball.distance(&local) <= 0.0 { *point } else { surface + position })
            }
        }
    }

    /// See [`super::Solids::hit`].
    pub fn hit(&self, origin: &Vector, direction: &Vector, reach: f64) -> Option<f64> {
        match self {
            Self::Solid(solid) => solid.hit(origin, direction),
            Self::Nested(cloud, position) => cloud.hit(&(origin - position), direction, reach),
        }
    }
}
