//! Points on the surface of a set of solids.

use rustc_hash::FxHashSet;
use sidestep_control::Vector;

use super::solid::SolidForm;
use super::{Item, Solids, triangle};
use crate::obstacle::sample::{SAMPLES_MAX, widened};
use crate::obstacle::thin::cube;

/// The lengths of all solids together are sampled with at most about so many points. Most of those
/// are dropped again, since slivers lie side by side.
const ALONG_MAX: f64 = 20.0 * SAMPLES_MAX;

impl Solids {
    /// Points on the surface about `spacing` (m) apart, or wider where that would take too many, and
    /// the distance (m) within which every point of the surface has one.
    pub fn sample(&self, spacing: f64) -> (Vec<Vector>, f64) {
        let (mut area, mut longest, mut lengths) = (0.0, 0.0_f64, 0.0);
        for solid in self.solids() {
            let length = match solid.form() {
                SolidForm::Triangle([a, b, c]) => {
                    (b - a).norm().max((c - b).norm()).max((a - c).norm())
                }
                SolidForm::Turned(shape, ..) => shape.area_and_length()[1],
            };
            (area, longest, lengths) = (area + solid.area(), longest.max(length), lengths + length);
        }
        let spacing = widened(spacing, [area, longest]).max(lengths / ALONG_MAX).max(1e-9);

        // Solids that are smaller than the spacing share their points: one in each cube.
        let (mut points, mut taken) = (Vec::new(), FxHashSet::default());
        let mut take = |point: Vector| {
            if taken.insert(cube(&point, spacing / 2.0)) {
                points.push(point);
            }
        };
        for solid in self.solids() {
            match solid.form() {
                SolidForm::Triangle(corners) => triangle::sample(corners, spacing, &mut take),
                SolidForm::Turned(shape, center, rotation) => {
                    shape.sample(spacing).iter().for_each(|point| take(center + rotation * point));
                }
            }
        }
        let mut reach = if points.is_empty() { 0.0 } else { 2.0 * spacing };
        for item in &self.items {
            if let Item::Nested(cloud, position) = item
                && cloud.is_points()
            {
                points.extend(cloud.centers().map(|center| center + position));
                reach = cloud.radius().max(reach);
            }
        }
        (points, reach + self.growth())
    }
}
