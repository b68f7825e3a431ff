//! Going round a cloud with a camera on the nose. What lies behind the side that it has seen is
//! unknown, so the vehicle turns to look before it flies there.

use sidestep_control::Vector;

/// How much farther along the route it looks than it steers, in m.
pub(super) const GLANCE: f64 = 0.1;
/// How much later it rejoins the path, each time that a route turns out to be closed, in m.
pub(super) const STRIDE: f64 = 0.2;
/// It flies on with the nose this near to its way, and stands with it that far off, in rad.
const OFF_AXIS: [f64; 2] = [0.2, 0.6];
/// The most speed at which it can stop for what a corner reveals, in m/s.
const SPEED_MAX: f64 = 0.4;
/// How much dearer it is to climb or sink, where the camera does not see.
pub(super) const VERTICAL_COST: f64 = 4.0;

/// The speed (m/s) that is left of `speed` while the `nose` turns to `gaze`.
pub(super) fn speed(speed: f64, nose: &Vector, gaze: &Vector) -> f64 {
    let level = gaze.xy();
    let off_axis =
        if level.norm() < crate::heading::LEAST_POINTER { 0.0 } else { nose.xy().angle(&level) };
    let [full, none] = OFF_AXIS;
    speed.min(SPEED_MAX) * ((none - off_axis) / (none - full)).clamp(0.0, 1.0)
}
