//! Places along a course, at which obstacles are put and room is looked for.

use sidestep_control::Vector;
use sidestep_geometry::{Course, CourseShape, Path};

/// There is room to fly where this much is left beyond the safety distance, in m.
pub const SPARE: f64 = 0.075;
/// The step of a flood fill, in m.
pub const CELL: f64 = 0.025;
/// Between checkpoints, in m.
pub const SPACING: f64 = 0.1;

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
