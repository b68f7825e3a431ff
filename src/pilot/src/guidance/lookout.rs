//! Going round a cloud with a camera on the nose. What lies behind the side that it has seen is
//! unknown, so the vehicle turns to look before it flies there.

use sidestep_control::{Attitude, Vector};

use super::Room;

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

/// Where to look from `position` in order to fly along `way`, in m. What it passes may go on behind
/// the edge that it has seen, so the nose turns a little to the side that has less room.
pub(super) fn gaze(way: Vector, position: &Vector, room: &Room) -> Vector {
    /// The most that it turns, in rad. The way stays in a view of 60°.
    const ASIDE: f64 = 0.3;
    /// How far to each side the room is compared, and the most room that counts, in m.
    const PROBE: f64 = 0.1;
    const NEAR: f64 = 0.4;
    let Some(left) = Vector::z().cross(&way).try_normalize(1e-6) else { return way };
    let [on_left, on_right] =
        [PROBE, -PROBE].map(|side| room.slack(&(position + left * side), NEAR));
    let turn = ASIDE * (on_right - on_left) / (2.0 * PROBE);
    Attitude::from_scaled_axis(Vector::z() * turn) * way
}

/// The speed (m/s) that is left of `speed` while the `nose` turns to `gaze`.
pub(super) fn speed(speed: f64, nose: &Vector, gaze: &Vector) -> f64 {
    let level = gaze.xy();
    let off_axis =
        if level.norm() < crate::heading::LEAST_POINTER { 0.0 } else { nose.xy().angle(&level) };
    let [full, none] = OFF_AXIS;
    speed.min(SPEED_MAX) * ((none - off_axis) / (none - full)).clamp(0.0, 1.0)
}
