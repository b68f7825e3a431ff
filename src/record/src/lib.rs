//! The flight record: a folder that is written as the flight goes, and the verdict, the report
//! and the bag that are made from it. `docs/records.md` describes each file.
//!
//! The summary is always computed from the files, so a record that was cut short is judged by
//! the same code as a whole one.

mod bag;
mod decimal;
mod drawing;
mod error;
mod event;
mod flight_files;
mod folder;
mod group;
mod joint_rows;
mod lines;
mod manifest;
mod origin;
mod outline;
mod record;
mod recorder;
mod report;
mod route;
mod row;
mod score;
mod step_time;
mod summary;
mod table;
mod truth;
mod verdict;

pub use bag::write_bag;
pub use error::RecordError;
pub use event::Event;
pub use folder::Existing;
pub use origin::{Origin, StateSource};
pub use recorder::Recorder;
pub use report::write_report;
pub use row::Sample;
pub use score::{Distance, Ending, MissedWaypoint, Score, Stretch};
pub use step_time::StepTime;
pub use summary::{Summary, VehicleScore};
pub use truth::add_truth;
// For Sidestep's own crates.
#[doc(hidden)]
pub use {event::append_event, score::Scorer, truth::TruthLog};

/// The version of the record's files.
const VERSION: u32 = 1;
