//! The hardened safety filter: the paper's barrier on every obstacle point at once, with the
//! fence, the floor and the vehicle's limits in the same program.

use crate::barrier::{Approach, SAFETY_WEIGHT};
use crate::program::Program;
use crate::{Dynamics, Envelope, Input, Motion, Obstacle, Vector};

/// The most times that the filter looks for a violated barrier and solves again.
const MOST_ROUNDS: usize = 6;
/// A barrier that falls short by less than this, in m of look-ahead, counts as met.
const TOLERANCE: f64 = 5e-4;

/// The hardened filter's parameters.
#[derive(Clone, Copy, Debug)]
pub struct HardenedFilter {
    /// The distance that is promised, in m.
    pub distance: f64,
    /// What is kept beyond `distance`, for errors of the model, in m.
    pub margin: f64,
    /// Every α, in 1/s.
    pub alpha: f64,
    /// The corners of the box to stay in, in m. A side at infinity is open.
    pub bounds: [Vector; 2],
    /// `None` for a vehicle without limits.
    pub envelope: Option<Envelope>,
}

/// The hardened filter at one state.
#[derive(Clone, Copy, Debug)]
pub struct HardenedDecision {
    /// The input nearest to the nominal one, by snap, that keeps limits and barriers.
    pub input: Input,
    /// Whether an obstacle or a bound changed it.
    pub active: bool,
}

impl HardenedFilter {
    /// Corrects `nominal`, leaving its yaw acceleration alone.
    pub fn apply<O: Obstacle>(
        &self,
        dynamics: &Dynamics,
        motion: &Motion,
        nominal: &Input,
        obstacles: impl Iterator<Item = O> + Clone,
    ) -> HardenedDecision {
        let position = dynamics.position_jet(motion);
        let approach = |velocity| Approach::new(position, velocity, self.alpha);
        let mut snap = dynamics.snap(motion, nominal);
        let mut program = Program::new(snap);
        if let Some(envelope) = &self.envelope {
            let inputs = envelope.input_limits(dynamics, motion);
            let limits = inputs.into_iter().chain(envelope.tilt_limits(dynamics, motion));
            for limit in limits.chain(envelope.speed_limits(position, self.alpha)) {
                program.add(limit, &snap);
            }
        }
        self.add_bounds(&mut program, &approach(Vector::zeros()), &snap);
        for obstacle in obstacles.clone() {
            self.add_recovery(&mut program, &approach(obstacle.velocity()), &obstacle, &snap);
        }
        snap = program.solve(snap);
        for _ in 0..MOST_ROUNDS {
            let mut violated = false;
            for obstacle in obstacles.clone() {
                let approach = approach(obstacle.velocity());
                violated |= self.add_violated(&mut program, &approach, &obstacle, &snap);
            }
            if !violated {
                break;
            }
            snap = program.solve(snap);
        }
        let yaw_acceleration = dynamics.angular_acceleration(motion, &nominal.torque).z;
        let mut barriers = program.constraints().filter(|c| c.weight == SAFETY_WEIGHT);
        HardenedDecision {
            input: dynamics.input_for(motion, &snap, yaw_acceleration),
            active: barriers.any(|barrier| barrier.shortfall(&snap) > 0.0),
        }
    }

    fn add_bounds(&self, program: &mut Program, approach: &Approach, snap: &Vector) {
        for (corner, inward) in self.bounds.iter().zip([1.0, -1.0]) {
            for axis in (0..3).filter(|&axis| corner[axis].is_finite()) {
                let side = approach.plane_barrier(Vector::ith(axis, inward), inward * corner[axis]);
                program.add(side, snap);
            }
        }
    }

    /// ψ₄ ≥ 0 is safe only while the lower ψ are not negative. A new obstacle, a gust or a start
    /// inside the distance can make them so.
    fn add_recovery(
        &self,
        program: &mut Program,
        approach: &Approach,
        obstacle: &impl Obstacle,
        snap: &Vector,
    ) {
        for order in 1..=2 {
            let ahead = approach.look_ahead(order, snap, self.distance);
            let barrier = obstacle
                .nearest(&ahead.point, ahead.reach)
                .filter(|ball| approach.psi(order, ball, self.distance) < 0.0)
                .and_then(|ball| approach.recovery_barrier(&ball, self.distance + self.margin));
            if let Some(barrier) = barrier {
                program.add(barrier, snap);
            }
        }
    }

    /// Adds the barrier of `obstacle` that `snap` violates most, and says if there was one.
    fn add_violated(
        &self,
        program: &mut Program,
        approach: &Approach,
        obstacle: &impl Obstacle,
        snap: &Vector,
    ) -> bool {
        let distance = self.distance + self.margin;
        let ahead = approach.look_ahead(4, snap, distance);
        let nearest = obstacle.nearest(&ahead.point, ahead.reach);
        let Some(barrier) = nearest.and_then(|ball| approach.ball_barrier(&ball, distance)) else {
            return false;
        };
        let tolerance = TOLERANCE * (self.alpha * self.alpha) * (self.alpha * self.alpha);
        // One that is in the program already, and falls short, has given way to a limit.
        let known = program.constraints().any(|other| {
            (other.normal - barrier.normal).norm_squared() < 1e-6
                && other.least > barrier.least - tolerance
        });
        let violated = barrier.shortfall(snap) > tolerance && !known;
        if violated {
            program.add(barrier, snap);
        }
        violated
    }
}
