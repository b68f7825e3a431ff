//! The filter's quadratic program: the nearest point in three dimensions to a nominal one, under
//! linear constraints that give way in the order of their weights.

use arrayvec::ArrayVec;
use nalgebra::Matrix3;

use crate::Vector;

const CAPACITY: usize = 64;
const MOST_NEWTON_STEPS: usize = 24;
const MOST_LINE_STEPS: usize = 12;

/// `normal · x ≥ least`, at a cost of `weight` times the squared shortfall.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Constraint {
    /// Of unit length.
    pub normal: Vector,
    pub least: f64,
    pub weight: f64,
}

impl Constraint {
    #[inline]
    pub fn is_met(&self, x: &Vector) -> bool {
        self.normal.dot(x) >= self.least
    }

    #[inline]
    pub fn shortfall(&self, x: &Vector) -> f64 {
        let shortfall = self.least - self.normal.dot(x);
        if shortfall > 0.0 { shortfall } else { 0.0 }
    }
}

/// Minimises ‖x − nominal‖² + Σ weight · shortfall². That has exactly one solution, which is
/// continuous in the data, however the constraints conflict.
pub(crate) struct Program {
    nominal: Vector,
    constraints: ArrayVec<Constraint, CAPACITY>,
}

impl Program {
    #[inline]
    pub fn new(nominal: Vector) -> Self {
        Self { nominal, constraints: ArrayVec::new() }
    }

    /// Adds a constraint. In a full program it replaces the one with most to spare at `x`.
    #[inline]
    pub fn add(&mut self, constraint: Constraint, x: &Vector) {
        if self.constraints.try_push(constraint).is_err() {
            self.replace_slackest(constraint, x);
        }
    }

    #[inline]
    pub fn add_all<const N: usize>(&mut self, constraints: [Constraint; N], x: &Vector) {
        if self.constraints.try_extend_from_slice(&constraints).is_err() {
            constraints.iter().for_each(|&constraint| self.add(constraint, x));
        }
    }

    #[cold]
    fn replace_slackest(&mut self, constraint: Constraint, x: &Vector) {
        let spare = |c: &Constraint| c.normal.dot(x) - c.least;
        if let Some(slot) = self.constraints.iter_mut().max_by(|a, b| spare(a).total_cmp(&spare(b)))
        {
            *slot = constraint;
        }
    }

    #[inline]
    pub fn constraints(&self) -> impl Iterator<Item = &Constraint> {
        self.constraints.iter()
    }

    /// Newton's method on the piecewise quadratic cost, from `x`.
    pub fn solve(&self, mut x: Vector) -> Vector {
        if x == self.nominal && self.constraints().all(|one| one.is_met(&x)) {
            return x;
        }
        for _ in 0..MOST_NEWTON_STEPS {
            let (mut hessian, mut descent) = (Matrix3::identity(), self.nominal - x);
            for constraint in self.constraints() {
                let shortfall = constraint.shortfall(&x);
                if shortfall > 0.0 {
                    hessian +=
                        constraint.normal * constraint.normal.transpose() * constraint.weight;
                    descent += constraint.normal * (constraint.weight * shortfall);
                }
            }
            if descent.norm_squared() < 1e-8 {
                break;
            }
            let Some(inverse) = hessian.try_inverse() else { break };
            let step = inverse * descent;
            x += step * self.best_length(&x, &step);
        }
        x
    }

    /// The minimum along `step`: the root of a rising, piecewise linear slope.
    fn best_length(&self, x: &Vector, step: &Vector) -> f64 {
        let (mut short, mut long, mut length) = (0.0, f64::INFINITY, 1.0);
        for _ in 0..MOST_LINE_STEPS {
            let there = x + step * length;
            let (mut slope, mut curvature) =
                ((there - self.nominal).dot(step), step.norm_squared());
            for constraint in self.constraints() {
                let shortfall = constraint.shortfall(&there);
                if shortfall > 0.0 {
                    let along = constraint.normal.dot(step);
                    slope -= constraint.weight * shortfall * along;
                    curvature += constraint.weight * along * along;
                }
            }
            let next = length - slope / curvature;
            if (next - length).abs() < 1e-9 {
                break;
            }
            *(if slope > 0.0 { &mut long } else { &mut short }) = length;
            length = if short < next && next < long { next } else { (short + long) / 2.0 };
        }
        if length.is_finite() { length } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn vector(size: f64) -> impl Strategy<Value = Vector> {
        proptest::array::uniform3(-size..size).prop_map(Vector::from)
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn conflicting_constraints_still_give_the_minimum(
            nominal in vector(500.0),
            rows in proptest::collection::vec((vector(1.0), -300.0..100.0, 2..6_i32), 1..30),
        ) {
            let mut program = Program::new(nominal);
            for (normal, least, power) in rows {
                let weight = libm::pow(10.0, power.into());
                program.add(Constraint { normal: normal.normalize(), least, weight }, &nominal);
            }
            let x = program.solve(nominal);
            let pull: Vector =
                program.constraints().map(|c| c.normal * c.weight * c.shortfall(&x)).sum();
            prop_assert!((x - nominal - pull).norm() < 1e-2, "the gradient is not zero at {x}");
        }
    }
}
