//! Whether a course was really flown, from the true trail alone.

use sidestep_control::Vector;
use sidestep_geometry::{Body, Course, CourseShape, Path, Shape};

/// There is room to fly where this much is left beyond the safety distance, in m.
pub const SPARE: f64 = 0.075;
/// Between checkpoints, in m.
pub const SPACING: f64 = 0.1;
/// How near the vehicle must come to a setpoint or to an open path's end, in m.
const AT_GOAL: f64 = 0.05;
/// How near it must come to a checkpoint with no obstacle about, in m.
const ON_PATH: f64 = 0.15;
/// What a detour may keep from an obstacle beyond the safety distance, in m.
const BERTH: f64 = 0.3;
/// The vehicle must travel this share of the length of path that has room.
const TRAVEL_SHARE: f64 = 0.9;
/// How long a moving obstacle counts as being where it was, or will be, in s.
const LINGERING: f64 = 2.0;

#[derive(Clone, Copy)]
pub enum Checkpoint<'a> {
    OnPath(&'a Path, f64),
    Fixed(Vector),
}

impl Checkpoint<'_> {
    /// In m, at a path time in s.
    pub fn at(&self, time: f64) -> Vector {
        match *self {
            Self::OnPath(path, s) => path.point(s, time),
            Self::Fixed(point) => point,
        }
    }
}

/// Evenly along a curve, or along the straight lines between setpoints.
pub fn along(course: &Course) -> Vec<Checkpoint<'_>> {
    const STEPS: u32 = 4000;
    let dense: Vec<_> = match &course.shape {
        CourseShape::Curve(path) => {
            let (from, to) = path.domain();
            let s = |step| from + (to - from) * f64::from(step) / f64::from(STEPS);
            (0..=STEPS).map(|step| Checkpoint::OnPath(path, s(step))).collect()
        }
        CourseShape::Setpoints { points, .. } => {
            let shares = || (0..STEPS).map(|step| f64::from(step) / f64::from(STEPS));
            let legs = points.windows(2);
            legs.flat_map(|leg| {
                shares().map(|share| Checkpoint::Fixed(leg[0].lerp(&leg[1], share)))
            })
            .collect()
        }
    };
    let (mut last, mut travelled) = (dense[0].at(0.0), SPACING);
    let is_due = |checkpoint: &Checkpoint<'_>| {
        let point = checkpoint.at(0.0);
        travelled += (point - std::mem::replace(&mut last, point)).norm();
        let due = travelled >= SPACING;
        travelled %= SPACING;
        due
    };
    dense.into_iter().filter(is_due).collect()
}

/// The points that must be reached exactly, each with the path time (s) at which it is due.
pub fn goals(course: &Course) -> Vec<(Checkpoint<'_>, f64)> {
    match &course.shape {
        CourseShape::Curve(path) if path.is_closed() => Vec::new(),
        CourseShape::Curve(path) => {
            vec![(Checkpoint::OnPath(path, path.domain().1), path.length() / course.speed)]
        }
        CourseShape::Setpoints { points, hold } => {
            let middles = (0..).map(|index| hold * (f64::from(index) + 0.5));
            points.iter().copied().map(Checkpoint::Fixed).zip(middles).collect()
        }
    }
}

/// How far from a body's centre the shortest way round it lies, in m.
fn girth(shape: &Shape) -> f64 {
    match shape {
        Shape::Sphere { radius } | Shape::Cylinder { radius, .. } => *radius,
        Shape::Box { size } => (size.sum() - size.min() - size.max()) / 2.0,
        Shape::Cloud(_) => unreachable!("the campaign draws solids"),
    }
}

/// The true positions (m) from the start of following, with their path times (s).
pub struct Trail<'a> {
    pub positions: Vec<(f64, Vector)>,
    /// The length of the trail in the `follow` phase, in m.
    pub travelled: f64,
    pub bodies: &'a [Body],
    /// The safety distance, in m.
    pub distance: f64,
    /// Whether a checkpoint with no room to fly is waived.
    pub waives: bool,
}

impl Trail<'_> {
    /// The share of the course that was flown in order: 1 for all of it, or for a whole lap.
    pub fn share_flown(&self, course: &Course) -> f64 {
        let route = match course.shape {
            CourseShape::Curve(_) => along(course),
            CourseShape::Setpoints { .. } => Vec::new(),
        };
        // Among many obstacles the tolerances overlap, and they alone would pass a vehicle at rest.
        let has_room = |point: Vector| {
            let mut fixed = self.bodies.iter().filter(|body| body.velocity == Vector::zeros());
            fixed.all(|body| body.after(0.0).distance(&point) >= self.distance + SPARE)
        };
        let with_room = route.iter().filter(|checkpoint| has_room(checkpoint.at(0.0))).count();
        let travel = self.travelled / (TRAVEL_SHARE * SPACING * with_room as f64);

        let mut marks: Vec<_> = route.into_iter().map(|checkpoint| (checkpoint, false)).collect();
        let goals = goals(course);
        marks.extend(goals.iter().map(|(goal, _)| (*goal, true)));

        // A lap may begin anywhere.
        let beginnings = if goals.is_empty() { marks.len() } else { 1 };
        let mut most = 0;
        for _ in 0..beginnings {
            most = most.max(self.passed(&marks));
            if most == marks.len() {
                break;
            }
            marks.rotate_left(1);
        }
        (most as f64 / marks.len() as f64).min(travel)
    }

    /// How many marks were passed in order. Each says whether it is a goal.
    fn passed(&self, marks: &[(Checkpoint<'_>, bool)]) -> usize {
        let mut ahead = marks.iter().peekable();
        for (time, position) in &self.positions {
            let is_met = |(checkpoint, is_goal): &&(Checkpoint<'_>, bool)| {
                let point = checkpoint.at(*time);
                let miss = (point - position).norm();
                if *is_goal {
                    miss <= AT_GOAL
                } else {
                    miss <= ON_PATH + self.detour(&point, *time)
                }
            };
            while ahead.next_if(is_met).is_some() {}
        }
        marks.len() - ahead.len()
    }

    /// How far from `point` obstacles may push the vehicle, in m. Each allows the way round it,
    /// which fades over twice that length.
    fn detour(&self, point: &Vector, time: f64) -> f64 {
        let allowances = self.bodies.iter().map(|body| {
            let times =
                [-1.0, -0.5, 0.0, 0.5, 1.0].map(|share| (time + share * LINGERING).max(0.0));
            let gaps = times.map(|time| body.after(time).distance(point) - self.distance);
            let gap = gaps.into_iter().fold(f64::INFINITY, f64::min);
            let way_round = girth(&body.shape) + self.distance + BERTH;
            if gap < SPARE && self.waives { f64::INFINITY } else { way_round - gap.max(0.0) / 2.0 }
        });
        allowances.fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use sidestep_geometry::PathSpec;

    use super::*;

    fn share_of_a_circle(bodies: &[Body], position: impl Fn(f64) -> Vector) -> f64 {
        let (x, y, z) = ("cos(s)".into(), "sin(s)".into(), "1".into());
        let course = Course::new(&PathSpec::Parametric { x, y, z, s: [0.0, TAU] }, 1.0).unwrap();
        let times = (0..700).map(|step| f64::from(step) / 100.0);
        let positions: Vec<_> = times.map(|time| (time, position(time))).collect();
        let travelled = positions.windows(2).map(|pair| (pair[1].1 - pair[0].1).norm()).sum();
        Trail { positions, travelled, bodies, distance: 0.1, waives: true }.share_flown(&course)
    }

    #[test]
    fn hovering_going_backwards_or_cutting_inside_is_not_flying_the_path() {
        let circle = |radius: f64, s: f64| Vector::new(radius * s.cos(), radius * s.sin(), 1.0);
        let ball = [Body::fixed(Shape::Sphere { radius: 0.1 }, circle(1.0, 3.0))];
        let bulging =
            |time: f64| circle(1.0 + 0.35 * (-4.0 * (time - 2.0).powi(2)).exp(), time + 1.0);
        assert_eq!(share_of_a_circle(&ball, bulging), 1.0);
        assert!(share_of_a_circle(&[], bulging) < 1.0);
        assert!(share_of_a_circle(&ball, |_| circle(1.0, 0.0)) < 0.1);
        assert!(share_of_a_circle(&ball, |time| circle(1.0, -time)) < 0.5);
        assert!(share_of_a_circle(&ball, |time| circle(0.7, time)) < 0.5);

        let corners = [0.0, 1.0, 2.0, 3.0].map(|quarter| circle(1.6, quarter * TAU / 4.0));
        let crowd = corners.map(|corner| Body::fixed(Shape::Sphere { radius: 0.5 }, corner));
        assert!(share_of_a_circle(&crowd, |time| circle(0.5, time)) < 1.0);
    }
}
