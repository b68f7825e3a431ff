//! From a field to a safe input: backstepping, then the chosen safety filter.

mod vacancy;

use std::sync::Arc;

use sidestep_control::{
    BacksteppingGains, Case, Ellipsoid, Field, HardenedFilter, Input, Jet, PublishedFilter,
    Sharpness, SmoothSum, Vector, VectorJet, backstepping,
};
use sidestep_geometry::{Body, Cloud, Shape};

use self::vacancy::Threats;
pub(crate) use self::vacancy::Vacancy;
use crate::heading::YAW_ACCELERATION_MAX;
use crate::model::Belief;
use crate::world::World;
use crate::{Law, Settings};

/// The published filter's b₁.
const B_1: f64 = 0.01;

/// `bodies` with every solid and mesh replaced by points on its surface, which is all that
/// [`Law::Published`] can see. `distance` is the safety distance, in m.
pub fn sampled(bodies: &[Body], distance: f64) -> Vec<Body> {
    let sample = |body: &Body| {
        if body.shape.is_points() {
            return body.clone();
        }
        let cloud = Cloud::from_balls(body.shape.sample(distance / 4.0), 0.0);
        Body { shape: Shape::Cloud(Arc::new(cloud)), ..body.clone() }
    };
    bodies.iter().map(sample).collect()
}

pub(crate) struct Decision {
    pub input: Input,
    /// The angular acceleration (rad/s²) and the snap (m/s⁴) that it gives.
    pub turning: Vector,
    pub snap: Vector,
    /// Whether an obstacle or a bound changed it.
    pub filtered: bool,
}

impl Decision {
    fn new(Belief { motion, dynamics, .. }: &Belief, input: Input, filtered: bool) -> Self {
        let turning = dynamics.angular_acceleration(motion, &input.torque);
        Self { input, turning, snap: dynamics.snap(motion, &input), filtered }
    }
}

/// The input for `field` and `yaw_rate`, or `None` where the law has no finite one.
pub(crate) fn decide(
    settings: &Settings,
    law: Law,
    belief: &Belief,
    field: &Field,
    yaw_rate: Jet<2>,
    (world, vacancy): (&World, &Vacancy),
    downwash: impl Iterator<Item = Ellipsoid>,
) -> Option<Decision> {
    let nominal = nominal(settings, belief, field, yaw_rate);
    let decision = match law {
        Law::Hardened => hardened(settings, belief, nominal, (world, vacancy), downwash),
        Law::Published => published(settings, belief, nominal, world),
    };
    let Input { torque, thrust_acceleration } = decision.input;
    (torque.sum() + thrust_acceleration).is_finite().then_some(decision)
}

/// Backstepping, with no more yaw acceleration than the motors have.
#[inline(always)]
fn nominal(settings: &Settings, belief: &Belief, field: &Field, yaw_rate: Jet<2>) -> Decision {
    let Belief { motion, dynamics, .. } = belief;
    let mut input =
        backstepping(dynamics, motion, field, yaw_rate, &gains(settings, belief.agility)).input;
    let mut turning = dynamics.angular_acceleration(motion, &input.torque);
    if turning.z.abs() > YAW_ACCELERATION_MAX {
        turning.z = YAW_ACCELERATION_MAX.copysign(turning.z);
        input.torque = dynamics.torque(motion, &turning);
    }
    let snap = dynamics.snap_by(motion, &turning, input.thrust_acceleration);
    Decision { input, turning, snap, filtered: false }
}

fn gains(settings: &Settings, agility: f64) -> BacksteppingGains {
    let (gains, inertia) = (&settings.gains, settings.airframe.inertia);
    BacksteppingGains {
        k_p: gains.position * agility * agility,
        k_v: gains.velocity * agility,
        k_o: gains.attitude * agility,
        k_pv: 1.0,
        k_pvo: 0.1 * inertia.x,
        k_omega: inertia * (gains.rate * agility),
        k_t: gains.rate * agility,
    }
}

fn hardened(
    settings: &Settings,
    belief: &Belief,
    nominal: Decision,
    (world, vacancy): (&World, &Vacancy),
    downwash: impl Iterator<Item = Ellipsoid>,
) -> Decision {
    let filter = HardenedFilter {
        distance: settings.distance,
        margin: belief.margin,
        alpha: settings.gains.barrier * belief.agility,
        bounds: world.bounds,
        envelope: belief.envelope,
    };
    let threats = Threats::new(world, vacancy);
    let Belief { motion, dynamics, .. } = belief;
    let Some((snap, filtered)) =
        filter.correct(dynamics, motion, (belief.position, nominal.snap), threats, downwash)
    else {
        return nominal;
    };
    Decision::new(belief, dynamics.input_for(motion, &snap, nominal.turning.z), filtered)
}

#[inline(never)]
fn published(settings: &Settings, belief: &Belief, nominal: Decision, world: &World) -> Decision {
    let Belief { motion, dynamics, .. } = belief;
    let [position, velocity, acceleration, jerk] = belief.position.derivatives();
    let position =
        VectorJet::from_derivatives([position, velocity, acceleration, jerk, nominal.snap]);
    let sharpness = Sharpness::from_h(settings.smoothing);
    let sums = world.sightings().filter_map(|seen| seen.placed.smooth_sum(position, sharpness));
    let Some(smooth) = sums.reduce(SmoothSum::merge).map(|sum| sum.distance()) else {
        return nominal;
    };
    // The sum is over the centres of a thinned cloud's balls.
    let radius = |body: &Body| match &body.shape {
        Shape::Cloud(cloud) => cloud.radius(),
        _ => 0.0,
    };
    let alpha = settings.gains.barrier * belief.agility;
    let filter = PublishedFilter {
        distance: settings.distance
            + belief.margin
            + world.bodies.iter().map(radius).fold(0.0, f64::max),
        alpha: [alpha; 4],
        beta: [alpha; 3],
        b_1: B_1,
        axis: Vector::z(),
    };
    let decision = filter.apply(dynamics, motion, &nominal.input, smooth.value, smooth.gradient);
    Decision::new(belief, decision.input, decision.case != Case::Nominal)
}
