//! The filter's quadratic program: the nearest point in three dimensions to a nominal one, under
//! linear constraints that give way in the order of their weights.

use arrayvec::ArrayVec;
use nalgebra::Matrix3;

use super::constraint::{CAPACITY, Constraint, MOST_NEWTON_STEPS, best_length};
use super::givens::Solution;
use super::{IS_SINGLE, Real, Vector};

/// The work budget of one program onboard, where a step has a deadline. The unit is one evaluation
/// of a constraint, about 25 cycles. Once the budget is spent, the solver returns its best solution
/// so far.
const MOST_WORK: usize = 4000;

/// Minimises ‖x − nominal‖² + Σ weight · shortfall². That has exactly one solution, which is
/// continuous in the data, however the constraints conflict.
pub(crate) struct Program {
    nominal: Vector,
    constraints: ArrayVec<Constraint, CAPACITY>,
    /// The work done so far, in the unit of [`MOST_WORK`].
    work: usize,
    /// Whether the work budget has stopped a search.
    pub is_cut_short: bool,
    /// The state of the single-precision solver, kept from one solve to the next.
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

    /// Charges the budget for `work` that was done outside the solver, such as obstacle queries.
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
