use std::f64::consts::{PI, TAU};

use sidestep_control::Vector;
use sidestep_geometry::{Course, CourseShape, PathSpec};
use sidestep_pilot::{Airframe, Plan, Settings};

use super::smoothed;

const CELL: f64 = 0.05;

/// The cells along the curve that `point` runs through from 0 to 1, with or without `diagonals`.
fn staircase(point: impl Fn(f64) -> Vector, diagonals: bool) -> Vec<Vector> {
    let mut cells: Vec<Vector> = Vec::new();
    for share in (0..=20_000).map(|index| f64::from(index) / 20_000.0) {
        let cell = (point(share) / CELL).map(f64::round);
        match cells[..] {
            [.., last] if last == cell => continue,
            [.., before, _] if diagonals && (cell - before).amax() == 1.0 => _ = cells.pop(),
            [.., last] if !diagonals && (cell - last).norm() > 1.0 => {
                cells.push(Vector::new(cell.x, last.y, last.z));
            }
            _ => {}
        }
        cells.push(cell);
    }
    cells.into_iter().map(|cell| cell * CELL).collect()
}

/// The course that is flown for `poses`, once it is known to keep their ends and to pass each
/// within so many `cells`.
fn course(poses: &[Vector], speed: f64, cells: f64) -> Course {
    let points = smoothed(poses).unwrap_or(poses.to_vec());
    assert_eq!((points.first(), points.last()), (poses.first(), poses.last()));
    let course = Course::new(&PathSpec::Waypoints { points, closed: false }, speed).unwrap();
    let CourseShape::Curve(path) = &course.shape else { panic!("waypoints make a curve") };
    let farthest = poses.iter().map(|pose| path.distance(pose, 0.0)).fold(0.0, f64::max);
    assert!(farthest < cells * CELL, "a pose is missed by {farthest} m");
    course
}

/// Holds the grid plans of the curve with these expressions for x and y to its own time.
fn assert_as_fast(x: String, y: String) {
    let spec = PathSpec::Parametric { x, y, z: "1".into(), s: [0.0, 1.0] };
    let mut settings = Settings::default();
    settings.airframe = Airframe::CF21_BRUSHLESS;
    let time = |course| Plan::new(course, &settings).time();
    for speed in [0.3, 1.0, 2.0, 3.0] {
        let smooth = Course::new(&spec, speed).unwrap();
        let CourseShape::Curve(path) = &smooth.shape else { panic!("expressions make a curve") };
        for diagonals in [false, true] {
            let poses = staircase(|share| path.point(share, 0.0), diagonals);
            let ratio = time(course(&poses, speed, 1.1)) / time(smooth.clone());
            assert!(ratio <= 1.2, "{ratio} at {speed} m/s, diagonals {diagonals}: {spec:?}");
        }
    }
}

#[test]
fn a_staircase_at_any_angle_is_flown_as_fast_as_its_line() {
    for degrees in [0, 1, 2, 3, 5, 8, 14, 22, 30, 37, 43, 45, 47, 63, 88, 100, 200, 317] {
        for length in [1.0, 4.0] {
            let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
            let along = |start, part: f64| format!("{start} + s * ({:.6})", length * part);
            assert_as_fast(along(0.013, cos), along(-0.021, sin));
        }
    }
}

#[test]
fn a_staircase_round_an_arc_is_flown_as_fast_as_the_arc() {
    for radius in [0.5, 1.0, 2.0, 5.0] {
        for (from, sweep) in [(0.0, PI / 2.0), (0.4, PI), (2.0, 0.9 * TAU)] {
            let wave = |name| format!("0.01 + {radius} * {name}({from} + {sweep} * s)");
            assert_as_fast(wave("cos"), wave("sin"));
        }
    }
    assert_as_fast("6 * s".into(), "0.5 * sin(12 * s)".into());
}

#[test]
fn a_real_corner_is_kept_and_its_legs_stay_straight() {
    // The spline drops some of the points that crowd at the tip of a hairpin.
    for (end, cells) in [([2.0, 2.0], 1.1), ([4.0, 2.0], 1.1), ([0.0, 1.0], 1.3), ([0.0, 0.0], 1.3)]
    {
        let corners = [[0.0, 0.0], [2.0, 0.0], end].map(|[x, y]| Vector::new(x, y, 0.7));
        let point = |share: f64| match 2.0 * share {
            first @ ..1.0 => corners[0].lerp(&corners[1], first),
            second => corners[1].lerp(&corners[2], second - 1.0),
        };
        let poses = staircase(point, true);
        course(&poses, 1.0, cells);
        for point in smoothed(&poses).unwrap() {
            assert!(poses.iter().any(|pose| (pose - point).norm() < 1.3 * CELL), "{point}");
            assert_eq!(point.z, poses[0].z);
        }
    }
}

#[test]
fn what_is_no_staircase_is_left_as_it_is() {
    let on_circle = |angle: f64| Vector::new(angle.cos(), angle.sin(), 1.0);
    let smooth: Vec<_> = (0..60).map(|step| on_circle(CELL * f64::from(step))).collect();
    let sparse =
        [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [2.0, 1.0]].map(|[x, y]| Vector::new(x, y, 1.0));
    assert_eq!(smoothed(&smooth), None);
    assert_eq!(smoothed(&sparse), None);
    assert_eq!(smoothed(&[]), None);
    assert_eq!(smoothed(&[Vector::z(); 9]), None);
    for wild in [f64::NAN, f64::INFINITY, 1e300] {
        let mut poses = staircase(|share| Vector::new(share, 0.3 * share, 1.0), false);
        poses[7].x = wild;
        assert_eq!(smoothed(&poses), None);
    }
}
