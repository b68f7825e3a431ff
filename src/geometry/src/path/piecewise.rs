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

    /// Where the piece is when its parameter is `at`, in m.
    #[doc(hidden)]
    pub fn point(&self, at: f64) -> Vector {
        self.series::<1>(at).value()
    }

    /// How far `next` starts from this piece's end, in m, if rounding cannot explain it. A path
    /// crosses such a gap on a piece of its own.
    #[doc(hidden)]
    pub fn gap_to(&self, next: &Self) -> Option<f64> {
        Some((self.point(self.duration) - next.point(0.0)).norm()).filter(|&gap| gap > GAP_MAX)
    }

    /// The piece across the gap to `next`. It meets both up to the third derivative.
    fn bridge_to(&self, next: &Self) -> Option<Self> {
        const DURATION_MAX: f64 = 1.0;
        /// Row k gives the coefficient of power 4 + k from what the lower powers miss at 1.
        const HERMITE: [[f64; 4]; 4] = [
            [35.0, -15.0, 5.0, -1.0],
            [-84.0, 39.0, -14.0, 3.0],
            [70.0, -34.0, 13.0, -3.0],
            [-20.0, 10.0, -4.0, 1.0],
        ];
        let gap = self.gap_to(next)?;
        let (from, to) = (self.taylor(self.duration), next.taylor(0.0));
        // Any slower, and the ends' speed would carry it past the gap and back.
        let duration = (gap / from[1].norm().max(to[1].norm())).min(DURATION_MAX);
        let mut bridge = Self { duration, coefficients: [Vector::zeros(); 8] };
        bridge.coefficients[..4].copy_from_slice(&from);
        let reached = bridge.taylor(duration);
        for (power, weights) in (4..).zip(HERMITE) {
            let term =
                |k: usize| (to[k] - reached[k]) * weights[k] * duration.powi(k as i32 - power);
            bridge.coefficients[power as usize] = (0..4).map(term).sum();
        }
        Some(bridge)
    }

    /// The first four coefficients of the series about `at`.
    fn taylor(&self, at: f64) -> [Vector; 4] {
        let VectorJet(axes) = self.series::<4>(at);
        std::array::from_fn(|power| axes.map(|axis| axis.0[power]).into())
    }
}

/// Refuses a user's pieces where they are none, too many or not finite.
pub(super) fn check(pieces: &[Piece]) -> Result<(), PathError> {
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
    Ok(())
}

fn bridged(pieces: &[Piece]) -> Vec<Piece> {
    let mut all: Vec<Piece> = Vec::with_capacity(pieces.len());
    for piece in pieces {
        all.extend(all.last().and_then(|before| before.bridge_to(piece)));
        all.push(*piece);
    }
    all
}

/// One or more pieces, end to end, from s = 0.
#[derive(Clone, Debug)]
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
        check(pieces)?;
        let mut pieces = bridged(pieces);
        pieces.iter_mut().for_each(|piece| piece.coefficients[0] += position);
        Ok(Self::new(pieces))
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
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
