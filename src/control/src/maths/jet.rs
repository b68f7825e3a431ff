//! Truncated Taylor series: exact derivatives by arithmetic.

use core::array::from_fn;
use core::ops::{Add, Div, Mul, Neg, Sub};

use super::{Libm, Real, sqrt};

/// A quantity with its first `N - 1` derivatives. Entry k is the k-th derivative over k!.
///
/// ```
/// use sidestep_control::Jet;
/// let x = Jet::<4>::variable(2.0);
/// assert_eq!((x * x * x).derivatives(), [8.0, 12.0, 12.0, 6.0]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Jet<const N: usize>(pub [Real; N]);

#[inline]
fn factorial(k: usize) -> Real {
    (1..=k).product::<usize>() as Real
}

impl<const N: usize> Default for Jet<N> {
    fn default() -> Self {
        Self([0.0; N])
    }
}

impl<const N: usize> Jet<N> {
    /// A quantity that does not change.
    #[inline]
    pub fn constant(value: Real) -> Self {
        Self(from_fn(|k| if k == 0 { value } else { 0.0 }))
    }

    /// The variable that the derivatives are taken by.
    #[inline]
    pub fn variable(value: Real) -> Self {
        Self::constant(1.0).integral(value)
    }

    /// From the value and its derivatives, in order.
    #[inline]
    pub fn from_derivatives(derivatives: [Real; N]) -> Self {
        Self(from_fn(|k| derivatives[k] * (1.0 / factorial(k))))
    }

    /// The value and its derivatives, in order.
    #[inline]
    pub fn derivatives(self) -> [Real; N] {
        from_fn(|k| self.0[k] * factorial(k))
    }

    /// The quantity itself.
    #[inline]
    pub fn value(self) -> Real {
        self.0[0]
    }

    /// The series summed at a small `offset` from where it was taken.
    #[inline]
    pub fn at(self, offset: Real) -> Real {
        self.0.iter().rev().fold(0.0, |sum, c| sum * offset + c)
    }

    /// The series of the derivative. Its last entry is unknown and set to zero.
    #[inline]
    pub fn rate(self) -> Self {
        Self(from_fn(|k| self.0.get(k + 1).map_or(0.0, |c| c * (k + 1) as Real)))
    }

    /// The series that starts at `start` and has this one as its derivative.
    #[inline]
    pub fn integral(self, start: Real) -> Self {
        Self(from_fn(|k| if k == 0 { start } else { self.0[k - 1] * (1.0 / k as Real) }))
    }

    /// The same series, cut short or padded with zeros.
    #[inline]
    pub fn resize<const M: usize>(self) -> Jet<M> {
        Jet(from_fn(|k| self.0.get(k).copied().unwrap_or(0.0)))
    }

    /// f(self), given the series of f about `self.value()`.
    #[inline(always)]
    pub fn compose(self, outer: Self) -> Self {
        // The powers of `self` less its value. The one of each order begins at that entry.
        let (mut power, mut sum) = (self, Self::constant(outer.value()));
        for k in 1..N {
            sum.0[k] = outer.0[1] * power.0[k];
        }
        for order in 2..N {
            let lower = power;
            for k in order..N {
                power.0[k] = (order - 1..k).map(|i| lower.0[i] * self.0[k - i]).sum();
                sum.0[k] += outer.0[order] * power.0[k];
            }
        }
        sum
    }

    /// `self` to a real power, given `power`, the value of the result.
    #[inline(always)]
    pub(crate) fn raised(self, exponent: Real, power: Real) -> Self {
        let inverse = 1.0 / self.value();
        let mut out = Self::constant(power);
        for k in 1..N {
            let mut sum = -0.0;
            for lower in 0..k {
                let i = k - lower;
                sum += (exponent * i as Real - lower as Real) * self.0[i] * out.0[lower];
            }
            out.0[k] = sum * (inverse * (1.0 / k as Real));
        }
        out
    }

    /// A real power. The value must be positive.
    #[inline]
    pub fn powf(self, exponent: Real) -> Self {
        self.raised(exponent, Libm::pow(self.value(), exponent))
    }

    /// The square root. The value must be positive.
    #[inline]
    pub fn sqrt(self) -> Self {
        self.raised(0.5, sqrt(self.value()))
    }

    /// One over `self`.
    #[inline]
    pub fn recip(self) -> Self {
        self.raised(-1.0, 1.0 / self.value())
    }

    /// The exponential.
    #[inline]
    pub fn exp(self) -> Self {
        self.compose(Self::from_derivatives([Libm::exp(self.value()); N]))
    }

    /// The natural logarithm.
    #[inline]
    pub fn ln(self) -> Self {
        (self.rate() / self).integral(Libm::log(self.value()))
    }

    /// The sine and the cosine.
    #[inline]
    pub fn sin_cos(self) -> (Self, Self) {
        let (sin, cos) = Libm::sincos(self.value());
        let (mut sin, mut cos) = (Self::constant(sin), Self::constant(cos));
        for k in 1..N {
            for i in 1..k + 1 {
                let weight = self.0[i] * (i as Real / k as Real);
                sin.0[k] += weight * cos.0[k - i];
                cos.0[k] -= weight * sin.0[k - i];
            }
        }
        (sin, cos)
    }

    /// The arc tangent.
    #[inline]
    pub fn atan(self) -> Self {
        (self.rate() / (self * self + 1.0)).integral(Libm::atan(self.value()))
    }

    /// The angle of the direction (`x`, `self`).
    #[inline]
    pub fn atan2(self, x: Self) -> Self {
        let rate = (x * self.rate() - self * x.rate()) / (x * x + self * self);
        rate.integral(Libm::atan2(self.value(), x.value()))
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $right:ty, |$a:ident, $b:ident| $body:expr) => {
        impl<const N: usize> $trait<$right> for Jet<N> {
            type Output = Self;
            #[inline]
            fn $method(self, $b: $right) -> Self {
                let $a = self;
                $body
            }
        }
    };
}

#[inline]
fn convolve<const N: usize>(a: Jet<N>, b: Jet<N>) -> Jet<N> {
    let mut out = (b * a.value()).0;
    for i in 1..N {
        for j in 0..N - i {
            out[i + j] += a.0[i] * b.0[j];
        }
    }
    Jet(out)
}

operator!(Add, add, Jet<N>, |a, b| Jet(from_fn(|k| a.0[k] + b.0[k])));
operator!(Sub, sub, Jet<N>, |a, b| Jet(from_fn(|k| a.0[k] - b.0[k])));
operator!(Mul, mul, Jet<N>, |a, b| convolve(a, b));
operator!(Div, div, Jet<N>, |a, b| convolve(a, b.recip()));
operator!(Add, add, Real, |a, b| Jet(from_fn(|k| if k == 0 { a.0[0] + b } else { a.0[k] })));
operator!(Sub, sub, Real, |a, b| a + -b);
operator!(Mul, mul, Real, |a, b| Jet(from_fn(|k| a.0[k] * b)));

impl<const N: usize> Neg for Jet<N> {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        self * -1.0
    }
}
