//! The vehicle that a warning is about.

use std::fmt::Display;

use sidestep_geometry::Body;

use crate::error::Problem;
use crate::schema::Value;
use crate::{Flight, Scenario};

/// One vehicle, and where the scenario describes it.
pub struct Subject<'a> {
    pub scenario: &'a Scenario,
    pub flight: &'a Flight,
    /// The mapping that holds its `path` and its `start`.
    pub values: &'a Value,
    /// The obstacles that stand still.
    pub fixed: &'a [Body],
}

impl<'a> Subject<'a> {
    pub fn new(scenario: &'a Scenario, index: usize, fixed: &'a [Body]) -> Self {
        let values = scenario.values["vehicles"].items().get(index).unwrap_or(&scenario.values);
        Self { scenario, flight: &scenario.flights[index], values, fixed }
    }

    /// A problem with one of the vehicle's keys. It names the vehicle if there are several.
    pub fn problem(&self, value: &Value, cause: impl Display) -> Problem {
        match self.scenario.flights.len() {
            1 => value.problem(cause),
            _ => value.problem(format_args!("{}: {cause}", self.flight.name)),
        }
    }
}
