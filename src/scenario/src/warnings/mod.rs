//! What a scenario asks for that cannot work.

mod ability;
mod camera;
mod downwash;
mod obstacles;
mod points;
mod position;
mod reach;
mod room;
mod spacing;
mod start;
mod subject;
mod timing;
mod world;

use std::fmt::{self, Display, Formatter};
use std::path::PathBuf;

pub(crate) use self::points::goal_points;
pub use self::points::show;
use self::subject::Subject;
use crate::error::{Place, Problem};
use crate::{Goal, Scenario, Way};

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

impl Scenario {
    /// What cannot work as the scenario has it.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut problems = Vec::from_iter(published_law(self));
        problems.extend(position::problems(self));
        problems.extend(obstacles::problems(self));
        let fixed = self.fixed_bodies();
        let timetable = downwash::Timetable::new(&self.flights);
        for index in 0..self.flights.len() {
            let subject = Subject::new(self, index, &fixed);
            let kinds = [ability::problems, room::problems, camera::problems];
            for problem in kinds.iter().flat_map(|problems| problems(&subject)) {
                if !problems.contains(&problem) {
                    problems.push(problem);
                }
            }
            problems.extend(unfenced_commands(&subject));
            let crowded = room::other_vehicles(&subject);
            problems.extend(crowded.or_else(|| timetable.problem(&subject, index)));
        }
        problems.into_iter().map(|problem| self.warning(problem)).collect()
    }

    /// The warnings for those `goals` that were not reached. [`Self::warnings`] leaves these out.
    #[doc(hidden)]
    pub fn goal_warnings(&self, goals: &[Goal]) -> Vec<Warning> {
        if goals.iter().all(|goal| matches!(goal.way, Way::Route(_))) {
            return Vec::new();
        }
        let fixed = self.fixed_bodies();
        let problems = goals
            .chunk_by(|one, next| one.vehicle == next.vehicle)
            .flat_map(|own| reach::problems(&Subject::new(self, own[0].vehicle, &fixed), own));
        problems.map(|problem| self.warning(problem)).collect()
    }

    /// The warning that the position drifts, if it does. It is one of [`Self::warnings`].
    #[doc(hidden)]
    pub fn drift_warning(&self) -> Option<Warning> {
        position::drift(self).map(|problem| self.warning(problem))
    }

    fn warning(&self, problem: Problem) -> Warning {
        Warning { file: self.file.clone(), problem }
    }
}

fn published_law(scenario: &Scenario) -> Option<Problem> {
    let law = &scenario.values["law"];
    let cause = "the published law is for comparison, and does not keep the safety distance";
    (law.text() == "published").then(|| law.problem(cause))
}

fn unfenced_commands(subject: &Subject<'_>) -> Option<Problem> {
    let settings = &subject.flight.settings;
    let cause = "nothing keeps a commanded vehicle in the room, or in sight of its position source";
    (settings.commanded.is_some() && settings.fence.is_none())
        .then(|| subject.problem(&subject.values["path"], cause).fix("add a `safety.fence`"))
}
