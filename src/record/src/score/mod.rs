//! One vehicle's metrics and verdict.

mod coverage;
mod distance;
mod judge;
mod tally;
mod trace;

use serde::{Serialize, Serializer};
use sidestep_geometry::{Body, Course};
use sidestep_pilot::{Reason, Status};
use sidestep_scenario::{Flight, Scenario};

pub use coverage::{MissedWaypoint, Stretch};
pub use distance::Distance;
pub(crate) use judge::Judge;

use self::tally::Tally;
use crate::manifest::Vehicle;
use crate::outline::Outliner;
use crate::row::Row;
use crate::{Event, Sample};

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

/// How a flight went. A metric is `None` where the flight gave nothing to measure.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Score {
    /// Whether the outcome is [`Ending::Completed`].
    pub passed: bool,
    /// What ended the flight.
    pub outcome: Ending,
    /// Whether the safety distance held.
    pub distance: Distance,
    /// Whether the vehicle hit an obstacle, or hit the floor hard.
    pub crashed: bool,
    /// The distance that was to hold, in m.
    pub safety_distance: f64,
    /// The least distance from the vehicle's centre to an obstacle's surface, in m.
    pub min_clearance: Option<f64>,
    /// The most that the position was stated to be wrong by, in m. Older records do not have it.
    pub positioning_error: Option<f64>,
    /// The share of the path's length, or of the setpoints, that the vehicle really flew.
    pub path_flown: f64,
    /// The share that obstacles closed. Over a half, the flight is [`Ending::Incomplete`].
    pub path_closed: f64,
    /// For a vehicle that flew velocity commands, the share of the time in which an obstacle, the
    /// fence or the floor changed them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub commands_changed: Option<f64>,
    /// The parts of the last path that the vehicle passed over.
    pub left_out: Vec<Stretch>,
    /// The waypoints or setpoints of the last path that it did not reach.
    pub missed_waypoints: Vec<MissedWaypoint>,
    /// The RMS distance from the path while it was followed, detours included, in m.
    pub path_error_rms: Option<f64>,
    /// The same without the first 10 s of following.
    pub path_error_rms_after_10s: Option<f64>,
    /// The mean speed while the path was followed, in m/s.
    pub mean_speed: Option<f64>,
    /// The same without the first 10 s of following.
    pub mean_speed_after_10s: Option<f64>,
    /// Laps of a closed path, or the share of an open one.
    pub laps: f64,
    /// From the first sample to the last, in s.
    pub duration: f64,
    /// The fastest descent onto the floor, in m/s.
    pub touchdown_speed: Option<f64>,
    /// The pilot's last estimate in the air of true thrust over nominal thrust.
    pub thrust_gain: Option<f64>,
    /// The pilot's last measurement in the air of the loop's delay, in s.
    pub delay: Option<f64>,
}

/// Scores a flight as a record would, and writes nothing.
pub struct Scorer {
    outliner: Outliner,
    status: Option<Status>,
    tally: Tally,
}

impl Scorer {
    /// For one of the scenario's flights.
    pub fn new(scenario: &Scenario, flight: &Flight) -> Self {
        let tally = Tally::new(&Vehicle::new(flight));
        Self { outliner: Outliner::new(scenario, flight), status: None, tally }
    }

    /// For a `course` that replaces that of `flight` in the air. It knows only the obstacles that
    /// [`Self::set_surroundings`] gives it.
    #[doc(hidden)]
    pub fn for_sent_course(flight: &Flight, course: Course) -> Self {
        let mut tally = Tally::new(&Vehicle::new(flight));
        let mut outliner = Outliner::among(Vec::new(), flight);
        tally.coverage.start_in_flight();
        outliner.set_course(course);
        Self { outliner, status: None, tally }
    }

    /// Takes the next sample. Samples come at a steady rate.
    pub fn push(&mut self, sample: &Sample) {
        let row = Row::new(sample, &self.outliner.course);
        if let Some(outline) = self.outliner.update(&row) {
            self.tally.coverage.outline(outline, row.path_time);
        }
        self.tally.row(&row);
        for event in Event::between(self.status.as_ref(), &sample.status) {
            self.tally.event(&event);
        }
        self.status = Some(sample.status);
    }

    /// Takes all the obstacles that the pilot knows of, to see what they close of the path.
    #[doc(hidden)]
    pub fn set_surroundings(&mut self, bodies: Vec<Body>) {
        self.outliner.set_surroundings(bodies);
    }

    /// Takes a crash or a fault.
    pub fn event(&mut self, event: &Event) {
        self.tally.event(event);
    }

    /// The score of the flight so far.
    pub fn finish(&self) -> Score {
        self.tally.score()
    }
}
