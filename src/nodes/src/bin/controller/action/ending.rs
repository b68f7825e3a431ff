//! What a client is told of a goal that has ended.

use r2r::sidestep::action::Fly;
use sidestep_pilot::Reason;
use sidestep_record::{Distance, Ending, Score};

use super::server::Terminal;

/// What ended a goal.
pub enum GoalEnding {
    /// The vehicle has flown all of it. Its score says how well.
    Flown,
    Canceled,
    Replaced,
    /// With the reason in words.
    Refused(String),
    /// The way is blocked, or the flight ends early.
    Stopped(Reason),
    /// The scenario's `duration` is over.
    OutOfTime,
}

impl GoalEnding {
    /// The result of a goal with this `score`. One that was never flown has none.
    pub fn result(self, score: Option<&Score>) -> (Terminal, Fly::Result) {
        let verdict = score.map_or(Ending::CutShort, |score| score.outcome);
        let terminal = match self {
            Self::Flown if verdict == Ending::Completed => Terminal::Succeeded,
            Self::Canceled => Terminal::Canceled,
            _ => Terminal::Aborted,
        };
        let (outcome, description) = match self {
            Self::Flown => (verdict.name(), verdict.to_string()),
            Self::Canceled => ("canceled", "the goal was cancelled".to_owned()),
            Self::Replaced => ("replaced", "another goal or path took its place".to_owned()),
            Self::Refused(why) => ("refused", format!("the goal was refused: {why}")),
            Self::Stopped(reason) if reason.is_blockage() => ("blocked", reason.to_string()),
            Self::Stopped(reason) => (reason.name(), Ending::Aborted(reason).to_string()),
            Self::OutOfTime => {
                (Ending::Incomplete.name(), "the scenario's `duration` is over".to_owned())
            }
        };
        let result = Fly::Result {
            outcome: outcome.to_owned(),
            description,
            distance_kept: score.is_some_and(|score| score.distance != Distance::Broken),
            min_clearance: score.and_then(|score| score.min_clearance).unwrap_or(f64::INFINITY),
            path_flown: score.map_or(0.0, |score| score.path_flown),
            duration: score.map_or(0.0, |score| score.duration),
        };
        (terminal, result)
    }
}
