//! The free input of the law: where the nose points.

use crate::{Jet, Motion, Vector, VectorJet};

/// The yaw angle of the vehicle and its rate, in rad.
pub fn yaw(motion: &Motion) -> Jet<2> {
    let nose = [Vector::x(), motion.body_rates.cross(&Vector::x())];
    let VectorJet([x, y, _]) = VectorJet::from_derivatives(nose.map(|axis| motion.attitude * axis));
    y.atan2(x)
}

/// The yaw angle of `direction`, or `None` if its level part is shorter than `least`.
///
/// The rate of this series is the feed-forward term. It divides by ‖x‖², where the paper has ‖x‖.
pub fn bearing(direction: VectorJet<3>, least: f64) -> Option<Jet<3>> {
    let VectorJet([x, y, _]) = direction;
    (libm::hypot(x.value(), y.value()) >= least).then(|| y.atan2(x))
}

/// ω_yaw and its rate, which turn the nose the short way to `heading` (rad). `gain` is k_yaw.
pub fn yaw_law(motion: &Motion, heading: Jet<3>, gain: f64) -> Jet<2> {
    let mut z_yaw = yaw(motion) - heading.resize();
    z_yaw.0[0] = libm::remainder(z_yaw.value(), core::f64::consts::TAU);
    heading.rate().resize() - z_yaw * gain
}
