//! What the mission asks of guidance, and what guidance reports back.

use sidestep_control::{Vector, VectorJet};

/// What the mission asks for. Positions and heights are in m.
#[derive(Clone, Copy)]
pub(crate) enum Leg {
    /// Along the plan's curve, from the guide on.
    Track,
    /// Along a reference position and its derivatives. Guidance plans no detours on this leg.
    Timed(VectorJet<5>),
    /// With the shield's `reference`, which starts from rest at the stopping point.
    Commanded {
        reference: VectorJet<5>,
        /// Where a sensor on the nose is to look, in m from the vehicle.
        gaze: Option<Vector>,
    },
    Point(Vector),
    /// To just above the nearest clear spot on the `ground`.
    Landing {
        ground: f64,
    },
    /// Straight down over a `spot`, at a `speed` in m/s.
    Down {
        spot: Vector,
        speed: f64,
    },
}

/// How a leg is going.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LegStatus {
    Underway,
    /// Stopped short, for traffic or for a route.
    Waiting,
    Arrived,
    Blocked,
}
