use crate::double::maths::model::margin::Margin;
use crate::{Lateness, Vector};

/// After ten seconds in which each step finds the velocity `surprise` (m/s) off, in turns.
fn margin(stated_error: f64, surprise: f64, bias: f64) -> f64 {
    let mut margin = Margin::new(stated_error, 6.0);
    let link = Lateness { elapsed: 0.01, delay: 0.03, loss: 0.0, agility: 1.0 };
    let still = [Vector::zeros(); 4];
    let values = (0..1000).map(|step| {
        let mut believed = still;
        believed[1].x = if step / 50 % 2 == 0 { surprise } else { -surprise };
        margin.expect(still, Vector::zeros());
        margin.update(believed, &(Vector::x() * bias), &link)
    });
    values.fold(0.0, |_, last| last)
}

#[test]
fn it_covers_the_stated_error() {
    assert!((margin(0.04, 0.0, 0.0) - margin(0.0, 0.0, 0.0) - 0.04).abs() < 1e-9);
}

#[test]
fn it_grows_when_predictions_miss() {
    assert!(margin(0.005, 0.004, 0.0) > margin(0.005, 0.0, 0.0) + 0.015);
}

#[test]
fn a_biased_velocity_casts_doubt_on_the_position() {
    assert!((margin(0.005, 0.0, 0.1) - margin(0.025, 0.0, 0.0)).abs() < 1e-6);
}
