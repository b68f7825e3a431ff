//! The hardened law as it is flown, offboard and onboard: from the predicted state ([`Belief`]) and
//! a guidance field to a torque and T̈.

use super::consts::FRAC_PI_2;
use super::hardened_filter::Correction;
use super::{
    BacksteppingGains, Belief, Ellipsoid, Field, FieldGains, HardenedFilter, Input, Jet, Obstacle,
    Real, Vector, VectorJet, backstepping, regulation_field, yaw_law_from,
};

/// The fastest that the nose is turned, in rad/s.
pub const YAW_RATE_MAX: Real = 1.5;
/// The largest yaw acceleration that is asked for, in rad/s². The motors have little yaw torque.
pub const YAW_ACCELERATION_MAX: Real = 3.0;
/// The offset beyond which k_p D fades out, in m.
pub const OFFSET_REACH: Real = 0.05;
/// The most speed at which the vehicle closes on a moving reference, in m/s.
const CLOSING_SPEED: Real = 0.6;

/// A scenario's gains, in the units that `docs/tuning.md` gives.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct Tuning {
    pub convergence: Real,
    pub position: Real,
    pub velocity: Real,
    pub attitude: Real,
    pub rate: Real,
    pub yaw: Real,
    pub barrier: Real,
}

impl Tuning {
    /// The shape of a field whose speed is `speed`, in m/s.
    #[inline]
    pub fn field_gains(&self, speed: Real) -> FieldGains {
        FieldGains { speed, convergence: self.convergence * FRAC_PI_2 / speed }
    }

    /// The field that leads to `goal` (m) at up to `speed` (m/s).
    #[inline]
    pub fn field_to(&self, goal: Vector, position: VectorJet<4>, speed: Real) -> Field {
        regulation_field(goal, position, &self.field_gains(speed)).faded(OFFSET_REACH)
    }

    /// The field that closes on a moving `reference` (m), and moves with it.
    #[inline]
    pub fn field_with(&self, reference: VectorJet<5>, position: VectorJet<4>) -> Field {
        let field = self.field_to(Vector::zeros(), position - reference.resize(), CLOSING_SPEED);
        Field { velocity: field.velocity + reference.rate().resize(), ..field }
    }

    /// ω_yaw and its rate for a vehicle at `yaw` that turns to `heading` (rad), at a bounded rate.
    #[inline]
    pub fn yaw_rate(&self, yaw: Jet<2>, heading: Jet<3>) -> Jet<2> {
        let rate = yaw_law_from(yaw, heading, self.yaw);
        let saturated = Jet::constant(YAW_RATE_MAX.copysign(rate.value()));
        if rate.value().abs() > YAW_RATE_MAX { saturated } else { rate }
    }

    /// Backstepping, with no more yaw acceleration than the motors have.
    #[inline(always)]
    pub fn nominal(&self, belief: &Belief, field: &Field, yaw_rate: Jet<2>) -> Decision {
        let Belief { motion, dynamics, agility, .. } = belief;
        let inertia = dynamics.inertia().diagonal();
        let gains = BacksteppingGains {
            k_p: self.position * agility * agility,
            k_v: self.velocity * agility,
            k_o: self.attitude * agility,
            k_pv: 1.0,
            k_pvo: 0.1 * inertia.x,
            k_omega: inertia * (self.rate * agility),
            k_t: self.rate * agility,
        };
        let mut input = backstepping(dynamics, motion, field, yaw_rate, &gains).input;
        let mut turning = dynamics.angular_acceleration(motion, &input.torque);
        if turning.z.abs() > YAW_ACCELERATION_MAX {
            turning.z = YAW_ACCELERATION_MAX.copysign(turning.z);
            input.torque = dynamics.torque(motion, &turning);
        }
        let snap = dynamics.snap_by(motion, &turning, input.thrust_acceleration);
        Decision { input, turning, snap, filtered: false, is_cut_short: false }
    }

    /// The filter that keeps `distance` (m) and stays between the corners `bounds` (m).
    #[inline(always)]
    pub fn filter(&self, belief: &Belief, distance: Real, bounds: [Vector; 2]) -> HardenedFilter {
        let Belief { margin, agility, envelope, .. } = *belief;
        HardenedFilter { distance, margin, alpha: self.barrier * agility, bounds, envelope }
    }
}

/// The law's input for one step, with the accelerations that it causes.
#[derive(Clone, Copy, Debug)]
pub struct Decision {
    /// The torque and T̈.
    pub input: Input,
    /// The angular acceleration, in rad/s².
    pub turning: Vector,
    /// The fourth derivative of the position, in m/s⁴.
    pub snap: Vector,
    /// Whether an obstacle or a bound changed the nominal input.
    pub filtered: bool,
    /// Whether the filter spent a step's work budget before it had finished. That happens only
    /// onboard.
    pub is_cut_short: bool,
}

impl Decision {
    /// Works out the accelerations that `input` causes in the believed state.
    #[inline]
    pub fn new(Belief { motion, dynamics, .. }: &Belief, input: Input, filtered: bool) -> Self {
        let turning = dynamics.angular_acceleration(motion, &input.torque);
        Self { input, turning, snap: dynamics.snap(motion, &input), filtered, is_cut_short: false }
    }

    /// The nearest decision that `filter` allows.
    #[inline(always)]
    pub fn made_safe<O: Obstacle>(
        self,
        filter: &HardenedFilter,
        belief: &Belief,
        obstacles: impl Iterator<Item = O> + Clone,
        downwash: impl Iterator<Item = Ellipsoid>,
    ) -> Self {
        let Belief { motion, dynamics, position, .. } = belief;
        match filter.correct(dynamics, motion, (*position, self.snap), obstacles, downwash) {
            Some(Correction { snap, active, is_cut_short }) => {
                let input = dynamics.input_for(motion, &snap, self.turning.z);
                Self { is_cut_short, ..Self::new(belief, input, active) }
            }
            None => self,
        }
    }

    /// Whether the input is finite.
    #[inline]
    pub fn is_finite(&self) -> bool {
        (self.input.torque.sum() + self.input.thrust_acceleration).is_finite()
    }
}
