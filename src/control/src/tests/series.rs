use crate::exp;

#[test]
fn the_exponential_is_exact_to_rounding() {
    for x in (-1000..1000).map(|thousandths| f64::from(thousandths) / 1000.0) {
        assert!((exp(x) / libm::exp(x) - 1.0).abs() < 5e-16, "{x}");
    }
}
