//! Scores a flight from its samples, without a record on disk.

use sidestep_geometry::{Body, Course};
use sidestep_pilot::Status;
use sidestep_scenario::{Flight, Scenario};

use super::Score;
use super::tally::Tally;
use crate::manifest::Vehicle;
use crate::outline::Outliner;
use crate::row::Row;
use crate::{Event, Sample};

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
