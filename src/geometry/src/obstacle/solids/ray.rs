//! Where a ray first meets a solid.

use sidestep_control::Vector;

use super::solid::{Solid, SolidForm};
use crate::obstacle::Shape;

/// The lengths along a ray at which it enters and leaves something, in m.
type RaySpan = [f64; 2];

const WHOLE: RaySpan = [f64::NEG_INFINITY, f64::INFINITY];

impl Solid {
    /// How far (m) a ray runs from `origin` along the unit `direction` until it meets the solid.
    pub(super) fn hit(&self, origin: &Vector, direction: &Vector) -> Option<f64> {
        let (shape, center, rotation) = match self.form() {
            SolidForm::Triangle(corners) => return through_triangle(corners, origin, direction),
            SolidForm::Turned(shape, center, rotation) => (shape, center, rotation),
        };
        let from = rotation.inverse_transform_vector(&(origin - center));
        let along = rotation.inverse_transform_vector(direction);
        let slab = |axis: usize, width: f64| through_slab(from[axis], along[axis], width / 2.0);
        let [enters, leaves] = match shape {
            Shape::Sphere { radius } => through_ball(&from, &along, radius)?,
            Shape::Box { size } => both(both(slab(0, size.x)?, slab(1, size.y)?), slab(2, size.z)?),
            Shape::Cylinder { radius, height } => {
                let side = through_ball(&from.xy().push(0.0), &along.xy().push(0.0), radius)?;
                both(side, slab(2, height)?)
            }
            Shape::Cloud(_) => return None,
        };
        (enters.max(0.0) <= leaves).then_some(enters.max(0.0))
    }
}

fn both(one: RaySpan, other: RaySpan) -> RaySpan {
    [one[0].max(other[0]), one[1].min(other[1])]
}

fn through_slab(from: f64, along: f64, half: f64) -> Option<RaySpan> {
    if along == 0.0 {
        return (from.abs() <= half).then_some(WHOLE);
    }
    let [one, other] = [-half, half].map(|face| (face - from) / along);
    Some([one.min(other), one.max(other)])
}

fn through_ball(from: &Vector, along: &Vector, radius: f64) -> Option<RaySpan> {
    let square = along.norm_squared();
    if square == 0.0 {
        return (from.norm() <= radius).then_some(WHOLE);
    }
    let middle = -from.dot(along) / square;
    let half = ((radius * radius - (from + along * middle).norm_squared()) / square).sqrt();
    (half >= 0.0).then_some([middle - half, middle + half])
}

fn through_triangle([a, b, c]: &[Vector; 3], origin: &Vector, direction: &Vector) -> Option<f64> {
    /// Triangles overlap by this share of their size, so that no ray slips between two.
    const OVERLAP: f64 = 1e-9;
    let (ab, ac, offset) = (b - a, c - a, origin - a);
    let (normal, across) = (ab.cross(&ac), offset.cross(direction));
    let facing = -direction.dot(&normal);
    // What is seen edge on, or has no area, gives shares that are only rounding.
    let is_seen = facing.abs() > OVERLAP * (ab.norm_squared() + ac.norm_squared());
    let [to_b, to_c] = [ac.dot(&across) / facing, -ab.dot(&across) / facing];
    let length = offset.dot(&normal) / facing;
    let is_inside = to_b >= -OVERLAP && to_c >= -OVERLAP && to_b + to_c <= 1.0 + OVERLAP;
    (is_seen && is_inside && length >= 0.0).then_some(length)
}
