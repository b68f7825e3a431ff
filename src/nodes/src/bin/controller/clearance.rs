//! The clearance that only the controller can record: to the obstacles that the scenario does not list.

use sidestep_control::{Obstacle, Vector};
use sidestep_geometry::{Body, Epoch};
use sidestep_pilot::State;

/// A body that is faster than this, relative to the vehicle, is also looked at between states. In m/s.
const FAST: f64 = 0.1;
/// The looks go back over a period of the slowest states that are flown on, in s.
const PERIOD: f64 = 0.02;
const LOOKS: u8 = 10;

/// The least distance from the vehicle to `bodies` of late, if one has come `within` reach. In m.
/// `path_time` is in s, and zero before the `follow` phase.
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
