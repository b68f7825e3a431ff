//! Builds the tree over a set of solids.
//!
//! Each node has axes of its own. Upright boxes round a slanted or curved surface are thick, so a
//! query from afar would have to open hundreds of them. Boxes that lie along the surface are thin.

use std::ops::Range;

use nalgebra::Matrix3;
use sidestep_control::Vector;

use super::search::{Branch, DEPTH_MAX, ITEM};
use super::{Item, Solid, triangle};
use crate::obstacle::bounds::{Bounds, ChildBoxes};
use crate::obstacle::instructions::LANES;

/// Levels at the top that may be split by space. Those below are split by count, which bounds the
/// depth: eleven of them hold more items than a `u32` counts.
const SPATIAL_LEVELS: usize = DEPTH_MAX - 11;
/// Up to so many items are split by count at any level, which fills the nodes.
const FEW: usize = 512;
/// A node's axes are chosen on about so many of its items.
const SAMPLE: usize = 16;

/// An item while it is being sorted.
struct SortEntry {
    center: Vector,
    item: usize,
}

/// Builds the nodes, with the root first. It reorders `items`, which must not be empty, into the
/// order in which the nodes number them.
pub(super) fn build(items: &mut Vec<Item>) -> Vec<Branch> {
    let entry = |(item, one): (usize, &Item)| {
        let Bounds { min, max } = one.span(&Matrix3::identity());
        SortEntry { center: (min + max) / 2.0, item }
    };
    let entries = items.iter().enumerate().map(entry).collect();
    let mut builder = TreeBuilder { items, entries, branches: Vec::new() };
    builder.branch(0..items.len(), 0);
    let TreeBuilder { entries, mut branches, .. } = builder;
    *items = entries.iter().map(|entry| items[entry.item].clone()).collect();
    branches.shrink_to_fit();
    branches
}

struct TreeBuilder<'a> {
    items: &'a [Item],
    entries: Vec<SortEntry>,
    branches: Vec<Branch>,
}

impl TreeBuilder<'_> {
    /// Adds the node over `range` of the entries and all below it, and gives its number.
    fn branch(&mut self, range: Range<usize>, depth: usize) -> u32 {
        let axes = self.axes(range.clone());
        let parts = self.parts(range, &axes, depth);
        let boxes: Vec<_> = parts.iter().map(|part| self.enclose(part.clone(), &axes)).collect();
        let number = self.branches.len();
        self.branches.push(Branch { boxes: ChildBoxes::new(&boxes), axes, children: [0; LANES] });
        for (lane, part) in parts.into_iter().enumerate() {
            let child = match part.len() {
                1 => ITEM | part.start as u32,
                _ => self.branch(part, depth + 1),
            };
            self.branches[number].children[lane] = child;
        }
        number as u32
    }

    /// The box round the items of `range`, with room for the rounding of turning a query.
    fn enclose(&self, range: Range<usize>, axes: &Matrix3<f64>) -> Bounds {
        let Bounds { min, max } =
            span(self.entries[range].iter().map(|entry| &self.items[entry.item]), axes);
        let rounding = 1e-14 * (1.0 + min.amax().max(max.amax()));
        Bounds { min: min.add_scalar(-rounding), max: max.add_scalar(rounding) }
    }

    /// The world's axes, or the items' own if those give a smaller box.
    fn axes(&self, range: Range<usize>) -> Matrix3<f64> {
        let stride = range.len().div_ceil(SAMPLE);
        let sample = self.entries[range].iter().step_by(stride).map(|one| &self.items[one.item]);
        let volume = |axes: &Matrix3<f64>| {
            let Bounds { min, max } = span(sample.clone(), axes);
            // Flat boxes are told apart by their area.
            (max - min).add_scalar(1e-3 * (max - min).max()).product()
        };
        let upright = Matrix3::identity();
        own_axes(sample.clone()).filter(|own| volume(own) < volume(&upright)).unwrap_or(upright)
    }

    /// Sorts `range` into at most eight parts.
    fn parts(
        &mut self,
        range: Range<usize>,
        axes: &Matrix3<f64>,
        depth: usize,
    ) -> Vec<Range<usize>> {
        let by_space = range.len() > FEW && depth < SPATIAL_LEVELS;
        let mut full = 1;
        while !by_space && full * LANES < range.len() {
            full *= LANES;
        }
        let mut parts = vec![range];
        while parts.len() < LANES {
            let Some(part) = parts.iter_mut().max_by_key(|part| part.len()) else { break };
            if part.len() <= full {
                break;
            }
            let entries = &mut self.entries[part.clone()];
            let (axis, middle) = longest_axis(entries, axes);
            let low = by_space.then(|| split_at(entries, &axis, middle)).flatten();
            let low = low.unwrap_or_else(|| split_evenly(entries, &axis, full));
            let high = part.start + low..part.end;
            part.end = high.start;
            parts.push(high);
        }
        parts
    }
}

fn span<'a>(items: impl Iterator<Item = &'a Item>, axes: &Matrix3<f64>) -> Bounds {
    let spans = items.map(|item| item.span(axes));
    spans.fold(Bounds::EMPTY, |all, one| all.with(&one.min).with(&one.max))
}

/// The axes of the first item. For a triangle, the third is the mean normal of all of them.
fn own_axes<'a>(mut items: impl Iterator<Item = &'a Item>) -> Option<Matrix3<f64>> {
    let normal = |[a, b, c]: &[Vector; 3]| (b - a).cross(&(c - a));
    match items.next()? {
        Item::Solid(Solid::Box { rotation, .. } | Solid::Cylinder { rotation, .. }) => {
            Some(rotation.inverse().to_rotation_matrix().into_inner())
        }
        Item::Solid(Solid::Triangle(first)) => {
            let sum = items.fold(normal(first), |sum, item| match item {
                // Files do not all wind their faces one way.
                Item::Solid(Solid::Triangle(next)) => {
                    sum + normal(next) * normal(next).dot(&sum).signum()
                }
                _ => sum,
            });
            // Align with the edge of middle length. In a meshed grid that is a grid line, and in a
            // sliver it runs lengthwise.
            let [_, b, c] = triangle::sorted(first);
            let z = sum.try_normalize(1e-100)?;
            let y = z.cross(&(c - b).try_normalize(1e-100)?).try_normalize(0.1)?;
            Some(Matrix3::from_columns(&[y.cross(&z), y, z]).transpose())
        }
        _ => None,
    }
}

/// The one of `axes` along which the centres spread most, and the middle of that spread.
fn longest_axis(entries: &[SortEntry], axes: &Matrix3<f64>) -> (Vector, f64) {
    let sample = entries.iter().step_by(entries.len().div_ceil(16 * SAMPLE) | 1);
    let Bounds { min, max } =
        sample.fold(Bounds::EMPTY, |all, entry| all.with(&(axes * entry.center)));
    let axis = (max - min).imax();
    (axes.row(axis).transpose(), (min[axis] + max[axis]) / 2.0)
}

/// Puts first the entries below `level` along `axis` and counts them, unless that is all or none.
/// Things that stand apart then get boxes of their own.
fn split_at(entries: &mut [SortEntry], axis: &Vector, level: f64) -> Option<usize> {
    let mut low = 0;
    for index in 0..entries.len() {
        if entries[index].center.dot(axis) < level {
            entries.swap(low, index);
            low += 1;
        }
    }
    (0 < low && low < entries.len()).then_some(low)
}

/// Puts first the lower half along `axis`, rounded to a multiple of `full`, and counts it.
fn split_evenly(entries: &mut [SortEntry], axis: &Vector, full: usize) -> usize {
    let low = entries.len().div_ceil(full) / 2 * full;
    entries.select_nth_unstable_by(low, |a, b| a.center.dot(axis).total_cmp(&b.center.dot(axis)));
    low
}
