//! The spline through waypoints.

use proptest::prelude::*;
use sidestep_control::{Curve, Jet, Vector};
use sidestep_geometry::{Path, PathError, PathSpec};

use crate::{curve, seeded};

fn spline(points: &[Vector], closed: bool) -> Result<Path, PathError> {
    curve(&PathSpec::Waypoints { points: points.to_vec(), closed })
}

fn from_leg(point: &Vector, from: &Vector, to: &Vector) -> f64 {
    let leg = to - from;
    (from + leg * (leg.dot(&(point - from)) / leg.norm_squared()).clamp(0.0, 1.0) - point).norm()
}

#[test]
fn two_points_give_a_straight_line_however_often_they_are_repeated() {
    let (a, b) = (Vector::z(), Vector::new(3.0, 4.0, 1.0));
    let path = spline(&[a, a, b, b], false).unwrap();
    assert!((path.length() - 5.0).abs() < 1e-9);
}

#[test]
fn a_closed_path_may_repeat_its_first_point() {
    let corners = [Vector::x(), Vector::y(), Vector::z(), Vector::x()];
    let (with, without) = (spline(&corners, true).unwrap(), spline(&corners[..3], true).unwrap());
    assert_eq!(with.length(), without.length());
}

#[test]
fn too_few_or_bad_points_are_refused() {
    let (a, b) = (Vector::x(), Vector::y());
    assert_eq!(
        spline(&[a, a], false).unwrap_err(),
        PathError::TooFewPoints { needed: 2, found: 1 }
    );
    assert_eq!(spline(&[a, b], true).unwrap_err(), PathError::TooFewPoints { needed: 3, found: 2 });
    assert_eq!(spline(&[a, b * f64::NAN], false).unwrap_err(), PathError::Point { index: 1 });
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_spline_meets_its_points_smoothly_and_keeps_near_its_legs(
        points in prop::collection::vec([-3.0..3.0, -3.0..3.0, 0.0..2.0].prop_map(Vector::from), 3..9),
        closed: bool,
    ) {
        let path = spline(&points, closed).unwrap();
        let derivatives = |s| path.jets(Jet::variable(s), Jet::constant(0.0)).tangent.derivatives();
        for point in &points {
            prop_assert!(path.distance(point, 0.0) < 1e-6);
            let s = path.closest(point, 0.0);
            for (before, after) in derivatives(s - 1e-7).iter().zip(derivatives(s + 1e-7)) {
                prop_assert!((before - after).norm() < 1e-3 * (1.0 + after.norm()));
            }
        }
        let legs = points.iter().zip(points.iter().cycle().skip(1));
        let legs: Vec<_> = legs.take(points.len() - usize::from(!closed)).collect();
        for point in path.outline(0.0) {
            prop_assert!(legs.iter().any(|(from, to)| from_leg(&point, from, to) < 0.11));
        }
    }
}
