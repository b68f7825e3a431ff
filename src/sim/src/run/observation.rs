//! What a run reports of each vehicle.

use sidestep_control::Vector;
use sidestep_record::{Event, Sample};

/// A hundredth of a second of one vehicle's flight.
#[derive(Debug)]
#[non_exhaustive]
pub struct Observation {
    /// An index in the scenario's flights.
    pub vehicle: usize,
    /// The true state, and the least true clearance at any step of the physics.
    pub sample: Sample,
    /// A crash, a fault that ends the flight, or a note of one that was injected.
    pub event: Option<Event>,
    /// The detour that is flown or about to be flown, in m. `None` if it has not changed.
    #[doc(hidden)]
    pub route: Option<Vec<Vector>>,
}
