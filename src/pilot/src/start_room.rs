//! The room that a vehicle needs to lift off. The preflight check and a scenario's warnings share it.

use sidestep_control::Vector;

use crate::{Limits, Pad, STANDING_HEIGHT, Settings};

// Chosen in simulation

/// How much more room a start needs above it than beside it, in m. The thrust goes on rising until
/// the lift-off has been seen.
const HEADROOM: f64 = 0.1;
/// The extra room, in m, is this times the share of lost packets. A vehicle that lifts during a
/// burst of loss tilts and drifts unseen.
const ROOM_PER_LOSS: f64 = 0.6;
/// The most room that loss adds, in m.
const MOST_ROOM_FOR_LOSS: f64 = 0.09;

/// What must be clear round a vehicle that stands.
#[derive(Clone, Copy, Debug)]
pub struct StartRoom {
    /// How far the vehicle may drift as it lifts, in m. It must stand so far inside a pad's edge.
    pub drift: f64,
    /// What each of the [`Self::places`] needs to every obstacle, in m.
    pub clearance: f64,
}

impl StartRoom {
    /// On a link that loses a share `loss` of its packets.
    pub fn new(settings: &Settings, loss: f64) -> Self {
        let unseen = (ROOM_PER_LOSS * loss).min(MOST_ROOM_FOR_LOSS);
        let drift =
            Limits::new(&settings.airframe).take_off_room + unseen + settings.positioning.excess();
        Self { drift, clearance: settings.distance + drift }
    }

    /// The points that need [`Self::clearance`], for a vehicle that stands at `position`. In m.
    pub fn places(position: &Vector) -> [Vector; 2] {
        [0.0, HEADROOM].map(|height| position + Vector::z() * height)
    }

    /// The pad that a vehicle at `position` (m) stands on, if it does.
    pub fn pad<'a>(settings: &'a Settings, position: &Vector) -> Option<&'a Pad> {
        let height_max = STANDING_HEIGHT + settings.positioning.error;
        Pad::under(&settings.pads, position).filter(|pad| position.z - pad.top() < height_max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{PositionSource, Positioning};

    #[test]
    fn loss_and_a_poor_position_add_to_the_room_but_loss_not_without_bound() {
        let millimetres = |source, loss| {
            let settings =
                Settings { positioning: Positioning::new(source), ..Settings::default() };
            (StartRoom::new(&settings, loss).clearance * 1e3).round()
        };
        assert_eq!(
            [0.0, 0.1, 0.5].map(|loss| millimetres(PositionSource::Mocap, loss)),
            [240.0, 300.0, 330.0]
        );
        assert_eq!(millimetres(PositionSource::Lighthouse, 0.0), 285.0);
    }

    #[test]
    fn a_vehicle_over_a_pad_or_beside_it_does_not_stand_on_it() {
        let pad = Pad { center: [0.0, 0.0, 0.2], size: [0.4; 3], yaw: 0.0 };
        let settings = Settings { pads: [pad].into(), ..Settings::default() };
        let stands = |x, z| StartRoom::pad(&settings, &Vector::new(x, 0.0, z)).is_some();
        assert!(stands(0.1, 0.46));
        assert!(!stands(0.1, 0.6) && !stands(0.3, 0.46) && !stands(0.1, 0.06));
    }
}
