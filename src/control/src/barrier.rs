//! The fourth-order barrier on one ball or one plane, as a linear constraint on snap.
//!
//! With every α equal, ψ_k = α^k L^k B, where L = 1 + (1/α) d/dt. For a ball of centre o and radius
//! R, B = (‖p − o‖² − R²)/2 is linear in o but for a constant, so
//!
//! ```text
//! 2 L^k B = ‖L^k p − o‖² − R² − spread_k,    spread_k = ‖L^k p‖² − L^k ‖p‖².
//! ```
//!
//! The spread is the same for all balls. The least ψ_k over a whole obstacle is therefore found by
//! one nearest-point query at the look-ahead point L^k p.

use crate::program::Constraint;
use crate::{Ball, Jet, Vector, VectorJet};

/// How a set of barriers is kept.
#[derive(Clone, Copy)]
pub(crate) struct Tier {
    /// Every α, in 1/s.
    pub alpha: f64,
    /// What is kept beyond the promised distance, in m.
    pub margin: f64,
    /// What a shortfall costs, against 1 for leaving the nominal input.
    pub weight: f64,
}

impl Tier {
    /// The snap, in m/s⁴, that moves the look-ahead point by 1 m.
    pub fn stiffness(&self) -> f64 {
        self.alpha * self.alpha * self.alpha * self.alpha
    }
}

/// The vehicle's motion as seen from an obstacle that moves at a constant velocity.
pub(crate) struct Approach {
    pub position: Vector,
    /// Velocity, acceleration and jerk, with no offset and no snap.
    departure: VectorJet<5>,
    pub tier: Tier,
}

/// Where to look for the ball with the least ψ of one order.
pub(crate) struct LookAhead {
    /// L^k p, in m.
    pub point: Vector,
    /// ψ_k is positive for every ball whose surface is farther from `point` than this, in m.
    pub reach: f64,
}

impl Approach {
    pub fn new(position: VectorJet<4>, obstacle_velocity: Vector, tier: Tier) -> Self {
        let [position, velocity, acceleration, jerk] = position.derivatives();
        let none = Vector::zeros();
        let departure = [none, velocity - obstacle_velocity, acceleration, jerk, none];
        Self { position, departure: VectorJet::from_derivatives(departure), tier }
    }

    /// L^order of a series.
    fn lead(&self, series: Jet<5>, order: usize) -> f64 {
        let (mut sum, mut factor) = (0.0, 1.0);
        for (k, entry) in series.0.iter().enumerate().take(order + 1) {
            sum += factor * entry;
            factor *= (order - k) as f64 / self.tier.alpha;
        }
        sum
    }

    fn lead_vector(&self, order: usize) -> Vector {
        self.departure.0.map(|axis| self.lead(axis, order)).into()
    }

    /// The look-ahead of ψ_order for a safety `distance` (m). `snap` matters to order 4 alone.
    pub fn look_ahead(&self, order: usize, snap: &Vector, distance: f64) -> LookAhead {
        let mut ahead = self.lead_vector(order);
        if order == 4 {
            ahead += snap / self.tier.stiffness();
        }
        let spread = ahead.norm_squared() - self.lead(self.departure.dot(self.departure), order);
        let reach = libm::sqrt(distance * distance + spread.max(0.0));
        LookAhead { point: self.position + ahead, reach }
    }

    /// ψ_order / α^order with no snap, for staying `distance` (m) from `ball`.
    pub fn psi(&self, order: usize, ball: &Ball, distance: f64) -> f64 {
        let offset = self.departure + VectorJet::constant(self.position - ball.center);
        let radius = ball.radius + distance;
        (self.lead(offset.dot(offset), order) - radius * radius) / 2.0
    }

    /// ψ₄ ≥ 0 for staying `distance` (m) from `ball`. `None` at the ball's very centre.
    pub fn ball_barrier(&self, ball: &Ball, distance: f64) -> Option<Constraint> {
        let (normal, range) = self.away_from(ball)?;
        let least = -self.tier.stiffness() * self.psi(4, ball, distance) / range;
        Some(Constraint { normal, least, weight: self.tier.weight })
    }

    /// ψ₄ ≥ 0 for staying where `normal · p ≥ level`.
    pub fn plane_barrier(&self, normal: Vector, level: f64) -> Constraint {
        let height = normal.dot(&(self.position + self.lead_vector(4))) - level;
        Constraint { normal, least: -self.tier.stiffness() * height, weight: self.tier.weight }
    }

    /// The barrier of the plane between the vehicle and `ball`. It is stricter than the ball's
    /// own, and unlike that one it brakes even when a lower ψ is already negative.
    pub fn recovery_barrier(&self, ball: &Ball, distance: f64) -> Option<Constraint> {
        let (normal, _) = self.away_from(ball)?;
        Some(self.plane_barrier(normal, normal.dot(&ball.center) + ball.radius + distance))
    }

    fn away_from(&self, ball: &Ball) -> Option<(Vector, f64)> {
        const AT_THE_CENTRE: f64 = 1e-6; // m
        let offset = self.position - ball.center;
        let range = offset.norm();
        (range > AT_THE_CENTRE).then(|| (offset / range, range))
    }
}
