//! What happened in a flight, and why: the lines of `events.jsonl`.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};
use sidestep_pilot::{Outcome, Phase, Reason, Status};

use crate::RecordError;
use crate::folder::{self, Appender};
use crate::manifest::Manifest;

/// Something that happened. A caller hands in the first three; the rest come from the samples.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// The vehicle hit something.
    Crash {
        /// What it hit, as a clause: "it hit the floor at 3 m/s".
        cause: String,
    },
    /// A failsafe outside the pilot ended the flight.
    Fault {
        /// Which.
        reason: Reason,
    },
    /// Anything else that a reader of the record should know.
    Note {
        /// For people.
        text: String,
    },
    /// The phase changed, or the reason for it.
    Phase {
        /// The new phase.
        phase: Phase,
        /// Why it waits, holds or lands early.
        reason: Option<Reason>,
    },
    /// The vehicle left the path to go round something.
    Detour,
    /// The vehicle found itself inside its margin, and began to back out.
    Recovery,
    /// A new path took effect.
    NewPath,
    /// The pilot ended the flight.
    End {
        /// Why it ended early, if it did.
        reason: Option<Reason>,
    },
}

impl Event {
    /// What happened between two of a pilot's statuses.
    pub(crate) fn between(before: Option<&Status>, now: &Status) -> impl Iterator<Item = Self> {
        let began = |flag: fn(&Status) -> bool| flag(now) && !before.is_some_and(flag);
        let changed = before.is_none_or(|old| (old.phase, old.reason) != (now.phase, now.reason));
        let reason = match now.outcome {
            Some(Outcome::Aborted(reason)) => Some(reason),
            _ => None,
        };
        let events = [
            changed.then_some(Self::Phase { phase: now.phase, reason: now.reason }),
            began(|status| status.detouring).then_some(Self::Detour),
            began(|status| status.recovering).then_some(Self::Recovery),
            began(|status| status.outcome.is_some()).then_some(Self::End { reason }),
        ];
        events.into_iter().flatten()
    }
}

impl fmt::Display for Event {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Crash { cause } => write!(formatter, "crash: {cause}"),
            Self::Fault { reason } => write!(formatter, "failsafe: {reason}"),
            Self::Note { text } => formatter.write_str(text),
            Self::Phase { phase, reason: None } => write!(formatter, "{phase}"),
            Self::Phase { phase, reason: Some(reason) } => write!(formatter, "{phase}: {reason}"),
            Self::Detour => formatter.write_str("leaving the path to go round an obstacle"),
            Self::Recovery => formatter.write_str("inside the margin, and backing out"),
            Self::NewPath => formatter.write_str("a new path took effect"),
            Self::End { reason: None } => formatter.write_str("flight completed"),
            Self::End { reason: Some(reason) } => write!(formatter, "flight ended: {reason}"),
        }
    }
}

/// A line of `events.jsonl`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LoggedEvent {
    #[serde(rename = "t")]
    pub time: f64,
    pub vehicle: String,
    #[serde(flatten)]
    pub event: Event,
}

/// Adds an event to the record in `folder`, from a process other than its writer: a bridge that
/// outlives the controller, say. `time` is in s on the vehicle's clock.
pub fn append_event(folder: &Path, time: f64, event: &Event) -> Result<(), RecordError> {
    let manifest = Manifest::read(folder)?;
    let mut events = Appender::open(folder.join(folder::EVENTS))?;
    for vehicle in manifest.vehicles {
        events.push_json(&LoggedEvent { time, vehicle: vehicle.name, event: event.clone() });
    }
    events.flush()
}
