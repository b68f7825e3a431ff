//! Paths that say when the vehicle is to be at each of their points.

use sidestep_control::Vector;

use super::course::check_points;
use super::piecewise::{self, Piecewise};
use super::{Course, CourseShape, Path, PathError, Piece, SAME_POINT, TIME_MAX, Timing, spline};

/// Waypoints that are at least this far apart in time, in s, are goals to stop at. Closer ones are
/// samples of a continuous motion.
const GOALS_APART: f64 = 0.999;
/// The least time between the samples that are used, in s. Between closer ones, the rounding of a
/// file looks like a violent motion.
const SAMPLES_APART: f64 = 0.099;

impl Course {
    /// A course along `pieces`, moved by `position` (m), that keeps their timing. `yaw` has the
    /// coefficients for each piece, or is empty. `speed` (m/s) is for flying off the path.
    #[doc(hidden)]
    pub fn timed(
        pieces: &[Piece],
        position: &Vector,
        yaw: &[[f64; 8]],
        speed: f64,
    ) -> Result<Self, PathError> {
        if !(speed.is_finite() && speed > 0.0) {
            return Err(PathError::Speed(speed));
        }
        piecewise::check(pieces)?;
        let mut pieces = joined(pieces);
        pieces.iter_mut().for_each(|piece| piece.coefficients[0] += position);
        let turn = |(piece, yaw): (&Piece, &[f64; 8])| Piece {
            coefficients: yaw.map(|coefficient| Vector::x() * coefficient),
            ..*piece
        };
        let turns: Vec<_> = pieces.iter().zip(yaw).map(turn).collect();
        let yaw = (!yaw.is_empty()).then(|| piecewise::check(&turns)).transpose()?;
        let pieces = Piecewise::new(pieces);
        if pieces.domain().1 > TIME_MAX {
            return Err(PathError::Duration(pieces.domain().1));
        }
        let timing = Timing { position: pieces.clone(), yaw: yaw.map(|()| Piecewise::new(turns)) };
        Ok(Self { shape: CourseShape::Curve(Path::timed(pieces, timing)?), speed })
    }

    /// A course that is at each of `points` at its entry of `times` (s), and waits at the first
    /// until then. `speed` (m/s) is for flying off the path.
    #[doc(hidden)]
    pub fn timed_waypoints(
        points: &[Vector],
        times: &[f64],
        speed: f64,
    ) -> Result<Self, PathError> {
        check_points(points)?;
        let mut knots = vec![(0.0, points[0])];
        for (index, point) in points.iter().enumerate() {
            let in_order = |time: &&f64| **time >= 0.0 && (index == 0 || **time > times[index - 1]);
            knots.push((
                *times.get(index).filter(in_order).ok_or(PathError::Time { index })?,
                *point,
            ));
        }
        let last = knots[points.len()];
        if !(last.0 > 0.0 && last.0 <= TIME_MAX) {
            return Err(PathError::Duration(last.0));
        }
        knots.dedup_by(|knot, kept| knot.0 - kept.0 < SAMPLES_APART);
        // The last knot that was kept is `last`, or is too near to it.
        knots.truncate(knots.len().max(2) - 1);
        knots.push(last);
        Self::timed(&through(&knots), &Vector::zeros(), &[], speed)
    }
}

/// The pieces, with each gap between two closed by bending the later one. An extra piece across the
/// gap would change the timing.
fn joined(pieces: &[Piece]) -> Vec<Piece> {
    /// From 1 at 0 to 0 at 1, with three derivatives that vanish at both.
    const FADE: [f64; 8] = [1.0, 0.0, 0.0, 0.0, -35.0, 84.0, -70.0, 20.0];
    let mut all = pieces.to_vec();
    for (before, piece) in pieces.iter().zip(&mut all[1..]) {
        if before.gap_to(piece).is_some() {
            let jump = before.point(before.duration) - piece.point(0.0);
            for ((power, share), coefficient) in (0..).zip(FADE).zip(&mut piece.coefficients) {
                *coefficient += jump * (share / piece.duration.powi(power));
            }
        }
    }
    all
}

/// The motion through two or more points at rising times. It rests at its ends, at each goal, and
/// where it stays at a point.
fn through(knots: &[(f64, Vector)]) -> Vec<Piece> {
    let points: Vec<_> = knots.iter().map(|knot| knot.1).collect();
    let durations: Vec<_> = knots.windows(2).map(|leg| leg[1].0 - leg[0].0).collect();
    let stands_alone = |leg: usize| {
        durations[leg] >= GOALS_APART || (points[leg + 1] - points[leg]).norm() < SAME_POINT
    };
    spline::quintics(&points, &durations, |index| {
        index == 0 || index == durations.len() || stands_alone(index - 1) || stands_alone(index)
    })
}
