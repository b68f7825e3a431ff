//! A place on a pad to land at.

use sidestep_control::Vector;

use super::tuning::{PAD_CLEAR_STEPS, PAD_CLEAR_TIME, PAD_CLEARANCE, PAD_EDGE_ALLOWANCE};
use crate::guidance::Situation;
use crate::planner::Space;
use crate::{Pad, Settings, StartRoom};

/// A pad, and the point of its top to land on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PadSpot {
    pub pad: Pad,
    /// On the top, in m.
    pub spot: Vector,
}

impl PadSpot {
    /// The spot on the pad under `position` (m), if the vehicle could take off from there again.
    pub fn below(settings: &Settings, position: &Vector) -> Option<Self> {
        let (pad, drift) =
            (Pad::under(&settings.pads, position)?, StartRoom::new(settings, 0.0).drift);
        let spot = pad.spot(position, drift + PAD_EDGE_ALLOWANCE);
        (pad.inset(&spot) >= drift).then_some(Self { pad: *pad, spot })
    }

    /// The spot to land on, if a path's `end` (m) is too low over a pad to hover at.
    pub fn at_end(settings: &Settings, end: &Vector) -> Option<Self> {
        Self::below(settings, end).filter(|pad_spot| end.z < pad_spot.approach(settings).z)
    }

    /// The height over a pad from which the vehicle goes straight down, in m.
    pub fn approach_height(settings: &Settings) -> f64 {
        settings.distance + PAD_CLEARANCE
    }

    /// The point from which the vehicle goes straight down, in m.
    pub fn approach(&self, settings: &Settings) -> Vector {
        self.spot + Vector::z() * Self::approach_height(settings)
    }

    /// Whether nothing but the pad is in the way down, or is about to be.
    pub fn is_clear(&self, now: &Situation) -> bool {
        let space = Space { world: now.space.world.without(Some(&self.pad)), ..now.space };
        let approach = self.approach(now.settings);
        let places = (0..=PAD_CLEAR_STEPS).map(|step| f64::from(step) / f64::from(PAD_CLEAR_STEPS));
        places.map(|share| self.spot.lerp(&approach, share)).all(|place| {
            space.slack(&place, PAD_EDGE_ALLOWANCE) >= 0.0
                && !space.has_traffic(&place, [0.0, PAD_CLEAR_TIME])
        })
    }
}
