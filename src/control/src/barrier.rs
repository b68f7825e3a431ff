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
use crate::{Ball, Vector, VectorJet};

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
    #[inline(always)]
    pub fn stiffness(&self) -> f64 {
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
    pub reach: f64,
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
    fn lead_square(&self, order: usize) -> f64 {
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
    pub fn look_ahead(&self, order: usize, snap: &Vector, distance: f64) -> LookAhead {
        let mut ahead = self.lead(order);
        if order == 4 {
            ahead += snap * (1.0 / self.tier.stiffness());
        }
        let spread = ahead.norm_squared() - self.lead_square(order);
        let reach = libm::sqrt(distance * distance + spread.max(0.0));
        LookAhead { point: self.position + ahead, reach }
    }

    /// ψ_order / α^order with no snap, for staying `distance` (m) from `ball`.
    #[inline(always)]
    pub fn psi(&self, order: usize, ball: &Ball, distance: f64) -> f64 {
        let (offset, radius) = (self.position - ball.center, ball.radius + distance);
        let square = offset.dot(&(offset + self.lead(order) * 2.0)) + self.lead_square(order);
        (square - radius * radius) / 2.0
    }

    /// ψ₄ ≥ 0 for staying `distance` (m) from `ball`. `None` at the ball's very centre.
    pub fn ball_barrier(&self, ball: &Ball, distance: f64) -> Option<Constraint> {
        let (normal, range) = self.away_from(ball)?;
        let least = -self.tier.stiffness() * self.psi(4, ball, distance) / range;
        Some(Constraint { normal, least, weight: self.tier.weight })
    }

    /// ψ₄ ≥ 0 for staying where `normal · p ≥ level`.
    #[inline(always)]
    pub fn plane_barrier(&self, normal: Vector, level: f64) -> Constraint {
        let height = normal.dot(&(self.position + self.lead(4))) - level;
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Jet;

    #[test]
    fn psi_and_the_look_ahead_follow_the_barriers_definition() {
        let derivatives = [[0.3, -0.1, 1.0], [0.9, 0.4, -0.2], [-2.0, 1.5, 0.7], [8.0, -11.0, 3.0]];
        let position = VectorJet::from_derivatives(derivatives.map(Vector::from));
        let ball = Ball { center: Vector::new(0.7, 0.1, 0.9), radius: 0.05 };
        let (velocity, distance) = (Vector::new(-0.3, 0.2, 0.1), 0.1);
        let tier = Tier { alpha: 6.0, margin: 0.0, weight: 1.0 };
        let approach = Approach::new(position, velocity, tier);

        let mut ahead = position.resize::<5>()
            - VectorJet::from_derivatives([Vector::zeros(), velocity]).resize();
        let offset = ahead - VectorJet::constant(ball.center);
        let radius = ball.radius + distance;
        let mut psi: Jet<5> = (offset.dot(offset) - radius * radius) * 0.5;
        for order in 0..=4 {
            assert!((approach.psi(order, &ball, distance) - psi.value()).abs() < 1e-14, "{order}");
            let found = approach.look_ahead(order, &Vector::zeros(), distance);
            assert!((found.point - ahead.value()).norm() < 1e-14, "{order}");
            let spread =
                (found.point - ball.center).norm_squared() - radius * radius - 2.0 * psi.value();
            let square = distance * distance + spread.max(0.0);
            assert!((found.reach * found.reach - square).abs() < 1e-14, "{order}");
            psi = psi + psi.rate() * (1.0 / tier.alpha);
            ahead = ahead + ahead.rate() * (1.0 / tier.alpha);
        }
    }
}
