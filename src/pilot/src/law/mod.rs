//! From a field to a safe input: backstepping, then the chosen safety filter.

mod vacancy;

use std::sync::Arc;

use sidestep_control::{
    Belief, Case, Decision, Ellipsoid, Field, Jet, PublishedFilter, Sharpness, SmoothSum, Vector,
    VectorJet,
};
use sidestep_geometry::{Body, Cloud, Shape};

use self::vacancy::Threats;
pub(crate) use self::vacancy::Vacancy;
use crate::world::World;
use crate::{Law, Settings};

/// The published filter's b₁, the least rate of circulation round an obstacle. The paper gives no
/// value, so this one is Sidestep's choice.
const B_1: f64 = 0.01;
/// How many points are put on a surface along each safety distance. Chosen in simulation.
const SAMPLES_PER_DISTANCE: f64 = 4.0;

/// `bodies` with every solid and mesh replaced by points on its surface, which is all that
/// [`Law::Published`] can see. `distance` is the safety distance, in m.
pub fn sampled(bodies: &[Body], distance: f64) -> Vec<Body> {
    let sample = |body: &Body| {
        if body.shape.is_points() {
            return body.clone();
        }
        let cloud = Cloud::from_balls(body.shape.sample(distance / SAMPLES_PER_DISTANCE), 0.0);
        Body { shape: Shape::Cloud(Arc::new(cloud)), ..body.clone() }
    };
    bodies.iter().map(sample).collect()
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
    let tuning = settings.gains.tuning();
    let nominal = tuning.nominal(belief, field, yaw_rate);
    let decision = match law {
        Law::Hardened => {
            let filter = tuning.filter(belief, settings.distance, world.bounds);
            nominal.made_safe(&filter, belief, Threats::new(world, vacancy), downwash)
        }
        Law::Published => published(settings, belief, nominal, world),
    };
    decision.is_finite().then_some(decision)
}

/// Passes the `nominal` decision through the paper's filter.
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
