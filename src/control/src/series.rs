//! Power series, for the small arguments that one step has.

/// eˣ. For the share of a time constant that one step is, it takes no call and no table.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    /// Up to this the series is exact to rounding.
    const SMALL: f64 = 0.3;
    const TERMS: [f64; 13] = {
        let (mut terms, mut power) = ([1.0; 13], 1);
        while power < terms.len() {
            terms[power] = terms[power - 1] / power as f64;
            power += 1;
        }
        terms
    };
    if x.abs() < SMALL { polynomial(TERMS, x) } else { libm::exp(x) }
}

/// `coefficients` go from the constant up, and their number is odd.
#[inline(always)]
pub(crate) fn polynomial<const N: usize>(coefficients: [f64; N], x: f64) -> f64 {
    const { assert!(N % 2 == 1) };
    // Horner's rule in x², on pairs of terms that do not wait for each other.
    let mut sum = coefficients[N - 1];
    for pair in (0..N / 2).rev() {
        sum = sum * (x * x) + (coefficients[2 * pair] + coefficients[2 * pair + 1] * x);
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_is_exact_to_rounding() {
        for x in (-1000..1000).map(|thousandths| f64::from(thousandths) / 1000.0) {
            assert!((exp(x) / libm::exp(x) - 1.0).abs() < 5e-16, "{x}");
        }
    }
}
