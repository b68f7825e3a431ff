//! A place on a pad to land at.

use sidestep_control::Vector;

use crate::guidance::Situation;
use crate::planner::Space;
use crate::{Pad, Settings, StartRoom};

/// A pad's top is come up to and left this far beyond the safety distance, in m. The widest margin
/// fits in it.
const BERTH: f64 = 0.2;
/// A landing aims this much farther inside the edge than a start needs to be, in m.
const SPARE: f64 = 0.03;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Perch {
    pub pad: Pad,
    /// On the top, in m.
    pub spot: Vector,
}

impl Perch {
    /// On the pad that `position` (m) is over, if the vehicle could start from that again.
    pub fn below(settings: &Settings, position: &Vector) -> Option<Self> {
        let (pad, drift) =
            (Pad::under(&settings.pads, position)?, StartRoom::new(settings, 0.0).drift);
        let spot = pad.spot(position, drift + SPARE);
        (pad.inset(&spot) >= drift).then_some(Self { pad: *pad, spot })
    }

    /// For a path whose `end` (m) is too near over a pad to hover at, and so asks for a landing.
    pub fn at_end(settings: &Settings, end: &Vector) -> Option<Self> {
        Self::below(settings, end).filter(|perch| end.z < perch.approach(settings).z)
    }

    /// How near to a pad its approach is, in m.
    pub fn berth(settings: &Settings) -> f64 {
        settings.distance + BERTH
    }

    /// From where the vehicle goes straight down, in m.
    pub fn approach(&self, settings: &Settings) -> Vector {
        self.spot + Vector::z() * Self::berth(settings)
    }

    /// Whether nothing but the pad is in the way down, or is about to be.
    pub fn is_clear(&self, now: &Situation) -> bool {
        /// For how long the way must stay clear, in s.
        const DESCENT_TIME: f64 = 3.0;
        const STEPS: u8 = 6;
        let space = Space { world: now.space.world.without(Some(&self.pad)), ..now.space };
        let approach = self.approach(now.settings);
        let places = (0..=STEPS).map(|step| f64::from(step) / f64::from(STEPS));
        places.map(|share| self.spot.lerp(&approach, share)).all(|place| {
            space.slack(&place, SPARE) >= 0.0 && !space.has_traffic(&place, [0.0, DESCENT_TIME])
        })
    }
}
