//! The hardened safety filter: the paper's barrier on every obstacle point at once, with the
//! fence, the floor and the vehicle's limits in the same program.

use super::barrier::{Approach, Tier};
use super::program::Program;
use super::{
    Dynamics, Ellipsoid, Envelope, Input, Length, Motion, Obstacle, Real, Vector, VectorJet,
};

/// The most times that the filter looks for a violated barrier and solves again.
const MOST_ROUNDS: usize = 6;
/// The most walls that meet in a corner.
const MOST_WALLS: usize = 3;
/// Two barriers belong to the same wall if the cosine between their normals is greater than this.
const SAME_WALL: Real = 0.95;
/// A barrier that falls short by less than this, in m of look-ahead, counts as met.
const TOLERANCE: Real = 5e-4;
/// A barrier that falls short by more than this, in m of look-ahead, conflicts with another barrier
/// or with a limit.
const CONFLICT: Real = 2e-3;
/// The weight of the usual barriers in the program.
const USUAL_WEIGHT: Real = 1e3;
/// The weight of the last resort: sharper barriers, which are added when the usual ones conflict.
const LAST_RESORT_WEIGHT: Real = 3e4;
/// The last resort's α and margin, as multiples of the usual ones.
const LAST_RESORT_ALPHA: Real = 1.6;
const LAST_RESORT_MARGIN: Real = 0.6;
/// The α of a downwash barrier, as a multiple of the usual one.
const DOWNWASH_ALPHA: Real = 1.2;
/// The weight of a downwash barrier. It is low, so that the safety distance comes first.
const DOWNWASH_WEIGHT: Real = 50.0;

/// Onboard, no further round of the usual barriers begins once this share of a step's work budget
/// is spent. That leaves enough to finish each round that begins.
const USUAL_WORK_SHARE: Real = 0.45;
/// The same limit for the rounds of the last resort.
const LAST_RESORT_WORK_SHARE: Real = 0.8;

/// The work that is [charged](Program::charge) for one nearest-point query of `obstacle`.
#[inline(always)]
fn query_work(obstacle: &impl Obstacle) -> usize {
    const ONE_SOLID: usize = 30;
    const WITH_CORNERS: usize = 80;
    if obstacle.has_corners() { WITH_CORNERS } else { ONE_SOLID }
}

/// The hardened filter's parameters.
#[derive(Clone, Copy, Debug)]
pub struct HardenedFilter {
    /// The distance that is promised, in m.
    pub distance: Real,
    /// What is kept beyond `distance` and inside `bounds`, for errors of the model, in m.
    pub margin: Real,
    /// Every α, in 1/s.
    pub alpha: Real,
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

/// The filter's result when the nominal snap violates a constraint.
pub(crate) struct Correction {
    /// In m/s⁴.
    pub snap: Vector,
    /// Whether an obstacle or a bound changed it.
    pub active: bool,
    /// Whether a step's work budget ran out onboard. `snap` is then the best solution found so far.
    pub is_cut_short: bool,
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
        self.apply_among(dynamics, motion, nominal, obstacles, core::iter::empty())
    }

    /// Like [`Self::apply`], but also keeps out of the `downwash` ellipsoids where the obstacles
    /// allow. The ellipsoids must already include the margin.
    pub fn apply_among<O: Obstacle>(
        &self,
        dynamics: &Dynamics,
        motion: &Motion,
        nominal: &Input,
        obstacles: impl Iterator<Item = O> + Clone,
        downwash: impl Iterator<Item = Ellipsoid>,
    ) -> HardenedDecision {
        let turning = dynamics.angular_acceleration(motion, &nominal.torque);
        let snap = dynamics.snap_by(motion, &turning, nominal.thrust_acceleration);
        let position = dynamics.position_jet(motion);
        match self.correct(dynamics, motion, (position, snap), obstacles, downwash) {
            Some(Correction { snap, active, .. }) => {
                HardenedDecision { input: dynamics.input_for(motion, &snap, turning.z), active }
            }
            None => HardenedDecision { input: *nominal, active: false },
        }
    }

    /// [`Self::apply_among`] for the `position` of `motion` and a nominal `snap` (m/s⁴). Gives
    /// `None` if that meets everything.
    #[inline(always)]
    pub(crate) fn correct<O: Obstacle>(
        &self,
        dynamics: &Dynamics,
        motion: &Motion,
        (position, mut snap): (VectorJet<4>, Vector),
        obstacles: impl Iterator<Item = O> + Clone,
        downwash: impl Iterator<Item = Ellipsoid>,
    ) -> Option<Correction> {
        let mut program = Program::new(snap);
        let usual = Tier { alpha: self.alpha, margin: self.margin, weight: USUAL_WEIGHT };
        let wake = Tier { alpha: DOWNWASH_ALPHA * self.alpha, weight: DOWNWASH_WEIGHT, ..usual };
        for barrier in downwash.filter_map(|ellipsoid| ellipsoid.barrier(position, wake)) {
            program.add(barrier, &snap);
        }
        self.add_recoveries(usual, &mut program, position, obstacles.clone(), &snap);

        // Mostly the nominal input meets everything, and then the limits need not be stored.
        let mut is_met = program.constraints().all(|barrier| barrier.is_met(&snap));
        if let Some(envelope) = &self.envelope {
            is_met &= envelope.admits(dynamics, motion, position, self.alpha, &snap);
        }
        is_met &= self.is_in_bounds(usual, position, &snap);
        if is_met && !self.add_violations(usual, &mut program, position, obstacles.clone(), &snap) {
            return None;
        }

        if let Some(envelope) = &self.envelope {
            program.add_all(envelope.input_limits(dynamics, motion), &snap);
            program.add_all(envelope.tilt_limits(dynamics, motion), &snap);
            program.add_all(envelope.speed_limits(position, self.alpha), &snap);
        }
        let rounds = MOST_ROUNDS - usize::from(is_met);
        snap = self.keep(usual, rounds, &mut program, position, obstacles.clone(), snap);
        let barriers = program.constraints().filter(|c| c.weight == usual.weight);
        let shortfall = barriers.map(|barrier| barrier.shortfall(&snap)).fold(0.0, Real::max);
        // Conflicting barriers share the shortfall, even if one obstacle is still far away.
        // Barriers with a larger α act later, so they conflict only where space has really run out.
        if shortfall > CONFLICT * usual.stiffness() {
            let (alpha, margin) =
                (LAST_RESORT_ALPHA * self.alpha, LAST_RESORT_MARGIN * self.margin);
            let last_resort = Tier { alpha, margin, weight: LAST_RESORT_WEIGHT };
            self.add_recoveries(last_resort, &mut program, position, obstacles.clone(), &snap);
            snap = self.keep(last_resort, MOST_ROUNDS, &mut program, position, obstacles, snap);
        }
        Some(Correction { snap, active: shortfall > 0.0, is_cut_short: program.is_cut_short })
    }

    /// Adds the bounds of `tier` to `program`. Then, for at most `rounds` rounds, adds the most
    /// violated barrier of each obstacle and solves again. Returns the solution.
    fn keep<O: Obstacle>(
        &self,
        tier: Tier,
        rounds: usize,
        program: &mut Program,
        position: VectorJet<4>,
        obstacles: impl Iterator<Item = O> + Clone,
        mut snap: Vector,
    ) -> Vector {
        let work_share =
            if tier.weight > USUAL_WEIGHT { LAST_RESORT_WORK_SHARE } else { USUAL_WORK_SHARE };
        self.add_bounds(tier, program, position, &snap);
        snap = program.solve(snap);
        for _ in 0..rounds {
            if program.stops_at(work_share)
                || !self.add_violations(tier, program, position, obstacles.clone(), &snap)
            {
                break;
            }
            snap = program.solve(snap);
        }
        snap
    }

    /// Whether `snap` (m/s⁴) keeps the look-ahead point the margin inside the box. It then meets
    /// every barrier of [`Self::add_bounds`].
    #[inline(always)]
    fn is_in_bounds(&self, tier: Tier, position: VectorJet<4>, snap: &Vector) -> bool {
        let ahead = Approach::new(position, Vector::zeros(), tier).look_ahead(4, snap, 0.0).point;
        let [least, most] = self.bounds;
        (0..3).all(|axis| {
            ahead[axis] - least[axis] >= tier.margin && most[axis] - ahead[axis] >= tier.margin
        })
    }

    fn add_bounds(&self, tier: Tier, program: &mut Program, position: VectorJet<4>, snap: &Vector) {
        let approach = Approach::new(position, Vector::zeros(), tier);
        for (corner, inward) in self.bounds.iter().zip([1.0, -1.0]) {
            for axis in 0..3 {
                if corner[axis].is_finite() {
                    // From outside, a bound pulls no harder than at its edge, lest it outweigh an obstacle.
                    let edge = (inward * corner[axis]).min(inward * approach.position[axis]);
                    let normal = Vector::ith(axis, inward);
                    program.add(approach.plane_barrier(normal, edge + tier.margin), snap);
                }
            }
        }
    }

    /// [`Self::add_recovery`] for each of `obstacles`.
    #[inline(always)]
    fn add_recoveries<O: Obstacle>(
        &self,
        tier: Tier,
        program: &mut Program,
        position: VectorJet<4>,
        obstacles: impl Iterator<Item = O>,
        snap: &Vector,
    ) {
        for obstacle in obstacles {
            let approach = Approach::new(position, obstacle.velocity(), tier);
            program.charge(2 * query_work(&obstacle));
            self.add_recovery(program, &approach, &obstacle, snap);
        }
    }

    /// [`Self::add_violated`] for each of `obstacles`. Says if there was any.
    #[inline(always)]
    fn add_violations<O: Obstacle>(
        &self,
        tier: Tier,
        program: &mut Program,
        position: VectorJet<4>,
        obstacles: impl Iterator<Item = O>,
        snap: &Vector,
    ) -> bool {
        let mut violated = false;
        for obstacle in obstacles {
            let approach = Approach::new(position, obstacle.velocity(), tier);
            program.charge(query_work(&obstacle));
            violated |= self.add_violated(program, &approach, &obstacle, snap);
        }
        violated
    }

    /// ψ₄ ≥ 0 is safe only while the lower ψ are not negative. A new obstacle, a gust or a start
    /// inside the distance can make them so.
    #[inline(always)]
    fn add_recovery(
        &self,
        program: &mut Program,
        approach: &Approach,
        obstacle: &impl Obstacle,
        snap: &Vector,
    ) {
        // The two look-ahead points lie close together, so one query mostly answers for both.
        let look_ahead = |order| approach.look_ahead(order, snap, self.distance);
        let [near, far] = [look_ahead(1), look_ahead(2)];
        let both = near.reach + (far.point - near.point).length();
        let Some(second) = obstacle.nearest(&far.point, far.reach.max(both)) else { return };
        let first = (second.distance(&far.point) <= both)
            .then(|| obstacle.nearest(&near.point, near.reach))
            .flatten();
        let distance = self.distance + approach.tier.margin;
        let walls = if obstacle.has_corners() { MOST_WALLS } else { 1 };
        for (order, mut ahead, mut ball) in [(1, near, first), (2, far, Some(second))] {
            let mut normals = [Vector::zeros(); MOST_WALLS];
            for wall in 0..walls {
                let threat = ball.filter(|ball| approach.psi(order, ball, self.distance) < 0.0);
                let Some(threat) = threat else { break };
                let Some(barrier) = approach.recovery_barrier(&threat, distance) else { break };
                if normals.iter().any(|normal| normal.dot(&barrier.normal) > SAME_WALL) {
                    break;
                }
                program.add(barrier, snap);
                normals[wall] = barrier.normal;
                // In a corner the nearest wall hides the next one. So move the query point clear of
                // this wall, and ask again.
                if wall + 1 < walls {
                    let height = barrier.normal.dot(&(ahead.point - threat.center)) - threat.radius;
                    let lift = (ahead.reach - height).max(0.0);
                    ahead.point += barrier.normal * lift;
                    ball = obstacle.nearest(&ahead.point, ahead.reach + lift);
                }
            }
        }
    }

    /// Adds the barrier of `obstacle` that `snap` violates most, and says if there was one.
    #[inline(always)]
    fn add_violated(
        &self,
        program: &mut Program,
        approach: &Approach,
        obstacle: &impl Obstacle,
        snap: &Vector,
    ) -> bool {
        let distance = self.distance + approach.tier.margin;
        let ahead = approach.look_ahead(4, snap, distance);
        let nearest = obstacle.nearest(&ahead.point, ahead.reach);
        let Some(barrier) = nearest.and_then(|ball| approach.ball_barrier(&ball, distance)) else {
            return false;
        };
        let tolerance = TOLERANCE * approach.tier.stiffness();
        // A violated barrier that is already in the program has lost to a limit. Adding it again
        // would not help.
        let known = program.constraints().any(|other| {
            other.weight >= barrier.weight
                && (other.normal - barrier.normal).norm_squared() < 1e-6
                && other.least > barrier.least - tolerance
        });
        let violated = barrier.shortfall(snap) > tolerance && !known;
        if violated {
            program.add(barrier, snap);
        }
        violated
    }
}
