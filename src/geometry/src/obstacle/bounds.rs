//! Bounding boxes: one alone, and the eight of a tree's node, which are tested at once.

use pulp::Simd;
use sidestep_control::Vector;

use super::block::{FAR, PointBlock};
use super::instructions::{LANES, Wide};

/// An upright box, in m.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Bounds {
    pub min: Vector,
    pub max: Vector,
}

impl Bounds {
    pub const EMPTY: Self =
        Self { min: Vector::new(FAR, FAR, FAR), max: Vector::new(-FAR, -FAR, -FAR) };

    #[inline]
    pub fn with(mut self, point: &Vector) -> Self {
        for axis in 0..3 {
            let value = point[axis];
            self.min[axis] = if value < self.min[axis] { value } else { self.min[axis] };
            self.max[axis] = if value > self.max[axis] { value } else { self.max[axis] };
        }
        self
    }

    /// Its corners, `margin` (m) further out, unless it is empty.
    pub fn grown(&self, margin: f64) -> Option<[Vector; 2]> {
        (self.min.x <= self.max.x)
            .then(|| [self.min.add_scalar(-margin), self.max.add_scalar(margin)])
    }
}

/// The boxes of up to eight children.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ChildBoxes {
    min: PointBlock,
    max: PointBlock,
}

impl ChildBoxes {
    pub fn new(children: &[Bounds]) -> Self {
        let mut node = Self { min: PointBlock::EMPTY, max: PointBlock::EMPTY };
        for (lane, child) in children.iter().enumerate() {
            node.min.set(lane, &child.min);
            node.max.set(lane, &child.max);
        }
        node
    }

    /// The least and the greatest corner of a child's box.
    #[inline]
    pub fn corners(&self, lane: usize) -> [Vector; 2] {
        [self.min.get(lane), self.max.get(lane)]
    }

    /// For each child, the bits of its box's squared distance from `query`, with the lowest three
    /// replaced by the child's lane. They sort as the distances do.
    #[inline(always)]
    pub fn keys<S: Simd>(&self, simd: S, query: &Vector) -> [u64; LANES] {
        let zero = Wide::all(simd, 0.0);
        let mut squares = [0.0; LANES];
        for part in 0..LANES / S::F64_LANES {
            let (min, max) = (self.min.load(simd, part), self.max.load(simd, part));
            let mut square = zero;
            for axis in 0..3 {
                let at = Wide::all(simd, query[axis]);
                let gap = (min[axis] - at).max(at - max[axis]).max(zero);
                square = square + gap * gap;
            }
            square.store(&mut squares, part);
        }
        keyed(squares)
    }

    /// The same for the length at which a ray enters each box, which is infinite if it never does.
    #[inline(always)]
    pub fn ray_keys<S: Simd>(&self, simd: S, origin: &Vector, direction: &Vector) -> [u64; LANES] {
        let (mut enters, mut leaves) = ([0.0; LANES], [0.0; LANES]);
        let pace = direction.map(|along| (1.0 / along).clamp(-1e100, 1e100));
        for part in 0..LANES / S::F64_LANES {
            let (min, max) = (self.min.load(simd, part), self.max.load(simd, part));
            let (mut first, mut last) = (Wide::all(simd, 0.0), Wide::all(simd, f64::INFINITY));
            for axis in 0..3 {
                let (at, pace) = (Wide::all(simd, origin[axis]), Wide::all(simd, pace[axis]));
                let (one, other) = ((min[axis] - at) * pace, (max[axis] - at) * pace);
                (first, last) = (first.max(one.min(other)), last.min(one.max(other)));
            }
            first.store(&mut enters, part);
            last.store(&mut leaves, part);
        }
        for lane in 0..LANES {
            let is_met = enters[lane] <= leaves[lane];
            enters[lane] = if is_met { enters[lane].abs() } else { f64::INFINITY };
        }
        keyed(enters)
    }
}

#[inline(always)]
fn keyed(costs: [f64; LANES]) -> [u64; LANES] {
    let mut keys = [0; LANES];
    for lane in 0..LANES {
        keys[lane] = costs[lane].to_bits() & !(LANES as u64 - 1) | lane as u64;
    }
    keys
}
