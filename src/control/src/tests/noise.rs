use crate::Vector;
use crate::double::maths::model::noise::Noise;

/// Evenly spread, with a variance of one.
fn draws() -> impl FnMut() -> Vector {
    let mut state = 1_u64;
    move || {
        Vector::from_fn(|_, _| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            ((state >> 11) as f64 / (1_u64 << 53) as f64 - 0.5) * libm::sqrt(12.0)
        })
    }
}

#[test]
fn white_noise_is_not_taken_for_a_wander_nor_the_reverse() {
    let (mut draw, mut last) = (draws(), Vector::zeros());
    let (mut white, mut walk) = (Noise::default(), Noise::default());
    for _ in 0..1000 {
        let value = draw();
        white.observe(value - core::mem::replace(&mut last, value), 0.01);
        walk.observe(value, 0.01);
    }
    assert!((white.white() - 1.0).abs() < 0.25 && white.wander() < 25.0);
    assert!(walk.white() < 0.15 && (walk.wander() - 100.0).abs() < 30.0);
}
