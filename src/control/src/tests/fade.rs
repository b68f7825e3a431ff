use crate::{Jet, coast, fade};

#[test]
fn a_fading_signal_adds_up_to_its_coast() {
    let mut signal = Jet::from_derivatives([1.0, -2.0, 30.0, 100.0]);
    let (expected, mut sum) = (coast(signal), 0.0);
    for _ in 0..6000 {
        sum += signal.integral(0.0).at(0.001);
        signal = fade(signal, 0.001);
    }
    assert!((sum - expected).abs() < 1e-7, "{sum} against {expected}");
}
