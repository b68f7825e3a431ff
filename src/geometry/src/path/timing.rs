//! The position and yaw of a timed path, as functions of time.

use sidestep_control::{Jet, VectorJet};

use super::piecewise::{Piece, Piecewise};

/// The position and the yaw that a timed path wants at each time, from zero to its duration.
#[derive(Debug)]
pub struct Timing {
    pub(super) position: Piecewise,
    /// In rad, as the x of each piece.
    pub(super) yaw: Option<Piecewise>,
}

impl Timing {
    /// The position (m) and its four derivatives at `time` (s).
    pub fn position(&self, time: f64) -> VectorJet<5> {
        self.position.series(time)
    }

    /// The yaw (rad) and its two derivatives at `time` (s), if the path has one.
    pub fn yaw(&self, time: f64) -> Option<Jet<3>> {
        self.yaw.as_ref().map(|yaw| yaw.series(time).0[0])
    }

    /// The polynomials of the position, in the world frame.
    pub fn pieces(&self) -> &[Piece] {
        self.position.pieces()
    }
}
