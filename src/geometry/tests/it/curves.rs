//! Closure, length, motion and the closest point of a parametric curve.

use std::f64::consts::{PI, TAU};

use proptest::prelude::*;
use sidestep_control::{Curve, Jet, Vector};
use sidestep_geometry::{Course, PathError, PathSpec};

use crate::{parametric, seeded};

const CIRCLE: [&str; 3] = ["cos(s)", "sin(s)", "1"];
const KNOT: [&str; 3] =
    ["(0.25 + 0.1*cos(3*s))*cos(2*s)", "(0.25 + 0.1*cos(3*s))*sin(2*s)", "0.8 + 0.15*sin(3*s)"];

#[test]
fn a_rounded_period_still_closes_a_path() {
    for end in [TAU, TAU - 0.003, 6.3] {
        let path = parametric(CIRCLE, [0.0, end]).unwrap();
        assert!(path.is_closed() && (path.length() - TAU).abs() < 1e-3, "{end}");
        assert!((path.point(1.0 + 5.0 * TAU, 0.0) - path.point(1.0, 0.0)).norm() < 1e-6);
    }
}

#[test]
fn a_path_that_comes_back_at_an_angle_is_open_and_rests_at_its_ends() {
    let petal = parametric(["sin(s)", "sin(2*s)", "1"], [0.0, PI]).unwrap();
    assert!(!petal.is_closed());
    assert_eq!(petal.point(9.0, 0.0), petal.point(PI, 0.0));
}

#[test]
fn a_curve_that_the_law_cannot_follow_is_refused() {
    let refusal = |y: &str| parametric(["s", y, "1"], [-1.0, 1.1]).unwrap_err();
    assert!(matches!(refusal("sqrt(s)"), PathError::NotFinite { .. }));
    assert!(matches!(refusal("sqrt(s^2)"), PathError::NotSmooth { s } if s.abs() < 1e-3));
    assert!(matches!(refusal("atan2(s, -1)"), PathError::NotSmooth { .. }));
    assert!(matches!(refusal("1/s"), PathError::OutOfReach { .. }));
    assert_eq!(refusal(&["sin(3000*s)"; 100].join("+")), PathError::TooIntricate);
    assert_eq!(parametric(["1", "t", "1"], [0.0, 1.0]).unwrap_err(), PathError::NoLength);
    assert!(matches!(parametric(CIRCLE, [0.0, f64::NAN]), Err(PathError::Range { .. })));
}

#[test]
fn only_motion_across_the_path_counts_as_drift() {
    let motion = |axes: [&str; 3]| {
        let [x, y, z] = axes.map(String::from);
        Course::new(&PathSpec::Parametric { x, y, z, s: [0.0, TAU] }, 0.3)?.check_motion(10.0)
    };
    assert_eq!(motion(["cos(s + 5*t)", "sin(s + 5*t)", "1 + 0.29*t"]), Ok(()));
    let rising = motion(["cos(s)", "sin(s)", "1 + 0.02*t^2"]);
    assert!(
        matches!(rising, Err(PathError::MovesTooFast { drift, .. }) if (drift - 0.4).abs() < 1e-9)
    );
}

#[test]
fn a_moving_path_has_both_partial_derivatives() {
    let path = parametric(["s*t", "s + t^2", "1"], [0.0, 5.0]).unwrap();
    // Along s = 2 + τ and t = 3 + τ.
    let jets = path.jets(Jet::variable(2.0), Jet::variable(3.0));
    assert_eq!(jets.point.derivatives().map(|rate| rate.x), [6.0, 5.0, 2.0, 0.0]);
    assert_eq!(jets.tangent.derivatives().map(|rate| rate.x), [3.0, 1.0, 0.0, 0.0]);
    assert_eq!(jets.drift.derivatives().map(|rate| rate.y), [6.0, 2.0, 0.0, 0.0]);
}

#[test]
fn the_centre_of_a_circle_has_a_closest_point() {
    let path = parametric(CIRCLE, [0.0, TAU]).unwrap();
    assert!((0.0..=TAU).contains(&path.closest(&Vector::z(), 0.0)));
    assert!((path.distance(&Vector::z(), 0.0) - 1.0).abs() < 1e-12);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn no_sample_of_the_knot_is_nearer_than_its_closest_point(
        point in [-0.5..0.5, -0.5..0.5, 0.5..1.1].prop_map(Vector::from),
        moving: bool,
    ) {
        let z = if moving { format!("{} + t/50", KNOT[2]) } else { KNOT[2].into() };
        let path = parametric([KNOT[0], KNOT[1], &z], [0.0, TAU]).unwrap();
        let distance = |s| (path.point(s, 2.0) - point).norm();
        let sampled = (0..2000).map(|i| distance(TAU * f64::from(i) / 2000.0)).fold(9.0, f64::min);
        prop_assert!(path.distance(&point, 2.0) <= sampled + 2e-4);
        prop_assert!((distance(path.closest(&point, 2.0)) - path.distance(&point, 2.0)).abs() < 1e-9);
    }
}
