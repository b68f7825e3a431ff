//! What a scenario asks for that cannot work.

mod ability;
mod camera;
mod downwash;
mod obstacles;
mod position;
mod room;
mod spacing;
mod start;
mod timing;

use std::fmt::{self, Display, Formatter};
use std::path::PathBuf;

use sidestep_geometry::Body;

pub use self::room::show;
use crate::error::{Place, Problem};
use crate::schema::Value;
use crate::{Flight, Scenario};

/// Something that is likely to end a flight or to change it. It displays as one line, with the file
/// and the place.
#[derive(Clone, Debug, PartialEq)]
pub struct Warning {
    file: PathBuf,
    problem: Problem,
}

impl Display for Warning {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.file.display())?;
        if let Place::At { line, .. } = self.problem.place {
            write!(out, ":{line}")?;
        }
        write!(out, ": {}", self.problem.cause)?;
        self.problem.fix.iter().try_for_each(|fix| write!(out, "; {fix}"))
    }
}

/// One vehicle, and where the scenario describes it.
struct Subject<'a> {
    scenario: &'a Scenario,
    flight: &'a Flight,
    /// The mapping that holds its `path` and its `start`.
    values: &'a Value,
    /// The obstacles that stand still.
    fixed: &'a [Body],
}

impl Subject<'_> {
    /// A problem with one of the vehicle's keys. It names the vehicle if there are several.
    fn problem(&self, value: &Value, cause: impl Display) -> Problem {
        match self.scenario.flights.len() {
            1 => value.problem(cause),
            _ => value.problem(format_args!("{}: {cause}", self.flight.name)),
        }
    }
}

pub(crate) fn of(scenario: &Scenario) -> Vec<Warning> {
    let root = &scenario.values;
    let mut problems = Vec::from_iter(published_law(scenario));
    problems.extend(position::problems(scenario));
    problems.extend(obstacles::problems(scenario));
    let fixed = scenario.fixed_bodies();
    let timetable = downwash::Timetable::new(&scenario.flights);
    for (index, flight) in scenario.flights.iter().enumerate() {
        let values = root["vehicles"].items().get(index).unwrap_or(root);
        let subject = Subject { scenario, flight, values, fixed: &fixed };
        let kinds = [ability::problems, room::problems, camera::problems];
        for problem in kinds.iter().flat_map(|problems| problems(&subject)) {
            if !problems.contains(&problem) {
                problems.push(problem);
            }
        }
        let crowded = room::other_vehicles(&subject);
        problems.extend(crowded.or_else(|| timetable.problem(&subject, index)));
    }
    problems.into_iter().map(|problem| Warning { file: scenario.file.clone(), problem }).collect()
}

pub(crate) fn drift(scenario: &Scenario) -> Option<Warning> {
    position::drift(scenario).map(|problem| Warning { file: scenario.file.clone(), problem })
}

fn published_law(scenario: &Scenario) -> Option<Problem> {
    let law = &scenario.values["law"];
    let cause = "the published law is for comparison, and does not keep the safety distance";
    (law.text() == "published").then(|| law.problem(cause))
}
