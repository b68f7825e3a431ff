//! What a scenario asks for that cannot work.

use std::fmt::{self, Display, Formatter};
use std::path::PathBuf;

use crate::Scenario;
use crate::error::{Place, Problem};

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

pub(crate) fn of(scenario: &Scenario) -> Vec<Warning> {
    let obstacles = scenario.values["obstacles"].items().iter().zip(&scenario.points);
    let empty = obstacles.filter(|(_, points)| **points == Some(0));
    let problems = empty.map(|(values, _)| values["file"].problem("the cloud has no points"));
    problems.map(|problem| Warning { file: scenario.file.clone(), problem }).collect()
}
