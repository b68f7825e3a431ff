//! Goals to which no route was found.

use super::points::show;
use super::room::is_closed;
use super::subject::Subject;
use crate::error::Problem;
use crate::{Goal, Way};

/// `goals` are the subject's own.
pub(super) fn problems(subject: &Subject<'_>, goals: &[Goal]) -> Vec<Problem> {
    let problem = |way, cause: &dyn Fn(String) -> String, fix| {
        // A goal inside an obstacle has a warning of its own.
        let mut failed =
            goals.iter().filter(|goal| goal.way == way && !is_closed(subject, &goal.point));
        let first = show(&failed.next()?.point);
        let named = match failed.count() {
            0 => format!("the goal {first}"),
            more => format!("the goal {first} and {more} more"),
        };
        Some(subject.problem(&subject.values["path"], cause(named)).fix(fix))
    };
    let blocked = problem(
        Way::Blocked,
        &|goals| format!("no way to {goals} keeps the safety distance from the obstacles"),
        "open a way, or lower `safety.distance`",
    );
    let timed_out = problem(
        Way::TimedOut,
        &|goals| format!("the search for a way to {goals} ran out of time, so there may be none"),
        "a tighter `safety.fence` leaves less to search",
    );
    blocked.into_iter().chain(timed_out).collect()
}
