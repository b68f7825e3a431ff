//! From a path's description to something that can be flown.

use sidestep_control::Vector;

use super::form::Formula;
use super::piecewise::Piecewise;
use super::{POINTS_MAX, Path, PathError, Piece, spline, within_reach};

/// A path as plain data. Positions are in m, in the world frame.
#[derive(Clone, Debug, PartialEq)]
pub enum PathSpec {
    /// Expressions in the parameter `s` and the time `t` (s).
    Parametric {
        /// The expression for x.
        x: String,
        /// The expression for y.
        y: String,
        /// The expression for z.
        z: String,
        /// The first and the last value of `s`.
        s: [f64; 2],
    },
    /// A spline through points.
    Waypoints {
        /// In the order of flight.
        points: Vec<Vector>,
        /// Whether the last point leads back to the first.
        closed: bool,
    },
    /// Crazyswarm2's polynomials. Their time is the parameter `s`.
    Polynomial {
        /// In the order of flight.
        pieces: Vec<Piece>,
        /// Added to every point.
        position: Vector,
    },
    /// Points to hover at, one after the other.
    Setpoints {
        /// In the order of flight.
        points: Vec<Vector>,
        /// The time for each, in s.
        hold: f64,
    },
}

/// A checked path, and the speed to fly it at.
///
/// ```
/// use sidestep_geometry::{Course, CourseShape, PathSpec};
/// let (x, y, z) = ("cos(s)".into(), "sin(s)".into(), "1".into());
/// let course = Course::new(&PathSpec::Parametric { x, y, z, s: [0.0, 6.28] }, 0.3).unwrap();
/// assert!(matches!(course.shape, CourseShape::Curve(path) if path.is_closed()));
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Course {
    /// Where to fly.
    pub shape: CourseShape,
    /// In m/s.
    pub speed: f64,
}

/// Where a course leads.
#[derive(Clone, Debug)]
pub enum CourseShape {
    /// Along a curve.
    Curve(Path),
    /// To one point after another.
    Setpoints {
        /// In m. Never empty.
        points: Vec<Vector>,
        /// The time for each, in s.
        hold: f64,
    },
}

impl Course {
    /// Checks and builds a course, to be flown at `speed` (m/s). How a path moves is left to
    /// [`Self::check_motion`].
    pub fn new(spec: &PathSpec, speed: f64) -> Result<Self, PathError> {
        if !(speed.is_finite() && speed > 0.0) {
            return Err(PathError::Speed(speed));
        }
        Ok(Self { shape: shape(spec)?, speed })
    }

    /// Where it begins at time zero, in m.
    #[doc(hidden)]
    pub fn first_point(&self) -> Vector {
        match &self.shape {
            CourseShape::Curve(path) => path.point(path.domain().0, 0.0),
            CourseShape::Setpoints { points, .. } => points[0],
        }
    }

    /// Refuses a path that, within `duration` (s), stops being finite or moves sideways as fast as
    /// the vehicle flies.
    pub fn check_motion(&self, duration: f64) -> Result<(), PathError> {
        let CourseShape::Curve(path) = &self.shape else { return Ok(()) };
        match path.fastest_drift(duration)? {
            (drift, t) if drift >= self.speed => {
                Err(PathError::MovesTooFast { drift, t, speed: self.speed })
            }
            _ => Ok(()),
        }
    }
}

fn shape(spec: &PathSpec) -> Result<CourseShape, PathError> {
    let path = match spec {
        PathSpec::Parametric { x, y, z, s: [from, to] } => {
            let form = Formula::parse([x, y, z])?;
            if !(from < to && (to - from).is_finite()) {
                return Err(PathError::Range { from: *from, to: *to });
            }
            Path::recognising_closure(form, (*from, *to))?
        }
        PathSpec::Waypoints { points, closed } => {
            check_points(points)?;
            let pieces = spline::through(points, *closed)?;
            let domain = pieces.domain();
            Path::new(Formula::Pieces(pieces), domain, *closed)?
        }
        PathSpec::Polynomial { pieces, position } => {
            let pieces = Piecewise::checked(pieces, position)?;
            let domain = pieces.domain();
            Path::recognising_closure(Formula::Pieces(pieces), domain)?
        }
        PathSpec::Setpoints { points, hold } => {
            check_points(points)?;
            if !(hold.is_finite() && *hold >= 0.0) {
                return Err(PathError::Hold(*hold));
            }
            return Ok(CourseShape::Setpoints { points: points.clone(), hold: *hold });
        }
    };
    Ok(CourseShape::Curve(path))
}

pub(super) fn check_points(points: &[Vector]) -> Result<(), PathError> {
    if points.is_empty() {
        return Err(PathError::TooFewPoints { needed: 1, found: 0 });
    }
    if points.len() > POINTS_MAX {
        return Err(PathError::TooManyPoints(points.len()));
    }
    match points.iter().position(|point| !within_reach(point)) {
        Some(index) => Err(PathError::Point { index }),
        None => Ok(()),
    }
}
