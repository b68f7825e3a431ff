//! Points stored as columns, eight to a block, and the scan for the nearest of them.

use pulp::Simd;
use sidestep_control::Vector;

use super::instructions::{LANES, Wide};

/// Points in a full leaf of a cloud's tree.
pub(super) const LEAF: usize = 64;
/// The coordinate of an unused lane, in m: too far to matter, yet its square is finite.
pub(super) const FAR: f64 = 1e30;

/// Whether `point` is finite, and well short of the unused lanes.
#[inline]
pub(super) fn is_near(point: &Vector) -> bool {
    point.iter().all(|coordinate| coordinate.abs() < FAR / 4.0)
}

/// The x, y and z of eight points, in m.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(64))]
pub(super) struct PointBlock(pub [[f64; LANES]; 3]);

impl PointBlock {
    pub const EMPTY: Self = Self([[FAR; LANES]; 3]);

    pub fn set(&mut self, lane: usize, point: &Vector) {
        (0..3).for_each(|axis| self.0[axis][lane] = point[axis]);
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Vector {
        Vector::new(self.0[0][lane], self.0[1][lane], self.0[2][lane])
    }

    pub fn points(&self) -> impl Iterator<Item = Vector> {
        (0..LANES).map(|lane| self.get(lane)).filter(|point| point.x != FAR)
    }

    /// The points that register number `part` holds.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, part: usize) -> [Wide<S>; 3] {
        let [x, y, z] = &self.0;
        [Wide::load(simd, x, part), Wide::load(simd, y, part), Wide::load(simd, z, part)]
    }

    /// The squared distances from `query` to the points of register number `part`.
    #[inline(always)]
    fn squares<S: Simd>(&self, simd: S, part: usize, query: &Vector) -> Wide<S> {
        let [x, y, z] = self.load(simd, part);
        let x = x - Wide::all(simd, query.x);
        let y = y - Wide::all(simd, query.y);
        let z = z - Wide::all(simd, query.z);
        x * x + y * y + z * z
    }
}

/// The least squared distance from `query` to a point of `blocks`, in m².
#[inline(always)]
pub(super) fn least_square<S: Simd>(simd: S, blocks: &[PointBlock], query: &Vector) -> f64 {
    let mut least = Wide::all(simd, f64::INFINITY);
    for block in blocks {
        let mut squares = block.squares(simd, 0, query);
        for part in 1..LANES / S::F64_LANES {
            squares = squares.min(block.squares(simd, part, query));
        }
        least = least.min(squares);
    }
    simd.reduce_min_f64s(least.1)
}

/// The first point of `blocks` whose squared distance from `query` is exactly `square`.
#[inline(always)]
pub(super) fn find<S: Simd>(
    simd: S,
    blocks: &[PointBlock],
    query: &Vector,
    square: f64,
) -> Option<Vector> {
    for block in blocks {
        let mut squares = [0.0; LANES];
        for part in 0..LANES / S::F64_LANES {
            block.squares(simd, part, query).store(&mut squares, part);
        }
        let mut matches = 0u32;
        for (lane, &candidate) in squares.iter().enumerate() {
            matches |= u32::from(candidate == square) << lane;
        }
        if matches != 0 {
            return Some(block.get(matches.trailing_zeros() as usize));
        }
    }
    None
}
