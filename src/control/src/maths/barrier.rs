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

use super::constraint::Constraint;
use super::{Ball, Length, Real, Vector, VectorJet, sqrt};

/// The parameters that one set of barriers shares: the usual ones, the last resort, or those on
/// downwash.
#[derive(Clone, Copy)]
pub(crate) struct Tier {
    /// Every α, in 1/s.
    pub alpha: Real,
    /// What is kept beyond the promised distance, in m.
    pub margin: Real,
    /// What a shortfall costs, against 1 for leaving the nominal input.
    pub weight: Real,
}

impl Tier {
    /// The snap, in m/s⁴, that moves the look-ahead point by 1 m.
    #[inline(always)]
    pub fn stiffness(&self) -> Real {
        self.alpha * self.alpha * self.alpha * self.alpha
    }
}

/// The vehicle's motion as seen from an obstacle that moves at a constant velocity.
pub(crate) struct Approach {
    pub position: Vector,
    /// The velocity over α, the acceleration over α² and the jerk over α³, in m.
    departure: [Vector; 3],
    pub tier: Tier,
}

/// Where to look for the ball with the least ψ of one order.
pub(crate) struct LookAhead {
    /// L^k p, in m.
    pub point: Vector,
    /// ψ_k is positive for every ball whose surface is farther from `point` than this, in m.
    pub reach: Real,
}

impl Approach {
    #[inline(always)]
    pub fn new(position: VectorJet<4>, obstacle_velocity: Vector, tier: Tier) -> Self {
        let [position, velocity, acceleration, jerk] = position.derivatives();
        let time = 1.0 / tier.alpha;
        let departure = [
            (velocity - obstacle_velocity) * time,
            acceleration * (time * time),
            jerk * (time * time * time),
        ];
        Self { position, departure, tier }
    }

    /// L^order d with no snap, where d is the way from the present position. In m.
    #[inline(always)]
    fn lead(&self, order: usize) -> Vector {
        let [first, second, third] = self.departure;
        match order {
            0 => Vector::zeros(),
            1 => first,
            2 => first * 2.0 + second,
            3 => (first + second) * 3.0 + third,
            _ => (first + third) * 4.0 + second * 6.0,
        }
    }

    /// L^order ‖d‖², in m². As d is zero now, the snap has no part in it.
    #[inline(always)]
    fn lead_square(&self, order: usize) -> Real {
        let [first, second, third] = &self.departure;
        match order {
            0 | 1 => 0.0,
            2 => 2.0 * first.dot(first),
            3 => 6.0 * first.dot(&(first + second)),
            _ => {
                first.dot(&(first * 12.0 + second * 24.0 + third * 8.0)) + 6.0 * second.dot(second)
            }
        }
    }

    /// The look-ahead of ψ_order for a safety `distance` (m). `snap` matters to order 4 alone.
    #[inline(always)]
    pub fn look_ahead(&self, order: usize, snap: &Vector, distance: Real) -> LookAhead {
        let mut ahead = self.lead(order);
        if order == 4 {
            ahead += snap * (1.0 / self.tier.stiffness());
        }
        let spread = ahead.norm_squared() - self.lead_square(order);
        let reach = sqrt(distance * distance + spread.max(0.0));
        LookAhead { point: self.position + ahead, reach }
    }

    /// ψ_order / α^order with no snap, for staying `distance` (m) from `ball`.
    #[inline(always)]
    pub fn psi(&self, order: usize, ball: &Ball, distance: Real) -> Real {
        let (offset, radius) = (self.position - ball.center, ball.radius + distance);
        let square = offset.dot(&(offset + self.lead(order) * 2.0)) + self.lead_square(order);
        (square - radius * radius) / 2.0
    }

    /// ψ₄ ≥ 0 for staying `distance` (m) from `ball`. `None` at the ball's very centre.
    pub fn ball_barrier(&self, ball: &Ball, distance: Real) -> Option<Constraint> {
        let (normal, range) = self.away_from(ball)?;
        let least = -self.tier.stiffness() * self.psi(4, ball, distance) / range;
        Some(Constraint { normal, least, weight: self.tier.weight })
    }

    /// ψ₄ ≥ 0 for staying where `normal · p ≥ level`.
    #[inline(always)]
    pub fn plane_barrier(&self, normal: Vector, level: Real) -> Constraint {
        let height = normal.dot(&(self.position + self.lead(4))) - level;
        Constraint { normal, least: -self.tier.stiffness() * height, weight: self.tier.weight }
    }

    /// The barrier of the plane between the vehicle and `ball`. It is stricter than the ball's
    /// own, and unlike that one it brakes even when a lower ψ is already negative.
    pub fn recovery_barrier(&self, ball: &Ball, distance: Real) -> Option<Constraint> {
        let (normal, _) = self.away_from(ball)?;
        Some(self.plane_barrier(normal, normal.dot(&ball.center) + ball.radius + distance))
    }

    fn away_from(&self, ball: &Ball) -> Option<(Vector, Real)> {
        const AT_THE_CENTRE: Real = 1e-6; // m
        let offset = self.position - ball.center;
        let range = offset.length();
        (range > AT_THE_CENTRE).then(|| (offset / range, range))
    }
}
