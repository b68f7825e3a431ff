//! A vector whose components are Taylor series.

use core::array::from_fn;
use core::ops::{Add, Mul, Sub};

use super::{Jet, Real, Vector};

/// A vector with its first `N - 1` derivatives, as x, y and z.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct VectorJet<const N: usize>(pub [Jet<N>; 3]);

impl<const N: usize> VectorJet<N> {
    /// A vector that does not change.
    #[inline(always)]
    pub fn constant(value: Vector) -> Self {
        Self(from_fn(|axis| Jet::constant(value[axis])))
    }

    /// From the value and its derivatives, in order.
    #[inline(always)]
    pub fn from_derivatives(derivatives: [Vector; N]) -> Self {
        Self(from_fn(|axis| Jet::from_derivatives(from_fn(|k| derivatives[k][axis]))))
    }

    /// The value and its derivatives, in order.
    #[inline(always)]
    pub fn derivatives(self) -> [Vector; N] {
        let Self([x, y, z]) = self;
        let (x, y, z) = (x.derivatives(), y.derivatives(), z.derivatives());
        from_fn(|k| Vector::new(x[k], y[k], z[k]))
    }

    /// The vector itself.
    #[inline(always)]
    pub fn value(self) -> Vector {
        let Self([x, y, z]) = self;
        Vector::new(x.value(), y.value(), z.value())
    }

    /// The series summed at a small `offset` from where it was taken.
    #[inline(always)]
    pub(crate) fn at(self, offset: Real) -> Vector {
        let Self([x, y, z]) = self;
        Vector::new(x.at(offset), y.at(offset), z.at(offset))
    }

    /// The series of the derivative. Its last entry is unknown and set to zero.
    #[inline(always)]
    pub fn rate(self) -> Self {
        let Self([x, y, z]) = self;
        Self([x.rate(), y.rate(), z.rate()])
    }

    /// The same series, cut short or padded with zeros.
    #[inline(always)]
    pub fn resize<const M: usize>(self) -> VectorJet<M> {
        let Self([x, y, z]) = self;
        VectorJet([x.resize(), y.resize(), z.resize()])
    }

    /// f(`inner`), where `self` is the series of f about `inner.value()`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn along(self, inner: Jet<N>) -> Self {
        let [x, y, z] = self.0;
        Self([inner.compose(x), inner.compose(y), inner.compose(z)])
    }

    /// The scalar product.
    #[inline(always)]
    pub fn dot(self, other: Self) -> Jet<N> {
        self.0[0] * other.0[0] + self.0[1] * other.0[1] + self.0[2] * other.0[2]
    }

    /// The vector product.
    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        let ([a, b, c], [x, y, z]) = (self.0, other.0);
        Self([b * z - c * y, c * x - a * z, a * y - b * x])
    }
}

impl<const N: usize> Add for VectorJet<N> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(from_fn(|axis| self.0[axis] + other.0[axis]))
    }
}

impl<const N: usize> Sub for VectorJet<N> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|axis| self.0[axis] - other.0[axis]))
    }
}

impl<const N: usize, Factor: Copy> Mul<Factor> for VectorJet<N>
where
    Jet<N>: Mul<Factor, Output = Jet<N>>,
{
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: Factor) -> Self {
        let Self([x, y, z]) = self;
        Self([x * factor, y * factor, z * factor])
    }
}
