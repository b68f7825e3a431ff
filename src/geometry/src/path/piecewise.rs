//! A curve made of polynomials.

use sidestep_control::{Jet, Vector, VectorJet};

use super::{POINTS_MAX, PathError};

/// The widest gap between two pieces that rounding in a file can explain, in m.
const GAP_MAX: f64 = 0.01;

/// One polynomial of a trajectory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piece {
    /// The piece's own parameter runs from zero to this.
    pub duration: f64,
    /// Entry k multiplies the k-th power of the parameter, and the sum is in m.
    pub coefficients: [Vector; 8],
}

impl Piece {
    /// The series of the piece about `at`, by Horner's rule.
    pub(super) fn series<const N: usize>(&self, at: f64) -> VectorJet<N> {
        VectorJet(std::array::from_fn(|axis| {
            let mut sum = [0.0; N];
            for coefficient in self.coefficients.iter().rev() {
                for k in (1..N).rev() {
                    sum[k] = sum[k] * at + sum[k - 1];
                }
                sum[0] = sum[0] * at + coefficient[axis];
            }
            Jet(sum)
        }))
    }

    pub(super) fn point(&self, at: f64) -> Vector {
        self.series::<1>(at).value()
    }
}

/// One or more pieces, end to end, from s = 0.
#[derive(Debug)]
pub(super) struct Piecewise {
    pieces: Vec<Piece>,
    /// Where each piece starts, and where the last one ends.
    knots: Vec<f64>,
}

impl Piecewise {
    pub fn new(pieces: Vec<Piece>) -> Self {
        let ends = pieces.iter().scan(0.0, |end, piece| {
            *end += piece.duration;
            Some(*end)
        });
        Self { knots: [0.0].into_iter().chain(ends).collect(), pieces }
    }

    /// From a user's pieces, moved by `position` (m).
    pub fn checked(pieces: &[Piece], position: &Vector) -> Result<Self, PathError> {
        if pieces.is_empty() {
            return Err(PathError::NoLength);
        }
        if pieces.len() > POINTS_MAX {
            return Err(PathError::TooManyPoints(pieces.len()));
        }
        for (index, piece) in pieces.iter().enumerate() {
            let finite = piece.coefficients.iter().flatten().all(|value| value.is_finite());
            if !(finite && piece.duration.is_finite() && piece.duration > 0.0) {
                return Err(PathError::Piece { index });
            }
        }
        for (index, (before, piece)) in (1..).zip(pieces.iter().zip(&pieces[1..])) {
            let gap = (before.point(before.duration) - piece.point(0.0)).norm();
            if gap > GAP_MAX {
                return Err(PathError::Gap { index, gap });
            }
        }
        let mut pieces = pieces.to_vec();
        pieces.iter_mut().for_each(|piece| piece.coefficients[0] += position);
        Ok(Self::new(pieces))
    }

    pub fn knots(&self) -> &[f64] {
        &self.knots
    }

    pub fn domain(&self) -> (f64, f64) {
        (0.0, self.knots[self.pieces.len()])
    }

    pub fn series<const N: usize>(&self, s: f64) -> VectorJet<N> {
        let index = self.knots[1..self.pieces.len()].partition_point(|&knot| knot <= s);
        self.pieces[index].series(s - self.knots[index])
    }
}
