//! A quintic spline through waypoints: the curve of least jerk, by chord length. It has the four
//! continuous derivatives that the law needs.
//!
//! Such a spline swings wide where a long leg meets a sharp turn. There it is pinned to the middle
//! of the straight line between its knots and fitted again, until it keeps close to every leg.

use nalgebra::{Matrix2, Matrix2x3, Vector2};
use sidestep_control::Vector;

use super::closest::project;
use super::piecewise::Piecewise;
use super::{POINTS_MAX, PathError, Piece, SAME_POINT};

/// How far the spline may swing from the straight line between two waypoints, in m.
const SWING_MAX: f64 = 0.1;
/// The same, as a share of that line's length.
const SWING_SHARE_MAX: f64 = 0.25;
/// The least distance between the waypoints that are used, in m. A spline through the noise of a
/// recorded path has bends that nothing can fly.
const SPACING_MIN: f64 = 0.049;
/// Each fit halves the legs that swing, so this reaches from the longest leg to the shortest.
const FITS_MAX: usize = 30;
/// The most waypoints and pins together.
const KNOTS_MAX: usize = 2 * POINTS_MAX;
/// A closed spline is fitted as an open one that runs this many knots past each end. A knot's
/// influence more than halves with each knot, so the result is exact to the last bit.
const OVERLAP: usize = 64;

#[derive(Clone, Copy)]
struct Knot {
    point: Vector,
    /// How far the piece that starts here may swing, in m.
    swing_max: f64,
}

/// The spline through finite `points`. Of those that crowd each other, it takes only some.
pub(super) fn through(points: &[Vector], closed: bool) -> Result<Piecewise, PathError> {
    let points = distinct(points, closed);
    let needed = if closed { 3 } else { 2 };
    if points.len() < needed {
        return Err(PathError::TooFewPoints { needed, found: points.len() });
    }
    let knot = |(point, next): (&Vector, &Vector)| Knot {
        point: *point,
        swing_max: SWING_MAX.min(SWING_SHARE_MAX * (next - point).norm()),
    };
    let mut knots: Vec<_> = points.iter().zip(points.iter().cycle().skip(1)).map(knot).collect();
    for _ in 0..FITS_MAX {
        let pieces = fit(&knots, closed);
        let pinned = pin(&knots, &pieces);
        if pinned.len() == knots.len() {
            return Ok(Piecewise::new(pieces));
        }
        if pinned.len() > KNOTS_MAX {
            break;
        }
        knots = pinned;
    }
    Err(PathError::TooIntricate)
}

fn distinct(points: &[Vector], closed: bool) -> Vec<Vector> {
    let length: f64 = points.windows(2).map(|leg| (leg[1] - leg[0]).norm()).sum();
    let spacing = SPACING_MIN.min(length / 8.0).max(SAME_POINT);
    let crowd = |a: &Vector, b: &Vector| (a - b).norm() < spacing;
    let (last, mut points) = (points.last().copied(), points.to_vec());
    points.dedup_by(|a, b| crowd(a, b));
    while closed && points.len() > 1 && crowd(&points[0], &points[points.len() - 1]) {
        points.pop();
    }
    if let (false, Some(last), [_, .., end]) = (closed, last, &mut points[..]) {
        *end = last;
    }
    points.dedup_by(|a, b| (*a - *b).norm() < SAME_POINT);
    points
}

/// The knots, with one more in the middle of each piece that swings too far.
fn pin(knots: &[Knot], pieces: &[Piece]) -> Vec<Knot> {
    const PROBES: usize = 8;
    const HEADROOM: f64 = 0.95; // for a peak between two probes
    let mut pinned = Vec::with_capacity(knots.len());
    for (index, knot) in knots.iter().enumerate() {
        pinned.push(*knot);
        let Some(piece) = pieces.get(index) else { break };
        let next = knots[(index + 1) % knots.len()].point;
        let swings = (1..PROBES).any(|probe| {
            let point = piece.point(piece.duration * probe as f64 / PROBES as f64);
            project(&point, &knot.point, &next).1.sqrt() > HEADROOM * knot.swing_max
        });
        if swings {
            pinned.push(Knot { point: 0.5 * (knot.point + next), ..*knot });
        }
    }
    pinned
}

fn fit(knots: &[Knot], closed: bool) -> Vec<Piece> {
    let count = knots.len();
    let (overlap, pieces) = if closed { (OVERLAP, count) } else { (0, count - 1) };
    let first = count - overlap % count;
    let points: Vec<_> =
        (0..=pieces + 2 * overlap).map(|index| knots[(first + index) % count].point).collect();
    let chords: Vec<_> = points.windows(2).map(|leg| (leg[1] - leg[0]).norm()).collect();
    let mut all = quintics(&points, &chords, |_| false);
    all.drain(overlap..overlap + pieces).collect()
}

/// The spline of least jerk through two or more `points`, whose pieces have these `durations`. It
/// comes to rest at each point whose index it `stops` at.
pub(super) fn quintics(
    points: &[Vector],
    durations: &[f64],
    stops: impl Fn(usize) -> bool,
) -> Vec<Piece> {
    let slopes = least_jerk(points, durations, stops);
    let legs = points.windows(2).zip(durations).zip(slopes.windows(2));
    legs.map(|((ends, &duration), slopes)| hermite([ends[0], ends[1]], duration, slopes)).collect()
}

/// The first and the second derivative at each point, as rows, that minimise the integral of the
/// squared third derivative, with no bend at the ends. The system is block tridiagonal and
/// positive definite, so one sweep each way solves it.
fn least_jerk(
    points: &[Vector],
    durations: &[f64],
    stops: impl Fn(usize) -> bool,
) -> Vec<Matrix2x3<f64>> {
    let last = points.len() - 1;
    let mut diagonal = vec![Matrix2::zeros(); last + 1];
    let mut upper = vec![Matrix2::zeros(); last];
    let mut right = vec![Matrix2x3::zeros(); last + 1];
    for (index, ends) in points.windows(2).enumerate() {
        let chord = (ends[1] - ends[0]).transpose();
        let [h1, h2, h3, h4] = [1, 2, 3, 4].map(|power| durations[index].powi(-power));
        // An end's second derivative is cut off from the rest, and so comes out as zero.
        let [a, b] = [index != 0, index + 1 != last].map(f64::from);
        diagonal[index] += Matrix2::new(192.0 * h3, 36.0 * h2 * a, 36.0 * h2 * a, 9.0 * h1);
        diagonal[index + 1] += Matrix2::new(192.0 * h3, -36.0 * h2 * b, -36.0 * h2 * b, 9.0 * h1);
        upper[index] = Matrix2::new(168.0 * h3, -24.0 * h2 * b, 24.0 * h2 * a, -3.0 * h1 * a * b);
        right[index] += Vector2::new(360.0 * h4, 60.0 * h3 * a) * chord;
        right[index + 1] += Vector2::new(360.0 * h4, -60.0 * h3 * b) * chord;
    }
    for index in 0..=last {
        // A zero here holds both derivatives at zero, and passes nothing on to the neighbours.
        let inverse = diagonal[index].try_inverse().filter(|_| !stops(index)).unwrap_or_default();
        let solved = inverse * right[index];
        right[index] = solved;
        if index < last {
            let lower = upper[index].transpose();
            upper[index] = inverse * upper[index];
            diagonal[index + 1] -= lower * upper[index];
            right[index + 1] -= lower * solved;
        }
    }
    for index in (0..last).rev() {
        let pull = upper[index] * right[index + 1];
        right[index] -= pull;
    }
    right
}

/// The quintic of duration `h` with the given points and first and second derivatives at its ends.
fn hermite([from, to]: [Vector; 2], h: f64, slopes: &[Matrix2x3<f64>]) -> Piece {
    let [[v0, a0], [v1, a1]] = [0, 1].map(|end| [0, 1].map(|row| slopes[end].row(row).transpose()));
    let p = (to - from - v0 * h - a0 * (0.5 * h * h)) / h.powi(3);
    let v = (v1 - v0 - a0 * h) / (h * h);
    let a = (a1 - a0) / h;
    let coefficients = [
        from,
        v0,
        0.5 * a0,
        10.0 * p - 4.0 * v + 0.5 * a,
        (-15.0 * p + 7.0 * v - a) / h,
        (6.0 * p - 3.0 * v + 0.5 * a) / (h * h),
        Vector::zeros(),
        Vector::zeros(),
    ];
    Piece { duration: h, coefficients }
}
