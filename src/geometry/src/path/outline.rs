//! Cuts a curve into chords, and finds on the way where it cannot be flown.

use sidestep_control::Vector;

use super::PathError;
use super::form::Formula;

/// How far a chord may stray from a path that stands still, in m.
pub(super) const FINE: f64 = 1e-4;
/// The same for a path that moves, whose chords are computed anew for each search.
pub(super) const COARSE: f64 = 5e-3;

const CHORDS_MAX: usize = 1_000_000;
/// The most chords times operations in the formula, so that a long formula is refused as quickly.
const WORK_MAX: usize = 10_000_000;
/// After this many halvings a chord that still does not fit spans a jump or a corner.
const HALVINGS_MAX: u32 = 24;

#[derive(Clone, Copy)]
struct Station {
    s: f64,
    point: Vector,
    tangent: Vector,
}

/// Rising values of s, and their points, whose chords stay within `tolerance` (m) of the curve at
/// time `t` (s).
pub(super) fn trace(
    form: &Formula,
    domain: (f64, f64),
    t: f64,
    tolerance: f64,
) -> Result<(Vec<f64>, Vec<Vector>), PathError> {
    let station = |s| form.checked(s, t).map(|[point, tangent]| Station { s, point, tangent });
    let mut last = station(domain.0)?;
    let (mut stations, mut points) = (vec![last.s], vec![last.point]);
    let chords_max = CHORDS_MAX.min(WORK_MAX / form.operations());
    let mut ahead = Vec::new();
    for seed in form.seeds(domain).into_iter().skip(1) {
        ahead.push((station(seed)?, 0));
        while let Some((next, halvings)) = ahead.pop() {
            let middle = station(0.5 * (last.s + next.s))?;
            let fits = straying(&last, &middle, &next) <= tolerance
                && (matches!(form, Formula::Pieces(_)) || !has_corner(&last, &middle, &next));
            if !fits && halvings < HALVINGS_MAX {
                ahead.extend([(next, halvings + 1), (middle, halvings + 1)]);
                continue;
            }
            // Pieces may meet at a corner, or a rounding error apart.
            if !fits && matches!(form, Formula::Expressions { .. }) {
                return Err(PathError::NotSmooth { s: middle.s });
            }
            if stations.len() > chords_max {
                return Err(PathError::TooIntricate);
            }
            stations.push(next.s);
            points.push(next.point);
            last = next;
        }
    }
    Ok((stations, points))
}

/// An estimate of how far the curve is from a steady run along its chord, in m.
fn straying(from: &Station, middle: &Station, to: &Station) -> f64 {
    let (chord, width) = (to.point - from.point, to.s - from.s);
    // For a parabola each of these equals the sag.
    let by_tangent = |end: &Station| 0.25 * (end.tangent * width - chord).norm();
    let sag = (middle.point - 0.5 * (from.point + to.point)).norm();
    sag.max(by_tangent(from)).max(by_tangent(to))
}

/// Whether the tangent changes in a step, which a smooth curve stops doing as the chord shrinks.
fn has_corner(from: &Station, middle: &Station, to: &Station) -> bool {
    const SHARE: f64 = 0.02;
    const NEGLIGIBLE: f64 = 1e-6; // m per unit of s
    let unevenness = (from.tangent + to.tangent - 2.0 * middle.tangent).norm();
    unevenness > SHARE * (from.tangent.norm() + to.tangent.norm()) + NEGLIGIBLE
}
