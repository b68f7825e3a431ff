//! The paper's smooth distance to a set of points, as a series in time.
//!
//! With r = p - oᵢ and n = 1/h, it is Dʰ = S⁻ʰ, where S = Σ (|r|²/2)⁻ⁿ. Only the gradient of S is
//! summed as a series, to order 3: Ṡ = ∇S · ṙ then gives S to order 4.

use core::array::from_fn;
use core::num::NonZeroU32;
use core::ops::{Add, Div, Mul, Sub};

use super::{Jet, Libm, Real, Vector, VectorJet};

/// A point nearer than this (m²) counts as being this far, so that every result stays finite.
const SQUARE_MIN: Real = 1e-24;

/// A lower weight counts as zero. Only the padding of a vector register is so far away, and with a
/// large h its term would not vanish by itself.
const WEIGHT_MIN: Real = 1e-42;

/// One number, or several that vector instructions work on at once.
pub trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// `value` in every lane. `self` only says which instructions to use.
    fn splat(self, value: Real) -> Self;

    /// `function` of each lane, one at a time.
    fn each(self, function: impl Fn(Real) -> Real) -> Self;
}

impl Lanes for Real {
    #[inline(always)]
    fn splat(self, value: Real) -> Self {
        value
    }

    #[inline(always)]
    fn each(self, function: impl Fn(Real) -> Real) -> Self {
        function(self)
    }
}

/// The exponent n = 1/h of the smooth distance. A whole n needs only multiplications, and is many
/// times faster than any other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sharpness {
    exponent: Real,
    whole: Option<NonZeroU32>,
}

impl Sharpness {
    /// For the paper's `h`, which must be positive and finite.
    pub fn from_h(h: Real) -> Self {
        let rounded = Libm::round(1.0 / h) as u32;
        let is_whole = Libm::fabs(rounded as Real * h - 1.0) <= 2.0 * Real::EPSILON;
        let whole = NonZeroU32::new(rounded).filter(|_| is_whole);
        Self { exponent: whole.map_or(1.0 / h, |whole| whole.get() as Real), whole }
    }

    /// Each of `weights`, from 0 to 1, to the power n.
    #[inline(always)]
    fn raise<T: Lanes, const N: usize>(self, weights: &[T; N]) -> [T; N] {
        let mut powers = *weights;
        let Some(whole) = self.whole else {
            for power in &mut powers {
                *power =
                    power.each(|w| if w < WEIGHT_MIN { 0.0 } else { Libm::pow(w, self.exponent) });
            }
            return powers;
        };
        for bit in (0..whole.ilog2()).rev() {
            for power in &mut powers {
                *power = *power * *power;
            }
            if whole.get() >> bit & 1 == 1 {
                for index in 0..N {
                    powers[index] = powers[index] * weights[index];
                }
            }
        }
        powers
    }
}

/// The running totals of a [`SmoothKernel`]: Σ wⁿ, then for each order of wⁿ⁺¹ its sum and its
/// three moments in r. The weight w is the least |r|² over the point's own.
pub type Moments<T> = [T; 17];

/// What all the points of one rigid body share in the sum.
#[derive(Clone, Copy, Debug)]
pub struct SmoothKernel {
    position: VectorJet<5>,
    sharpness: Sharpness,
    least_square: Real,
    /// For orders 1 to 3 of e |r|² over the least |r|², with e = -(n + 1): the factors of r's
    /// three components, then the constant.
    square_series: [[Real; 4]; 3],
    /// The factors of Euler's recurrence for the power e.
    euler: [Real; 3],
}

impl SmoothKernel {
    /// `position` is the vehicle's, relative to the body (m). `least_square` is |r|² of the body's
    /// nearest point (m²); it scales the terms so that none overflows.
    pub fn new(position: VectorJet<5>, sharpness: Sharpness, least_square: Real) -> Self {
        let motion = position - VectorJet::constant(position.value());
        let (square, [x, y, z]) = (motion.dot(motion).0, motion.0.map(|axis| (axis * 2.0).0));
        let (e, least_square) = (-sharpness.exponent - 1.0, least_square + SQUARE_MIN);
        let square_series =
            from_fn(|k| [x, y, z, square].map(|series| e * series[k + 1] / least_square));
        let euler = [(e - 1.0) / 2.0, (e - 2.0) / 3.0, (2.0 * e - 1.0) / 3.0].map(|f| f / e);
        Self { position, sharpness, least_square, square_series, euler }
    }

    /// The totals over `point(0)` to `point(count - 1)`, each in m in the body's frame, or `None` if
    /// there is none. A `point` that uses vector instructions must be `#[inline(always)]`.
    // Plain loops: an iterator's closures would not inherit the caller's vector instructions.
    #[inline(always)]
    pub fn totals<T: Lanes>(
        &self,
        count: usize,
        point: impl Fn(usize) -> [T; 3],
    ) -> Option<Moments<T>> {
        /// Points that go through each loop together. The loops are short, so that what they work
        /// on stays in registers.
        const BATCH: usize = 16;
        let zero = point(count.checked_sub(1)?)[0].splat(0.0);
        let mut moments = [zero; _];
        let (mut offsets, mut weights, mut series) =
            ([[zero; 3]; BATCH], [zero; BATCH], [[zero; 4]; BATCH]);
        for first in (0..count).step_by(BATCH) {
            let size = BATCH.min(count - first);
            for index in 0..size {
                let r @ [x, y, z] = self.offset(point(first + index));
                let square = x * x + y * y + (z * z + zero.splat(SQUARE_MIN));
                (offsets[index], weights[index]) = (r, zero.splat(self.least_square) / square);
            }
            let terms = self.sharpness.raise(&weights);
            for index in 0..size {
                moments[0] = moments[0] + terms[index];
                series[index] = self.series(offsets[index], weights[index], terms[index]);
            }
            accumulate::<_, 0>(&offsets[..size], &series[..size], &mut moments);
            accumulate::<_, 2>(&offsets[..size], &series[..size], &mut moments);
        }
        Some(moments)
    }

    /// r, from `point` to the vehicle.
    #[inline(always)]
    fn offset<T: Lanes>(&self, [x, y, z]: [T; 3]) -> [T; 3] {
        let [px, py, pz] = &self.position.0;
        [x.splat(px.value()) - x, y.splat(py.value()) - y, z.splat(pz.value()) - z]
    }

    /// The series of wⁿ⁺¹ for a point at the offset `r`. `term` is its `weight` to the power n.
    #[inline(always)]
    fn series<T: Lanes>(&self, r: [T; 3], weight: T, term: T) -> [T; 4] {
        let [first, second, third] = &self.square_series;
        let [u1, u2, u3] =
            [affine(first, r) * weight, affine(second, r) * weight, affine(third, r) * weight];

        // The series of (1 + (u₁ t + u₂ t² + u₃ t³) / e)ᵉ, by Euler's recurrence.
        let [a, b, c] = self.euler;
        let c2 = term.splat(a) * u1 * u1 + u2;
        let c3 = u1 * (term.splat(b) * c2 + term.splat(c) * u2) + u3;
        let w0 = term * weight;
        [w0, u1 * w0, c2 * w0, c3 * w0]
    }

    /// The body's share of the sum, from the totals over all its points.
    pub fn finish(&self, moments: &Moments<Real>) -> SmoothSum {
        let column = |offset: usize| Jet::<4>(from_fn(|k| moments[1 + 4 * k + offset]));
        let motion = (self.position - VectorJet::constant(self.position.value())).resize::<4>();
        let pull = VectorJet(from_fn(|axis| column(1 + axis))) + motion * column(0);
        let factor = -2.0 * self.sharpness.exponent / self.least_square;
        let rate = pull.dot(self.position.rate().resize()) * factor;
        let sum = rate.resize::<5>().integral(moments[0]);
        SmoothSum { sharpness: self.sharpness, least_square: self.least_square, sum, pull }
    }
}

/// Adds the orders `FROM` and `FROM + 1` of each point's `series` to `moments`.
#[inline(always)]
fn accumulate<T: Lanes, const FROM: usize>(
    offsets: &[[T; 3]],
    series: &[[T; 4]],
    moments: &mut Moments<T>,
) {
    for index in 0..offsets.len() {
        for order in [FROM, FROM + 1] {
            let (w, at) = (series[index][order], 1 + 4 * order);
            moments[at] = moments[at] + w;
            for axis in 0..3 {
                moments[at + 1 + axis] = moments[at + 1 + axis] + w * offsets[index][axis];
            }
        }
    }
}

#[inline(always)]
fn affine<T: Lanes>(&[a, b, c, d]: &[Real; 4], [x, y, z]: [T; 3]) -> T {
    x.splat(a) * x + y.splat(b) * y + (z.splat(c) * z + z.splat(d))
}

/// The sum S over some points, scaled by the nearest of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SmoothSum {
    sharpness: Sharpness,
    least_square: Real,
    /// Σ wⁿ.
    sum: Jet<5>,
    /// Σ wⁿ⁺¹ r.
    pull: VectorJet<4>,
}

/// The smooth half-squared distance along a motion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SmoothDistance {
    /// Dʰ, in m².
    pub value: Jet<5>,
    /// ∂Dʰ/∂p, in m.
    pub gradient: VectorJet<4>,
}

impl SmoothSum {
    /// The sum over `points` (m), one at a time, or `None` if there is none. `position` is the
    /// vehicle's in the frame that moves with them.
    pub fn over(points: &[Vector], position: VectorJet<5>, sharpness: Sharpness) -> Option<Self> {
        let squares = points.iter().map(|point| (position.value() - point).norm_squared());
        let kernel = SmoothKernel::new(position, sharpness, squares.reduce(Real::min)?);
        Some(kernel.finish(&kernel.totals(points.len(), |index| points[index].into())?))
    }

    /// The sum over the points of both, which must share one sharpness.
    pub fn merge(self, other: Self) -> Self {
        let (near, far) =
            if self.least_square <= other.least_square { (self, other) } else { (other, self) };
        let weight = near.least_square / far.least_square;
        let [term] = near.sharpness.raise(&[weight]);
        Self {
            sum: near.sum + far.sum * term,
            pull: near.pull + far.pull * (term * weight),
            ..near
        }
    }

    /// Dʰ and its gradient.
    pub fn distance(&self) -> SmoothDistance {
        let root = self.sum.powf(-1.0 / self.sharpness.exponent);
        SmoothDistance {
            value: root * (self.least_square / 2.0),
            gradient: self.pull * (root / self.sum).resize::<4>(),
        }
    }
}
