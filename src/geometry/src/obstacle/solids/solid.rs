//! One exact solid, placed and turned.

use nalgebra::Matrix3;
use sidestep_control::{Attitude, Vector};

use super::triangle;
use crate::obstacle::Shape;
use crate::obstacle::block::FAR;
use crate::obstacle::bounds::Bounds;

/// A part of a mesh, a map or a turned shape, in its body's frame. Lengths are in m, and each
/// `rotation` is about the solid's own centre.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Solid {
    /// A face with two sides and no inside.
    Triangle([Vector; 3]),
    /// As [`Shape::Box`].
    Box { center: Vector, size: Vector, rotation: Attitude },
    /// As [`Shape::Cylinder`].
    Cylinder { center: Vector, radius: f64, height: f64, rotation: Attitude },
    /// As [`Shape::Sphere`].
    Sphere { center: Vector, radius: f64 },
}

/// A solid, as the queries take it.
pub(super) enum SolidForm<'a> {
    Triangle(&'a [Vector; 3]),
    /// An upright shape, its centre and its rotation.
    Turned(Shape, &'a Vector, Attitude),
}

impl Solid {
    /// `shape` with its centre at `center` (m). A cloud is not one solid.
    pub fn of(shape: &Shape, center: Vector) -> Option<Self> {
        let rotation = Attitude::identity();
        match *shape {
            Shape::Sphere { radius } => Some(Self::Sphere { center, radius }),
            Shape::Box { size } => Some(Self::Box { center, size, rotation }),
            Shape::Cylinder { radius, height } => {
                Some(Self::Cylinder { center, radius, height, rotation })
            }
            Shape::Cloud(_) => None,
        }
    }

    /// The solid turned by `turn` about its body's origin, and then moved by `offset` (m).
    pub fn moved(mut self, turn: &Attitude, offset: &Vector) -> Self {
        let carry = |point: &mut Vector| *point = turn * *point + offset;
        match &mut self {
            Self::Triangle(corners) => corners.iter_mut().for_each(carry),
            Self::Sphere { center, .. } => carry(center),
            Self::Box { center, rotation, .. } | Self::Cylinder { center, rotation, .. } => {
                carry(center);
                *rotation = turn * *rotation;
            }
        }
        self
    }

    /// The least and the greatest corner of the upright box round it, in m.
    pub fn bounds(&self) -> [Vector; 2] {
        let Bounds { min, max } = self.span(&Matrix3::identity());
        [min, max]
    }

    #[inline(always)]
    pub(super) fn form(&self) -> SolidForm<'_> {
        match *self {
            Self::Triangle(ref corners) => SolidForm::Triangle(corners),
            Self::Box { ref center, size, rotation } => {
                SolidForm::Turned(Shape::Box { size }, center, rotation)
            }
            Self::Cylinder { ref center, radius, height, rotation } => {
                SolidForm::Turned(Shape::Cylinder { radius, height }, center, rotation)
            }
            Self::Sphere { ref center, radius } => {
                SolidForm::Turned(Shape::Sphere { radius }, center, Attitude::identity())
            }
        }
    }

    /// Whether every number in it is finite, and small enough to index.
    pub(super) fn is_usable(&self) -> bool {
        let near = |point: &Vector| point.iter().all(|coordinate| coordinate.abs() < FAR / 16.0);
        match self.form() {
            SolidForm::Triangle(corners) => corners.iter().all(near),
            SolidForm::Turned(shape, center, rotation) => {
                let reach = shape.bounds().map(|[_, most]| rotation * most);
                near(center) && reach.as_ref().is_some_and(near)
            }
        }
    }

    /// The box round it along the rows of `axes`.
    pub(super) fn span(&self, axes: &Matrix3<f64>) -> Bounds {
        let (center, reach) = match *self {
            Self::Triangle(corners) => {
                return corners.iter().fold(Bounds::EMPTY, |all, one| all.with(&(axes * one)));
            }
            Self::Box { center, size, rotation } => {
                (center, (axes * rotation.to_rotation_matrix()).abs() * size / 2.0)
            }
            Self::Cylinder { center, radius, height, rotation } => {
                let axis = axes * (rotation * Vector::z());
                let squares = axis.component_mul(&axis);
                let across = (squares.yzx() + squares.zxy()).map(f64::sqrt);
                (center, axis.abs() * height / 2.0 + across * radius)
            }
            Self::Sphere { center, radius } => (center, Vector::repeat(radius)),
        };
        let center = axes * center;
        Bounds::EMPTY.with(&(center - reach)).with(&(center + reach))
    }

    /// The least that any of its points lies along the unit `direction`, in m.
    pub(in crate::obstacle) fn least_along(&self, direction: &Vector) -> f64 {
        let (shape, center, rotation) = match self.form() {
            SolidForm::Triangle(corners) => {
                return corners.iter().map(|it| direction.dot(it)).fold(f64::INFINITY, f64::min);
            }
            SolidForm::Turned(shape, center, rotation) => (shape, center, rotation),
        };
        let local = rotation.inverse_transform_vector(direction).abs();
        let reach = match shape {
            Shape::Sphere { radius } => radius,
            Shape::Box { size } => local.dot(&size) / 2.0,
            Shape::Cylinder { radius, height } => {
                local.xy().norm() * radius + local.z * height / 2.0
            }
            Shape::Cloud(_) => f64::INFINITY,
        };
        direction.dot(center) - reach
    }

    /// From `point` to the surface, in m; negative inside.
    #[inline]
    pub fn distance(&self, point: &Vector) -> f64 {
        match self.form() {
            SolidForm::Triangle(corners) => (triangle::nearest(corners, point) - point).norm(),
            SolidForm::Turned(shape, center, rotation) => {
                shape.distance(&rotation.inverse_transform_vector(&(point - center)))
            }
        }
    }

    /// Its nearest point to `point`, which is `point` itself, to the last bit, inside it.
    #[inline]
    pub(in crate::obstacle) fn nearest(&self, point: &Vector) -> Vector {
        let (shape, center, rotation) = match self.form() {
            SolidForm::Triangle(corners) => return triangle::nearest(corners, point),
            SolidForm::Turned(shape, center, rotation) => (shape, center, rotation),
        };
        let upright = *rotation.quaternion() == *Attitude::identity().quaternion();
        let offset = point - center;
        let local = if upright { offset } else { rotation.inverse_transform_vector(&offset) };
        let nearest = shape.clamp(&local);
        if nearest == local {
            *point
        } else {
            center + if upright { nearest } else { rotation * nearest }
        }
    }
}
