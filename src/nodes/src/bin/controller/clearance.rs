//! The clearance to obstacles that the scenario does not list, which only the controller knows.

use sidestep_control::{Obstacle, Vector};
use sidestep_geometry::{Body, Epoch};
use sidestep_pilot::State;

/// The distance to a body that passes faster than this is also sampled between states. In m/s.
const FAST: f64 = 0.1;
/// How far back those samples reach, in s: the longest state period that the pilot accepts.
const PERIOD: f64 = 0.02;
const LOOKS: u8 = 10;

/// The least distance from the vehicle to `bodies` over the last [`PERIOD`], in m, or `None` if no
/// body came nearer than `within`. `path_time` is in s, and zero before the `follow` phase.
pub fn least<'a>(
    bodies: impl Iterator<Item = &'a Body>,
    state: &State,
    path_time: f64,
    within: f64,
) -> Option<f64> {
    let mut least = None;
    for body in bodies {
        let placed = body.after(match body.epoch {
            Epoch::PathStart => path_time,
            Epoch::VehicleTime(epoch) => state.time - epoch,
        });
        let passing = state.velocity - body.velocity;
        let looks =
            if body.velocity != Vector::zeros() && passing.norm() > FAST { LOOKS } else { 0 };
        for look in 0..=looks {
            let place = state.position - passing * (PERIOD * f64::from(look) / f64::from(LOOKS));
            let nearer = placed.nearest(&place, least.unwrap_or(within));
            least = nearer.map(|ball| ball.distance(&place)).or(least);
        }
    }
    least
}
