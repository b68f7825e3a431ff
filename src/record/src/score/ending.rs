//! The outcome of a flight.

use serde::{Serialize, Serializer};
use sidestep_pilot::Reason;

/// What ended a flight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The path was flown, the distance held, and the vehicle landed.
    Completed,
    /// The path was flown, but the distance did not hold.
    DistanceBroken,
    /// The pilot or a failsafe ended it early.
    Aborted(Reason),
    /// The vehicle hit something, and no failsafe had ended the flight.
    Crash,
    /// The record stops before the flight's end.
    CutShort,
    /// The vehicle flew safely to the end, but obstacles closed more than half of the path, or
    /// it passed over more than three quarters.
    Incomplete,
}

impl Ending {
    /// The name in records.
    pub fn name(self) -> &'static str {
        match self {
            Self::Completed => "completed",
            Self::DistanceBroken => "distance_broken",
            Self::Aborted(reason) => reason.name(),
            Self::Crash => "crash",
            Self::CutShort => "cut_short",
            Self::Incomplete => "incomplete",
        }
    }
}

impl Serialize for Ending {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}
