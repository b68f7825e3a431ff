//! The traversal of the tree over a set of solids, and the queries that it answers.

use nalgebra::Matrix3;
use pulp::{Simd, WithSimd};
use sidestep_control::Vector;

use super::Item;
use crate::obstacle::block::FAR;
use crate::obstacle::bounds::ChildBoxes;
use crate::obstacle::instructions::LANES;

/// Levels of nodes that a tree can have.
pub(super) const DEPTH_MAX: usize = 16;

/// Marks a child that is an item, and not a node.
pub(super) const ITEM: u32 = 1 << 31;

/// A node: the boxes of up to eight children, along the rows of `axes`.
#[derive(Clone, Debug)]
pub(super) struct Branch {
    pub boxes: ChildBoxes,
    pub axes: Matrix3<f64>,
    pub children: [u32; LANES],
}

impl Branch {
    /// The squared distance from `point` to each child's box, as [`ChildBoxes::keys`] gives it.
    #[inline(always)]
    fn keys<S: Simd>(&self, simd: S, point: &Vector) -> [u64; LANES] {
        self.boxes.keys(simd, &(self.axes * point))
    }
}

/// A search for the item of least cost.
pub(super) trait Question {
    /// The least cost in each of a node's boxes, in the form of [`ChildBoxes::keys`].
    fn keys<S: Simd>(&self, simd: S, branch: &Branch) -> [u64; LANES];

    /// The cost from which on a box is not opened.
    fn limit(&self) -> f64;

    fn visit(&mut self, item: &Item);

    /// Receives the least cost among a node's boxes that are not opened.
    #[inline(always)]
    fn pass_over(&mut self, _cost: f64) {}
}

/// Visits the items that may answer `question`: depth first, cheapest child first.
pub(super) struct TreeWalk<'a, Q> {
    pub branches: &'a [Branch],
    pub items: &'a [Item],
    pub question: Q,
}

impl<Q: Question> WithSimd for TreeWalk<'_, Q> {
    type Output = Q;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Q {
        let Self { branches, items, mut question } = self;
        let Some(mut branch) = branches.first() else { return question };
        let mut keys = question.keys(simd, branch);
        let mut waiting = [None; DEPTH_MAX];
        let mut depth = 0;
        loop {
            let mut key = u64::MAX;
            for candidate in keys {
                key = key.min(candidate);
            }
            let cost = key & !(LANES as u64 - 1);
            if cost >= question.limit().to_bits() {
                // A node with no child left gives a NaN.
                question.pass_over(f64::from_bits(cost));
                let Some(parent) = usize::checked_sub(depth, 1) else { return question };
                let Some(resumed) = waiting[parent] else { return question };
                (depth, (branch, keys)) = (parent, resumed);
                continue;
            }
            for candidate in &mut keys {
                *candidate = if *candidate == key { u64::MAX } else { *candidate };
            }
            let child = branch.children[key as usize % LANES];
            if child & ITEM == 0 {
                waiting[depth] = Some((branch, keys));
                (depth, branch) = (depth + 1, &branches[child as usize]);
                keys = question.keys(simd, branch);
            } else {
                question.visit(&items[(child & !ITEM) as usize]);
            }
        }
    }
}

/// The limit on squared distances that admits `reach` (m). Unused lanes lie beyond any.
fn squared(reach: f64) -> f64 {
    reach.clamp(0.0, FAR / 2.0).powi(2).next_up()
}

/// The nearest point of any item.
pub(super) struct Nearest<'a> {
    point: &'a Vector,
    /// In m².
    limit: f64,
    pub found: Option<Vector>,
}

impl<'a> Nearest<'a> {
    pub fn new(point: &'a Vector, within: f64) -> Self {
        Self { point, limit: squared(within), found: None }
    }
}

impl Question for Nearest<'_> {
    #[inline(always)]
    fn keys<S: Simd>(&self, simd: S, branch: &Branch) -> [u64; LANES] {
        branch.keys(simd, self.point)
    }

    #[inline(always)]
    fn limit(&self) -> f64 {
        self.limit
    }

    #[inline(always)]
    fn visit(&mut self, item: &Item) {
        let Some(nearest) = item.nearest(self.point, self.limit.sqrt()) else { return };
        let square = (nearest - self.point).norm_squared();
        if square < self.limit {
            (self.limit, self.found) = (square, Some(nearest));
        }
    }
}

/// A lower bound on the distance to the nearest item, which is at least [`Self::SHARE`] of that
/// distance.
///
/// Hundreds of a fine mesh's faces are almost equally near. This query saves the time of telling
/// them apart.
pub(super) struct Estimate<'a> {
    point: &'a Vector,
    /// In m², as is `least`.
    limit: f64,
    pub least: f64,
}

impl<'a> Estimate<'a> {
    const SHARE: f64 = 0.98;

    pub fn new(point: &'a Vector, within: f64) -> Self {
        Self { point, limit: squared(within), least: f64::INFINITY }
    }
}

impl Question for Estimate<'_> {
    #[inline(always)]
    fn keys<S: Simd>(&self, simd: S, branch: &Branch) -> [u64; LANES] {
        branch.keys(simd, self.point)
    }

    #[inline(always)]
    fn limit(&self) -> f64 {
        self.limit
    }

    #[inline(always)]
    fn visit(&mut self, item: &Item) {
        let square = match item {
            Item::Solid(solid) => (solid.nearest(self.point) - self.point).norm_squared(),
            Item::Nested(cloud, position) => {
                let gap = cloud.clearance(&(self.point - position), self.limit.sqrt());
                // What is not within the limit may be just beyond it.
                self.least = self.least.min(gap.map_or(self.limit, |gap| gap.max(0.0).powi(2)));
                self.limit = self.limit.min(self.least);
                return;
            }
        };
        self.least = self.least.min(square);
        self.limit = self.limit.min(Self::SHARE * Self::SHARE * square);
    }

    #[inline(always)]
    fn pass_over(&mut self, cost: f64) {
        self.least = self.least.min(cost);
    }
}

/// The least signed distance to any item.
pub(super) struct SignedDistance<'a> {
    pub point: &'a Vector,
    /// In m.
    pub least: f64,
}

impl Question for SignedDistance<'_> {
    #[inline(always)]
    fn keys<S: Simd>(&self, simd: S, branch: &Branch) -> [u64; LANES] {
        branch.keys(simd, self.point)
    }

    /// From inside one item, every box that holds the point is still opened.
    #[inline(always)]
    fn limit(&self) -> f64 {
        squared(self.least)
    }

    #[inline(always)]
    fn visit(&mut self, item: &Item) {
        self.least = self.least.min(item.distance(self.point));
    }
}

/// How far a ray runs until it meets any item.
pub(super) struct Hit<'a> {
    pub origin: &'a Vector,
    pub direction: &'a Vector,
    /// In m.
    pub length: f64,
}

impl Question for Hit<'_> {
    #[inline(always)]
    fn keys<S: Simd>(&self, simd: S, branch: &Branch) -> [u64; LANES] {
        branch.boxes.ray_keys(simd, &(branch.axes * self.origin), &(branch.axes * self.direction))
    }

    #[inline(always)]
    fn limit(&self) -> f64 {
        self.length
    }

    #[inline(always)]
    fn visit(&mut self, item: &Item) {
        if let Some(length) = item.hit(self.origin, self.direction, self.length) {
            // A limit's bits are compared, so it must not be a negative zero.
            self.length = self.length.min(length.abs());
        }
    }
}
