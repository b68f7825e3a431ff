//! The published law's sum over every point of a cloud, in vector instructions.

use pulp::{Simd, WithSimd};
use sidestep_control::{Moments, SmoothKernel};

use super::block::{Block, LANES};
use super::instructions::Wide;

/// The totals of `kernel` over `blocks`.
pub(super) struct Summation<'a> {
    pub kernel: &'a SmoothKernel,
    pub blocks: &'a [Block],
}

impl WithSimd for Summation<'_> {
    type Output = Moments<f64>;

    // Each branch inlines its own loop, so that the fast one keeps its totals in registers.
    #[expect(clippy::if_same_then_else)]
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Moments<f64> {
        if self.kernel.is_fast() { self.totals(simd) } else { self.totals(simd) }
    }
}

impl Summation<'_> {
    #[inline(always)]
    fn totals<S: Simd>(self, simd: S) -> Moments<f64> {
        let mut rows = Moments::<[f64; LANES]>::default();
        for part in 0..LANES / S::F64_LANES {
            let mut moments: Moments<_> = [Wide::all(simd, 0.0); _];
            for block in self.blocks {
                self.kernel.accumulate(block.load(simd, part), &mut moments);
            }
            for (row, moment) in rows.iter_mut().zip(moments) {
                moment.store(row, part);
            }
        }
        rows.map(|row| row.iter().sum())
    }
}
