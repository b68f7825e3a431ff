//! A first pass, in single precision, over a cloud that has no index.
//!
//! It visits every point, and gives a lower bound on the squared distance for each leaf. Only
//! leaves that may hold the nearest point are then scanned in double precision, so the answer is
//! that of a full scan, to the last bit.

use pulp::Simd;
use sidestep_control::Vector;

use super::block::{LEAF, PointBlock};
use super::bounds::Bounds;
use super::instructions::LANES;

/// Farther from the origin than this, single precision could overflow. In m.
const EXTENT_MAX: f64 = 1e15;
/// The most leaves. Their indices are counted in an `f32`, which is exact only up to this.
const LEAVES_MAX: usize = 1 << f32::MANTISSA_DIGITS;

/// The x, y and z (m) and the squared length (m²) of a leaf's points, from [`Screen::origin`].
#[derive(Clone, Debug, PartialEq)]
#[repr(align(64))]
struct ScreenLeaf([[f32; LEAF]; 4]);

/// A copy of a cloud's points in which ‖p − q‖² − ‖q‖² = ‖p‖² − 2 p · q takes three operations.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Screen {
    /// The middle of the cloud's box, in m.
    origin: Vector,
    /// No point is farther from `origin`, in m.
    radius: f64,
    leaves: Vec<ScreenLeaf>,
}

impl Screen {
    /// For `blocks` that are full but for the last, and lie within `bounds`.
    pub fn new(blocks: &[PointBlock], bounds: &Bounds) -> Self {
        let origin = (bounds.min + bounds.max) / 2.0;
        let leaf = |blocks: &[PointBlock]| {
            let mut rows = [[0.0; LEAF], [0.0; LEAF], [0.0; LEAF], [f32::INFINITY; LEAF]];
            for (lane, point) in blocks.iter().flat_map(PointBlock::points).enumerate() {
                let offset = point - origin;
                let values = [offset.x, offset.y, offset.z, offset.norm_squared()];
                rows.iter_mut().zip(values).for_each(|(row, value)| row[lane] = value as f32);
            }
            ScreenLeaf(rows)
        };
        let radius = (bounds.max - origin).sup(&(origin - bounds.min)).norm();
        Self { origin, radius, leaves: blocks.chunks(LEAF / LANES).map(leaf).collect() }
    }

    /// The pass for one `query` (m), unless its numbers are too large.
    #[inline(always)]
    pub fn pass(&self, query: &Vector) -> Option<ScreenPass<'_>> {
        let offset = query - self.origin;
        let (radius, square) = (self.radius, offset.norm_squared());
        let range = square.sqrt();
        // Each of the four terms is rounded at most six times by half an epsilon. The second part
        // covers the rounding in double precision, and the third numbers too small for single.
        let error = 4.0 * f64::from(f32::EPSILON) * radius * (radius + 2.0 * range)
            + 16.0 * f64::EPSILON * square
            + 1e-30;
        (radius + range < EXTENT_MAX && self.leaves.len() < LEAVES_MAX).then(|| ScreenPass {
            leaves: &self.leaves,
            factors: [offset.x, offset.y, offset.z].map(|along| (-2.0 * along) as f32),
            shift: square - error,
        })
    }
}

/// A [`Screen`], as seen from one point.
pub(super) struct ScreenPass<'a> {
    leaves: &'a [ScreenLeaf],
    /// −2 q, in m.
    factors: [f32; 3],
    /// ‖q‖², less the most that rounding can add to a squared distance. In m².
    shift: f64,
}

impl ScreenPass<'_> {
    /// A lower bound on the squared distance to the points of `leaf`, in m².
    #[inline(always)]
    pub fn floor<S: Simd>(&self, simd: S, leaf: usize) -> f64 {
        f64::from(simd.reduce_min_f32s(self.least(simd, &self.leaves[leaf]))) + self.shift
    }

    /// The leaf with the lowest [`Self::floor`], that floor, and the lowest of the other leaves.
    #[inline(always)]
    pub fn lowest<S: Simd>(&self, simd: S) -> (usize, f64, f64) {
        // Each lane keeps its own ranking of the leaves, and the lanes meet only at the end.
        let none = simd.splat_f32s(f32::INFINITY);
        let (mut first, mut second) = (none, none);
        let (mut index, mut best) = (simd.splat_f32s(0.0), simd.splat_f32s(0.0));
        for leaf in self.leaves {
            let least = self.least(simd, leaf);
            second = simd.min_f32s(second, simd.max_f32s(first, least));
            best = simd.select_f32s(simd.less_than_f32s(least, first), index, best);
            first = simd.min_f32s(first, least);
            index = simd.add_f32s(index, simd.splat_f32s(1.0));
        }
        let lowest = simd.reduce_min_f32s(first);
        let is_lowest = simd.equal_f32s(first, simd.splat_f32s(lowest));
        let leaf = simd.reduce_min_f32s(simd.select_f32s(is_lowest, best, none));
        let is_its = simd.equal_f32s(best, simd.splat_f32s(leaf));
        let others = simd.reduce_min_f32s(simd.select_f32s(is_its, second, first));
        (leaf as usize, f64::from(lowest) + self.shift, f64::from(others) + self.shift)
    }

    /// The least ‖p‖² − 2 p · q in each lane, in m².
    #[inline(always)]
    fn least<S: Simd>(&self, simd: S, ScreenLeaf(rows): &ScreenLeaf) -> S::f32s {
        let mut least = simd.splat_f32s(f32::INFINITY);
        for part in 0..LEAF / S::F32_LANES {
            let mut sum = S::as_simd_f32s(&rows[3]).0[part];
            for (row, factor) in rows.iter().zip(self.factors) {
                sum =
                    simd.mul_add_e_f32s(S::as_simd_f32s(row).0[part], simd.splat_f32s(factor), sum);
            }
            least = simd.min_f32s(least, sum);
        }
        least
    }
}
