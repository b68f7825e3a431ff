//! The published law against an independent implementation by automatic differentiation: 36 states
//! on three paths, twelve for each case of the safety filter.
//!
//! In `vectors.json`, quaternions are w, x, y, z; `points` are at the state's time; `A` and `B` are
//! (torque x, y, z, thrust); `case` is 0 nominal, 1 barrier, 2 barrier and circulation.
#![allow(clippy::duplicate_mod, reason = "`law` is compiled once for each precision")]

use std::f64::consts::TAU;

use serde_json::Value;
use sidestep_geometry::{Course, CourseShape, Path, PathSpec};

#[path = "."]
mod double {
    use sidestep_control as control;
    type Real = f64;
    pub mod law;
}

#[path = "."]
mod single {
    use sidestep_control::single as control;
    type Real = f32;
    pub mod law;
}

fn path(case: &Value) -> Path {
    let [x, y, z] = ["x", "y", "z"].map(|axis| case["path"][axis].as_str().unwrap().to_owned());
    let course = Course::new(&PathSpec::Parametric { x, y, z, s: [0.0, TAU] }, 1.0).unwrap();
    let CourseShape::Curve(path) = course.shape else { unreachable!() };
    path
}

/// The largest relative error of any value that `evaluate` gives, and what it is of.
fn worst_error<Real: Into<f64> + Copy>(
    evaluate: impl Fn(&Value) -> Vec<(&'static str, Vec<Real>)>,
) -> (f64, String) {
    let cases: Vec<Value> = serde_json::from_str(include_str!("vectors.json")).unwrap();
    assert_eq!(cases.len(), 36);
    let mut worst = (0.0, String::new());
    for (index, case) in cases.iter().enumerate() {
        let values = evaluate(case);
        assert_eq!(values.len(), case["expected"].as_object().unwrap().len());
        for (name, ours) in values {
            let theirs = double::law::numbers(&case["expected"][name]);
            assert_eq!(ours.len(), theirs.len());
            let error: f64 = ours.iter().zip(&theirs).map(|(&a, b)| (a.into() - b).powi(2)).sum();
            let size: f64 = theirs.iter().map(|b| b * b).sum();
            assert!(error.is_finite(), "state {index}, {name}");
            if error.sqrt() > worst.0 * size.sqrt() {
                worst = ((error / size).sqrt(), format!("state {index}, {name}"));
            }
        }
    }
    println!("at worst {:.1e}: {}", worst.0, worst.1);
    worst
}

#[test]
fn the_published_law_matches_every_reference_value() {
    let (error, place) = worst_error(double::law::evaluate);
    assert!(error <= 1e-7, "{place}");
}

#[test]
fn in_single_precision_it_matches_them_to_a_thousandth() {
    let (error, place) = worst_error(single::law::evaluate);
    assert!(error <= 1e-3, "{place}");
}
