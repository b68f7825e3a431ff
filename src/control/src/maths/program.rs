//! The filter's quadratic program: the nearest point in three dimensions to a nominal one, under
//! linear constraints that give way in the order of their weights.

use arrayvec::ArrayVec;
use nalgebra::Matrix3;

use super::constraint::{CAPACITY, Constraint, MOST_NEWTON_STEPS, best_length};
use super::givens::Solution;
use super::{IS_SINGLE, Real, Vector};

/// How much one program may do onboard, where a step has a deadline: in looks at a constraint, of
/// about 25 cycles each. It then gives the best that it has.
const MOST_WORK: usize = 4000;

/// Minimises ‖x − nominal‖² + Σ weight · shortfall². That has exactly one solution, which is
/// continuous in the data, however the constraints conflict.
pub(crate) struct Program {
    nominal: Vector,
    constraints: ArrayVec<Constraint, CAPACITY>,
    /// See [`MOST_WORK`].
    work: usize,
    /// Whether that has stopped a search.
    pub is_cut_short: bool,
    /// In single precision, once there is one.
    solution: Option<Solution>,
}

impl Program {
    #[inline]
    pub fn new(nominal: Vector) -> Self {
        Self { nominal, constraints: ArrayVec::new(), work: 0, is_cut_short: false, solution: None }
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
        self.solution = None;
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
    pub fn solve(&mut self, x: Vector) -> Vector {
        if x == self.nominal && self.constraints().all(|one| one.is_met(&x)) {
            x
        } else if IS_SINGLE {
            let solution = self.solution.get_or_insert_with(Solution::new);
            let x =
                solution.improve((&self.nominal, &self.constraints), x, &mut self.work, MOST_WORK);
            self.stops_at(1.0);
            x
        } else {
            self.solve_by_normal_equations(x)
        }
    }

    /// Counts `work` that was done for it elsewhere.
    #[inline(always)]
    pub fn charge(&mut self, work: usize) {
        if IS_SINGLE {
            self.work += work;
        }
    }

    /// Whether a search must stop, as this `share` of all the work that is allowed has been done.
    /// Only single precision has such a limit.
    #[inline]
    pub fn stops_at(&mut self, share: Real) -> bool {
        let stops = IS_SINGLE && self.work as Real >= share * MOST_WORK as Real;
        self.is_cut_short |= stops;
        stops
    }

    fn solve_by_normal_equations(&self, mut x: Vector) -> Vector {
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
            x += step * best_length(&self.nominal, self.constraints.iter().copied(), &x, &step).0;
        }
        x
    }
}
