//! Where the nose is turned, no faster than the motors' weak yaw torque allows.

use sidestep_control::{Jet, Tuning, VectorJet, bearing};

use crate::Heading;

/// A level vector that is shorter than this gives no heading, in m or m/s. Chosen in simulation.
pub(crate) const LEAST_POINTER: f64 = 0.08;

/// Chooses the heading, and the yaw rate that turns the vehicle to it.
pub(crate) struct Nose {
    heading: Heading,
    tuning: Tuning,
    /// The last heading that was aimed at, in rad.
    pub aimed: Option<Jet<3>>,
}

impl Nose {
    pub fn new(heading: Heading, tuning: Tuning) -> Self {
        Self { heading, tuning, aimed: None }
    }

    /// ω_yaw and its rate, for a vehicle at `yaw` that moves in the direction `way`. Unless it
    /// `may_turn`, the vehicle keeps its heading. The yaw of a `timed` path applies only with
    /// [`Heading::Initial`].
    pub fn yaw_rate(
        &mut self,
        yaw: Jet<2>,
        position: VectorJet<4>,
        way: VectorJet<4>,
        timed: Option<Jet<3>>,
        may_turn: bool,
    ) -> Jet<2> {
        let wanted = match self.heading {
            _ if !may_turn => None,
            Heading::Initial => timed,
            Heading::Fixed(angle) => Some(Jet::constant(angle)),
            Heading::AlongPath => bearing(way.resize(), LEAST_POINTER),
            Heading::Towards(point) => {
                bearing((VectorJet::constant(point) - position).resize(), LEAST_POINTER)
            }
        };
        let held = || Jet::constant(self.aimed.map_or(yaw.value(), Jet::value));
        let heading = wanted.unwrap_or_else(held);
        self.aimed = Some(heading);
        self.tuning.yaw_rate(yaw, heading)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{FRAC_PI_2, PI};

    use sidestep_control::Vector;

    use super::*;
    use crate::Gains;

    const YAW: f64 = 0.5;

    fn nose(heading: Heading) -> Nose {
        Nose::new(heading, Gains::default().tuning())
    }

    /// Whether a vehicle at the origin that goes this `way` aims at `yaw`. The path's yaw is 1 rad.
    fn aims_at(nose: &mut Nose, way: Vector, may_turn: bool, yaw: f64) -> bool {
        let (way, timed) = (VectorJet::constant(way), Some(Jet::constant(1.0)));
        nose.yaw_rate(Jet::constant(YAW), VectorJet::default(), way, timed, may_turn);
        (nose.aimed.unwrap().value() - yaw).abs() < 1e-9
    }

    #[test]
    fn a_timed_paths_yaw_does_not_override_a_chosen_heading() {
        for (heading, yaw) in [
            (Heading::Initial, 1.0),
            (Heading::Fixed(2.0), 2.0),
            (Heading::AlongPath, FRAC_PI_2),
            (Heading::Towards(Vector::new(1.0, 1.0, 0.0)), PI / 4.0),
        ] {
            assert!(aims_at(&mut nose(heading), Vector::y(), true, yaw), "{heading:?}");
        }
    }

    #[test]
    fn a_vehicle_that_may_not_turn_keeps_its_heading() {
        assert!(aims_at(&mut nose(Heading::Fixed(2.0)), Vector::y(), false, YAW));
    }

    #[test]
    fn the_nose_does_not_swing_when_the_way_is_nearly_vertical() {
        let mut nose = nose(Heading::AlongPath);
        assert!(aims_at(&mut nose, Vector::y(), true, FRAC_PI_2));
        assert!(aims_at(&mut nose, Vector::new(0.01, 0.0, 1.0), true, FRAC_PI_2));
    }
}
