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
