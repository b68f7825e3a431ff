//! The filter's quadratic program: the nearest point in three dimensions to a nominal one, under
//! linear constraints that give way in the order of their weights.

use arrayvec::ArrayVec;
use nalgebra::Matrix3;

use super::{IS_SINGLE, Real, Vector, sqrt};

const CAPACITY: usize = u64::BITS as usize;
const MOST_NEWTON_STEPS: usize = 24;
const MOST_LINE_STEPS: usize = 12;
/// How much one program may do onboard, where a step has a deadline: in looks at a constraint, of
/// about 25 cycles each. It then gives the best that it has.
const MOST_WORK: usize = 4000;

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

/// Minimises ‖x − nominal‖² + Σ weight · shortfall². That has exactly one solution, which is
/// continuous in the data, however the constraints conflict.
pub(crate) struct Program {
    nominal: Vector,
    constraints: ArrayVec<Constraint, CAPACITY>,
    /// See [`MOST_WORK`].
    work: usize,
}

impl Program {
    #[inline]
    pub fn new(nominal: Vector) -> Self {
        Self { nominal, constraints: ArrayVec::new(), work: 0 }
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
    pub fn solve(&mut self, x: Vector) -> Vector {
        if x == self.nominal && self.constraints().all(|one| one.is_met(&x)) {
            x
        } else if IS_SINGLE {
            self.solve_by_rotations(x)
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

    /// Whether it may do no more work. Only single precision has such a limit.
    #[inline]
    pub fn is_spent(&self) -> bool {
        IS_SINGLE && self.work >= MOST_WORK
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
            x += step * best_length(&self.nominal, self.constraints.iter(), &x, &step).0;
        }
        x
    }

    /// The weights span more digits than single precision has. That spoils the normal equations,
    /// and a stiff constraint's shortfall is less than the rounding of x. So each step is found by
    /// Givens rotations, and the origin moves to each new x, which keeps the shortfalls exact.
    fn solve_by_rotations(&mut self, mut x: Vector) -> Vector {
        /// A shorter step that meets and leaves no constraint ends the search.
        const SETTLED: Real = 0.5;
        let (nominal, mut leasts) = (self.nominal, [0.0; CAPACITY]);
        leasts.iter_mut().zip(&self.constraints).for_each(|(least, one)| *least = one.least);
        self.move_origin(&x);
        for _ in 0..MOST_NEWTON_STEPS {
            if self.is_spent() {
                break;
            }
            let step = self.newton_step();
            // A bit for each constraint that falls short at an end of the step. No other does between.
            let (mut short, mut is_exact) = (0_u64, true);
            for (index, one) in self.constraints().enumerate() {
                let (here, there) = (one.least > 0.0, !one.is_met(&step));
                short |= u64::from(here || there) << index;
                is_exact &= here == there;
            }
            if is_exact && step.norm_squared() < SETTLED * SETTLED {
                x += step;
                break;
            }
            let without_lowest = |bits: &u64| Some(bits & bits.wrapping_sub(1));
            let bits = core::iter::successors(Some(short), without_lowest);
            let short = bits.map_while(|bits| self.constraints.get(bits.trailing_zeros() as usize));
            let (length, looks) = match is_exact {
                true => (1.0, 0),
                false => best_length(&self.nominal, short, &Vector::zeros(), &step),
            };
            let step = step * length.min(1.0);
            x += step;
            self.move_origin(&step);
            self.work += 2 * looks;
        }
        self.nominal = nominal;
        self.constraints.iter_mut().zip(&leasts).for_each(|(one, least)| one.least = *least);
        self.work += 2 * self.constraints.len();
        x
    }

    fn move_origin(&mut self, by: &Vector) {
        self.nominal -= by;
        self.constraints.iter_mut().for_each(|one| one.least -= one.normal.dot(by));
    }

    /// The minimum, if the constraints that the origin falls short of were the only ones.
    fn newton_step(&mut self) -> Vector {
        /// The work of one row's rotations.
        const ROTATIONS: usize = 8;
        let [x, y, z] = self.nominal.data.0[0];
        let mut upper = [[1.0, 0.0, 0.0, x], [0.0, 1.0, 0.0, y], [0.0, 0.0, 1.0, z]];
        self.work += 3 * self.constraints.len();
        for one in self.constraints.iter().filter(|one| one.least > 0.0) {
            self.work += ROTATIONS;
            let ([x, y, z], scale) = (one.normal.data.0[0], sqrt(one.weight));
            let mut row = [x * scale, y * scale, z * scale, one.least * scale];
            for (column, pivot) in upper.iter_mut().enumerate() {
                let (a, b) = (pivot[column], row[column]);
                let per_length = 1.0 / sqrt(a * a + b * b);
                let (cos, sin) = (a * per_length, b * per_length);
                for k in column..4 {
                    (pivot[k], row[k]) =
                        (cos * pivot[k] + sin * row[k], cos * row[k] - sin * pivot[k]);
                }
            }
        }
        let [first, second, third] = upper;
        let z = third[3] / third[2];
        let y = (second[3] - second[2] * z) / second[1];
        Vector::new((first[3] - first[1] * y - first[2] * z) / first[0], y, z)
    }
}

/// The minimum along `step` from `x`: the root of a rising, piecewise linear slope. Also gives how
/// many looks at a constraint that took.
#[inline(always)]
fn best_length<'a>(
    nominal: &Vector,
    constraints: impl Iterator<Item = &'a Constraint> + Clone,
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
