//! A soft linear constraint, and the limits and line search that the filter's two solvers share.

use super::{IS_SINGLE, Real, Vector};

pub(super) const CAPACITY: usize = u64::BITS as usize;
pub(super) const MOST_NEWTON_STEPS: usize = 24;
const MOST_LINE_STEPS: usize = 12;

/// `normal · x ≥ least`, at a cost of `weight` times the squared shortfall.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Constraint {
    /// Of unit length.
    pub normal: Vector,
    pub least: Real,
    pub weight: Real,
}

impl Constraint {
    #[inline]
    pub fn is_met(&self, x: &Vector) -> bool {
        self.normal.dot(x) >= self.least
    }

    #[inline]
    pub fn shortfall(&self, x: &Vector) -> Real {
        let shortfall = self.least - self.normal.dot(x);
        if shortfall > 0.0 { shortfall } else { 0.0 }
    }
}

/// An exact line search: the multiple of `step` from `x` with the least cost, which is the root of
/// a rising, piecewise linear slope. Also returns how many constraint evaluations that took.
#[inline(always)]
pub(super) fn best_length(
    nominal: &Vector,
    constraints: impl Iterator<Item = Constraint> + Clone,
    x: &Vector,
    step: &Vector,
) -> (Real, usize) {
    let (mut short, mut long, mut length, mut looks) = (0.0, Real::INFINITY, 1.0, 0);
    for _ in 0..MOST_LINE_STEPS {
        let there = x + step * length;
        let (mut slope, mut curvature) = ((there - nominal).dot(step), step.norm_squared());
        for constraint in constraints.clone() {
            looks += 1;
            let shortfall = constraint.shortfall(&there);
            if shortfall > 0.0 {
                let along = constraint.normal.dot(step);
                slope -= constraint.weight * shortfall * along;
                curvature += constraint.weight * along * along;
            }
        }
        let next = length - slope / curvature;
        if (next - length).abs() < if IS_SINGLE { 1e-5 * length } else { 1e-9 } {
            break;
        }
        *(if slope > 0.0 { &mut long } else { &mut short }) = length;
        length = if short < next && next < long { next } else { (short + long) / 2.0 };
    }
    (if length.is_finite() { length } else { 0.0 }, looks)
}
