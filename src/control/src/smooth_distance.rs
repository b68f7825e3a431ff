//! The paper's smooth distance to a set of points, as a series in time.
//!
//! With r = p - oᵢ and n = 1/h, it is Dʰ = S⁻ʰ, where S = Σ (|r|²/2)⁻ⁿ. Only the gradient of S is
//! summed as a series, to order 3: Ṡ = ∇S · ṙ then gives S to order 4.

use core::array::from_fn;
use core::num::NonZeroU32;
use core::ops::{Add, Div, Mul, Sub};

use crate::{Jet, Vector, VectorJet};

/// A point nearer than this (m²) counts as being this far, so that every result stays finite.
const SQUARE_MIN: f64 = 1e-24;

/// A lower weight counts as zero. Only the padding of a vector register is so far away, and with a
/// large h its term would not vanish by itself.
const WEIGHT_MIN: f64 = 1e-42;

/// One number, or several that vector instructions work on at once.
pub trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// `value` in every lane. `self` only says which instructions to use.
    fn splat(self, value: f64) -> Self;

    /// `function` of each lane, one at a time.
    fn each(self, function: impl Fn(f64) -> f64) -> Self;
}

impl Lanes for f64 {
    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn each(self, function: impl Fn(f64) -> f64) -> Self {
        function(self)
    }
}

/// The exponent n = 1/h of the smooth distance. A whole n needs only multiplications, and is many
/// times faster than any other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sharpness {
    exponent: f64,
    whole: Option<NonZeroU32>,
}

impl Sharpness {
    /// For the paper's `h`, which must be positive and finite.
    pub fn from_h(h: f64) -> Self {
        let rounded = libm::round(1.0 / h) as u32;
        let is_whole = libm::fabs(f64::from(rounded) * h - 1.0) <= 2.0 * f64::EPSILON;
        let whole = NonZeroU32::new(rounded).filter(|_| is_whole);
        Self { exponent: whole.map_or(1.0 / h, |whole| f64::from(whole.get())), whole }
    }

    /// `weight` to the power n, for a weight from 0 to 1.
    #[inline(always)]
    fn raise<T: Lanes>(self, weight: T) -> T {
        let Some(whole) = self.whole else {
            let raise = |w| if w < WEIGHT_MIN { 0.0 } else { libm::pow(w, self.exponent) };
            return weight.each(raise);
        };
        let mut result = weight;
        for bit in (0..whole.ilog2()).rev() {
            result = result * result;
            if whole.get() >> bit & 1 == 1 {
                result = result * weight;
            }
        }
        result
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
    least_square: f64,
    /// For orders 1 to 3 of |r|²: the factors of r's three components, then the constant.
    square_series: [[f64; 4]; 3],
}

impl SmoothKernel {
    /// `position` is the vehicle's, relative to the body (m). `least_square` is |r|² of the body's
    /// nearest point (m²); it scales the terms so that none overflows.
    pub fn new(position: VectorJet<5>, sharpness: Sharpness, least_square: f64) -> Self {
        let motion = position - VectorJet::constant(position.value());
        let (square, [x, y, z]) = (motion.dot(motion).0, motion.0.map(|axis| (axis * 2.0).0));
        let square_series = from_fn(|k| [x[k + 1], y[k + 1], z[k + 1], square[k + 1]]);
        Self { position, sharpness, least_square: least_square + SQUARE_MIN, square_series }
    }

    /// Whether 1/h is whole. A loop under this condition compiles without the slow route's calls.
    #[inline(always)]
    pub fn is_fast(&self) -> bool {
        self.sharpness.whole.is_some()
    }

    /// Adds the term of `point` (m, in the body's frame) to `moments`.
    // No closures: they would not inherit the caller's vector instructions.
    #[inline(always)]
    pub fn accumulate<T: Lanes>(&self, point: [T; 3], moments: &mut Moments<T>) {
        let (any, [px, py, pz]) = (point[0], self.position.0);
        let x = any.splat(px.value()) - point[0];
        let y = any.splat(py.value()) - point[1];
        let z = any.splat(pz.value()) - point[2];
        let inverse = any.splat(1.0) / (x * x + y * y + (z * z + any.splat(SQUARE_MIN)));
        let mut u = [any; 3];
        for (u, &[a, b, c, d]) in u.iter_mut().zip(&self.square_series) {
            *u =
                (any.splat(a) * x + any.splat(b) * y + (any.splat(c) * z + any.splat(d))) * inverse;
        }
        let weight = any.splat(self.least_square) * inverse;
        let term = self.sharpness.raise(weight);

        // The series of w₀ (1 + u₁ t + u₂ t² + u₃ t³)ᵉ, by Euler's recurrence.
        let e = -self.sharpness.exponent - 1.0;
        let w0 = term * weight;
        let w1 = any.splat(e) * u[0] * w0;
        let w2 = any.splat((e - 1.0) / 2.0) * u[0] * w1 + any.splat(e) * u[1] * w0;
        let w3 = any.splat((e - 2.0) / 3.0) * u[0] * w2
            + (any.splat((2.0 * e - 1.0) / 3.0) * u[1] * w1 + any.splat(e) * u[2] * w0);

        moments[0] = moments[0] + term;
        for (sums, w) in moments[1..].chunks_exact_mut(4).zip([w0, w1, w2, w3]) {
            sums[0] = sums[0] + w;
            sums[1] = sums[1] + w * x;
            sums[2] = sums[2] + w * y;
            sums[3] = sums[3] + w * z;
        }
    }

    /// The body's share of the sum, from the totals over all its points.
    pub fn finish(&self, moments: &Moments<f64>) -> SmoothSum {
        let column = |offset: usize| Jet::<4>(from_fn(|k| moments[1 + 4 * k + offset]));
        let motion = (self.position - VectorJet::constant(self.position.value())).resize::<4>();
        let pull = VectorJet(from_fn(|axis| column(1 + axis))) + motion * column(0);
        let factor = -2.0 * self.sharpness.exponent / self.least_square;
        let rate = pull.dot(self.position.rate().resize()) * factor;
        let sum = rate.resize::<5>().integral(moments[0]);
        SmoothSum { sharpness: self.sharpness, least_square: self.least_square, sum, pull }
    }
}

/// The sum S over some points, scaled by the nearest of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SmoothSum {
    sharpness: Sharpness,
    least_square: f64,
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
        let kernel = SmoothKernel::new(position, sharpness, squares.reduce(f64::min)?);
        let mut moments = Moments::default();
        points.iter().for_each(|&point| kernel.accumulate(point.into(), &mut moments));
        Some(kernel.finish(&moments))
    }

    /// The sum over the points of both, which must share one sharpness.
    pub fn merge(self, other: Self) -> Self {
        let (near, far) =
            if self.least_square <= other.least_square { (self, other) } else { (other, self) };
        let weight = near.least_square / far.least_square;
        let term = near.sharpness.raise(weight);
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
