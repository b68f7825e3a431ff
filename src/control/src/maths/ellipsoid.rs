//! The barrier on another vehicle's downwash: that of a ball, in a space whose heights are shrunk.

use super::barrier::{Approach, Tier};
use super::constraint::Constraint;
use super::{Ball, Length, Real, Vector, VectorJet};

/// An upright ellipsoid to stay out of, in the world frame.
#[derive(Clone, Copy, Debug)]
pub struct Ellipsoid {
    /// In m.
    pub center: Vector,
    /// In m/s.
    pub velocity: Vector,
    /// The level radius, in m.
    pub width: Real,
    /// The vertical radius, in m.
    pub height: Real,
}

impl Ellipsoid {
    /// ψ₄ ≥ 0, or the recovery barrier where a lower ψ is negative.
    pub(crate) fn barrier(&self, mut position: VectorJet<4>, tier: Tier) -> Option<Constraint> {
        let scale = self.width / self.height;
        let shrunk = |vector: Vector| Vector::new(vector.x, vector.y, vector.z * scale);
        position.0[2] = position.0[2] * scale;
        let approach = Approach::new(position, shrunk(self.velocity), tier);
        let ball = Ball { center: shrunk(self.center), radius: 0.0 };
        let inner = self.width - tier.margin;
        let barrier = if [1, 2].iter().any(|&order| approach.psi(order, &ball, inner) < 0.0) {
            approach.recovery_barrier(&ball, self.width)
        } else {
            approach.ball_barrier(&ball, self.width)
        }?;
        let (normal, length) = (shrunk(barrier.normal), shrunk(barrier.normal).length());
        Some(Constraint { normal: normal / length, least: barrier.least / length, ..barrier })
    }
}
