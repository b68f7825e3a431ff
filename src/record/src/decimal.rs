//! Numbers as decimal text, by integer arithmetic. A record has some 3,500 numbers for each
//! second of flight, and `format!` would cost more than simulating that second.

use std::io::Write;

/// Appends a finite `value`, rounded to `decimals` places (at most 9), without trailing zeros.
pub fn push(text: &mut Vec<u8>, value: f64, decimals: usize) {
    const POWERS: [f64; 10] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];
    const EXACT_BELOW: f64 = (1u64 << 53) as f64;
    let scaled = value.abs() * POWERS[decimals] + 0.5;
    if scaled >= EXACT_BELOW {
        write!(text, "{value:e}").expect("a vector takes any text");
        return;
    }
    let mut rest = scaled as u64;
    if value < 0.0 && rest != 0 {
        text.push(b'-');
    }
    let mut digits = [b'0'; 17];
    let mut first = digits.len();
    while rest != 0 {
        first -= 1;
        digits[first] += (rest % 10) as u8;
        rest /= 10;
    }
    let point = digits.len() - decimals;
    text.extend_from_slice(&digits[first.min(point - 1)..point]);
    if let Some(last) = digits[point..].iter().rposition(|&digit| digit != b'0') {
        text.push(b'.');
        text.extend_from_slice(&digits[point..=point + last]);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn text(value: f64, decimals: usize) -> String {
        let mut bytes = Vec::new();
        super::push(&mut bytes, value, decimals);
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn carries_leading_zeros_and_signs_are_not_lost() {
        assert_eq!(text(0.99999, 3), "1");
        assert_eq!(text(-0.0042, 6), "-0.0042");
        assert_eq!(text(-0.0000001, 6), "0");
        assert_eq!(text(120.0, 0), "120");
        assert_eq!(text(-1e300, 6), "-1e300");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]
        #[test]
        fn the_standard_parser_reads_the_same_number(
            mantissa in -1.0..1.0, exponent in -12..20, decimals in 0..=9usize
        ) {
            let value = mantissa * 10f64.powi(exponent);
            let read: f64 = text(value, decimals).parse().unwrap();
            let allowed = 0.5 * 10f64.powi(-(decimals as i32)) + 1e-15 * value.abs();
            prop_assert!((read - value).abs() <= allowed, "{value} became {read}");
        }
    }
}
