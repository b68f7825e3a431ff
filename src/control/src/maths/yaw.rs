//! The free input of the law: where the nose points.

use super::consts::{PI, TAU};
use super::{Jet, Libm, Motion, Real, VectorJet, body_axes};

/// The yaw angle of the vehicle and its rate, in rad.
#[inline]
pub fn yaw(motion: &Motion) -> Jet<2> {
    let ([nose, left, up], rates) = (body_axes(&motion.attitude), motion.body_rates);
    let VectorJet([x, y, _]) = VectorJet::from_derivatives([nose, left * rates.z - up * rates.y]);
    y.atan2(x)
}

/// The yaw angle of `direction`, or `None` if its level part is shorter than `least`.
///
/// The rate of this series is the feed-forward term. It divides by ‖x‖², where the paper has ‖x‖.
pub fn bearing(direction: VectorJet<3>, least: Real) -> Option<Jet<3>> {
    let VectorJet([x, y, _]) = direction;
    (Libm::hypot(x.value(), y.value()) >= least).then(|| y.atan2(x))
}

/// ω_yaw and its rate, which turn the nose the short way to `heading` (rad). `gain` is k_yaw.
pub fn yaw_law(motion: &Motion, heading: Jet<3>, gain: Real) -> Jet<2> {
    yaw_law_from(yaw(motion), heading, gain)
}

/// [`yaw_law`] for a vehicle whose [`yaw`] is known.
#[inline]
pub fn yaw_law_from(yaw: Jet<2>, heading: Jet<3>, gain: Real) -> Jet<2> {
    let mut z_yaw = yaw - heading.resize();
    if z_yaw.value().abs() > PI {
        z_yaw.0[0] = Libm::remainder(z_yaw.value(), TAU);
    }
    heading.rate().resize() - z_yaw * gain
}
