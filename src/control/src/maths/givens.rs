//! The filter's program in single precision, for the vehicle.
//!
//! The weights span more digits than an `f32` has. That spoils the normal equations, and a stiff
//! constraint's shortfall is less than the rounding of the solution. So each Newton step is found by
//! Givens rotations, and the shortfalls are carried along from step to step, which keeps them exact.

use super::constraint::{CAPACITY, Constraint, MOST_NEWTON_STEPS, best_length};
use super::{Real, Vector, sqrt};

/// The search ends after a Newton step that is shorter than this, in m/s⁴, and leaves the set of
/// violated constraints as it was.
const SETTLED: Real = 30.0;
/// The [work](super::program::Program::charge) of one row's rotations.
const ROTATIONS: usize = 10;

/// The last solution, and what each constraint falls short by there.
pub(crate) struct Solution {
    x: Vector,
    shortfalls: [Real; CAPACITY],
    /// How many entries of `shortfalls` are up to date.
    known: usize,
}

impl Solution {
    #[inline(always)]
    pub fn new() -> Self {
        Self { x: Vector::zeros(), shortfalls: [0.0; _], known: 0 }
    }

    /// Takes Newton steps from `x`, until the minimum is found or `work` has grown to `most_work`.
    pub fn improve(
        &mut self,
        (nominal, constraints): (&Vector, &[Constraint]),
        x: Vector,
        work: &mut usize,
        most_work: usize,
    ) -> Vector {
        let known = if x == self.x { self.known } else { 0 };
        for (shortfall, one) in self.shortfalls.iter_mut().zip(constraints).skip(known) {
            *shortfall = one.least - one.normal.dot(&x);
        }
        (self.x, self.known) = (x, constraints.len());
        // A bit for each constraint that falls short.
        let mut short = self
            .shortfalls
            .iter()
            .take(self.known)
            .rev()
            .fold(0, |bits, it| bits << 1 | u64::from(*it > 0.0));
        *work += constraints.len() - known / 2;
        for _ in 0..MOST_NEWTON_STEPS {
            if *work >= most_work {
                break;
            }
            let pull = nominal - self.x;
            let step = newton_step(&pull, self.seen_from_here(constraints, short));
            let short_there =
                self.shortfalls.iter().zip(constraints).rev().fold(0, |bits, (shortfall, one)| {
                    bits << 1 | u64::from(one.normal.dot(&step) < *shortfall)
                });
            // Constraints are linear, so only those violated at an end of the step matter along it.
            let either = || self.seen_from_here(constraints, short | short_there);
            let is_exact = short_there == short;
            let (length, looks) = if is_exact {
                (1.0, 0)
            } else {
                best_length(&pull, either(), &Vector::zeros(), &step)
            };
            *work +=
                2 * (constraints.len() + looks) + ROTATIONS * (1 + short.count_ones() as usize);
            let step = step * length.min(1.0);
            self.x += step;
            short = self.take(constraints, &step);
            if is_exact && step.norm_squared() < SETTLED * SETTLED {
                break;
            }
        }
        self.x
    }

    /// Those of `constraints` whose bit is set in `bits`, with the origin at the solution.
    #[inline(always)]
    fn seen_from_here<'a>(
        &'a self,
        constraints: &'a [Constraint],
        bits: u64,
    ) -> impl Iterator<Item = Constraint> + Clone + 'a {
        let rest = core::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
        rest.map_while(|bits| {
            let index = bits.trailing_zeros() as usize;
            Some(Constraint { least: *self.shortfalls.get(index)?, ..*constraints.get(index)? })
        })
    }

    /// Moves the shortfalls by `step`, and gives a bit for each that is then positive.
    #[inline(always)]
    fn take(&mut self, constraints: &[Constraint], step: &Vector) -> u64 {
        self.shortfalls.iter_mut().zip(constraints).rev().fold(0, |bits, (shortfall, one)| {
            *shortfall -= one.normal.dot(step);
            bits << 1 | u64::from(*shortfall > 0.0)
        })
    }
}

/// The least squares solution of x = `nominal` and of each of `rows`, met exactly and weighted.
#[inline(always)]
fn newton_step(nominal: &Vector, rows: impl Iterator<Item = Constraint>) -> Vector {
    let [x, y, z] = nominal.data.0[0];
    let mut upper = [[1.0, 0.0, 0.0, x], [0.0, 1.0, 0.0, y], [0.0, 0.0, 1.0, z]];
    for one in rows {
        let ([x, y, z], scale) = (one.normal.data.0[0], sqrt(one.weight));
        let mut row = [x * scale, y * scale, z * scale, one.least * scale];
        for (column, pivot) in upper.iter_mut().enumerate() {
            let (a, b) = (pivot[column], row[column]);
            let per_length = 1.0 / sqrt(a * a + b * b);
            let (cos, sin) = (a * per_length, b * per_length);
            for k in column..4 {
                (pivot[k], row[k]) = (cos * pivot[k] + sin * row[k], cos * row[k] - sin * pivot[k]);
            }
        }
    }
    let [first, second, third] = upper;
    let z = third[3] / third[2];
    let y = (second[3] - second[2] * z) / second[1];
    Vector::new((first[3] - first[1] * y - first[2] * z) / first[0], y, z)
}
