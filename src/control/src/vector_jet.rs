//! A vector whose components are Taylor series.

use core::array::from_fn;
use core::ops::{Add, Mul, Sub};

use crate::{Jet, Vector};

/// A vector with its first `N - 1` derivatives, as x, y and z.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct VectorJet<const N: usize>(pub [Jet<N>; 3]);

impl<const N: usize> VectorJet<N> {
    /// A vector that does not change.
    #[inline]
    pub fn constant(value: Vector) -> Self {
        Self(from_fn(|axis| Jet::constant(value[axis])))
    }

    /// From the value and its derivatives, in order.
    #[inline]
    pub fn from_derivatives(derivatives: [Vector; N]) -> Self {
        Self(from_fn(|axis| Jet::from_derivatives(from_fn(|k| derivatives[k][axis]))))
    }

    /// The value and its derivatives, in order.
    #[inline]
    pub fn derivatives(self) -> [Vector; N] {
        let [x, y, z] = self.0.map(Jet::derivatives);
        from_fn(|k| Vector::new(x[k], y[k], z[k]))
    }

    /// The vector itself.
    #[inline]
    pub fn value(self) -> Vector {
        self.0.map(Jet::value).into()
    }

    /// The series of the derivative. Its last entry is unknown and set to zero.
    #[inline]
    pub fn rate(self) -> Self {
        Self(self.0.map(Jet::rate))
    }

    /// The same series, cut short or padded with zeros.
    #[inline]
    pub fn resize<const M: usize>(self) -> VectorJet<M> {
        VectorJet(self.0.map(Jet::resize))
    }

    /// f(`inner`), where `self` is the series of f about `inner.value()`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn along(self, inner: Jet<N>) -> Self {
        let [x, y, z] = self.0;
        Self([inner.compose(x), inner.compose(y), inner.compose(z)])
    }

    /// The scalar product.
    #[inline]
    pub fn dot(self, other: Self) -> Jet<N> {
        self.0[0] * other.0[0] + self.0[1] * other.0[1] + self.0[2] * other.0[2]
    }

    /// The vector product.
    #[inline]
    pub fn cross(self, other: Self) -> Self {
        let ([a, b, c], [x, y, z]) = (self.0, other.0);
        Self([b * z - c * y, c * x - a * z, a * y - b * x])
    }
}

impl<const N: usize> Add for VectorJet<N> {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self(from_fn(|axis| self.0[axis] + other.0[axis]))
    }
}

impl<const N: usize> Sub for VectorJet<N> {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|axis| self.0[axis] - other.0[axis]))
    }
}

impl<const N: usize, Factor: Copy> Mul<Factor> for VectorJet<N>
where
    Jet<N>: Mul<Factor, Output = Jet<N>>,
{
    type Output = Self;
    #[inline]
    fn mul(self, factor: Factor) -> Self {
        Self(from_fn(|axis| self.0[axis] * factor))
    }
}
