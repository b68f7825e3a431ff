//! The published law's sum over every point of a cloud, in vector instructions.

use pulp::{Simd, WithSimd};
use sidestep_control::{Moments, SmoothKernel};

use super::block::PointBlock;
use super::instructions::LANES;

/// The totals of `kernel` over `blocks`.
pub(super) struct Summation<'a> {
    pub kernel: &'a SmoothKernel,
    pub blocks: &'a [PointBlock],
}

impl WithSimd for Summation<'_> {
    type Output = Moments<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Moments<f64> {
        let mut rows = Moments::<[f64; LANES]>::default();
        for part in 0..LANES / S::F64_LANES {
            let totals = self.kernel.totals(
                self.blocks.len(),
                #[inline(always)]
                |block| self.blocks[block].load(simd, part),
            );
            for (row, total) in rows.iter_mut().zip(totals.iter().flatten()) {
                total.store(row, part);
            }
        }
        rows.map(|row| row.iter().sum())
    }
}
