//! Power series, for the small arguments that one step has.

use super::{Libm, Real};

/// eˣ. For the share of a time constant that one step is, it takes no call and no table.
#[inline(always)]
pub fn exp(x: Real) -> Real {
    /// Up to this the series is exact to rounding.
    const SMALL: Real = 0.3;
    const TERMS: [Real; 13] = {
        let (mut terms, mut power) = ([1.0; 13], 1);
        while power < terms.len() {
            terms[power] = terms[power - 1] / power as Real;
            power += 1;
        }
        terms
    };
    if x.abs() < SMALL { polynomial(TERMS, x) } else { Libm::exp(x) }
}

/// `coefficients` go from the constant up, and their number is odd.
#[inline(always)]
pub(crate) fn polynomial<const N: usize>(coefficients: [Real; N], x: Real) -> Real {
    const { assert!(N % 2 == 1) };
    // Horner's rule in x², on pairs of terms that do not wait for each other.
    let mut sum = coefficients[N - 1];
    for pair in (0..N / 2).rev() {
        sum = sum * (x * x) + (coefficients[2 * pair] + coefficients[2 * pair + 1] * x);
    }
    sum
}
