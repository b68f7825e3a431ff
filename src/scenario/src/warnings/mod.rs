//! What a scenario asks for that cannot work.

mod ability;
mod position;
mod room;

use std::fmt::{self, Display, Formatter};
use std::path::PathBuf;

use sidestep_geometry::{Body, Shape};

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
    problems.extend(scenario.bodies().zip(root["obstacles"].items()).filter_map(cloud));
    for (index, flight) in scenario.flights.iter().enumerate() {
        let values = root["vehicles"].items().get(index).unwrap_or(root);
        let subject = Subject { scenario, flight, values };
        for problem in ability::problems(&subject).into_iter().chain(room::problems(&subject)) {
            if !problems.contains(&problem) {
                problems.push(problem);
            }
        }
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

fn cloud((body, values): (&Body, &Value)) -> Option<Problem> {
    /// No room is wider than this, in m.
    const WIDTH_MAX: f64 = 200.0;
    /// Points this near to z = 0 lie on the floor, in m.
    const FLOOR: f64 = 0.05;
    let Shape::Cloud(cloud) = &body.shape else { return None };
    let spans = cloud.centers().map(|center| (center, center));
    let Some((min, max)) = spans.reduce(|a, b| (a.0.inf(&b.0), a.1.sup(&b.1))) else {
        return Some(values["file"].problem("the cloud has no points, so nothing is avoided"));
    };
    let width = (max - min).max();
    if width > WIDTH_MAX {
        let problem = values["file"].problem(format!("the cloud is {width:.0} m across"));
        return Some(problem.fix("if its file is in mm, give it `scale: 0.001`"));
    }
    let low = cloud.centers().filter(|center| (body.position.z + center.z).abs() < FLOOR).count();
    let cause = "much of the cloud lies on the floor, and the vehicle cannot land on those points";
    let problem = values["file"].problem(cause).fix(format!("`floor: {FLOOR}` drops them"));
    (5 * low > cloud.centers().count()).then_some(problem)
}
