//! The scenario format, described once in [`format`]. Checks, defaults, the resolved YAML and the
//! JSON Schema all come from that description.

mod check;
mod format;
mod json;
mod key;
mod scalar;
mod value;
mod write;

pub use check::check;
pub use format::{AIRFRAMES, CLOSED_DURATION, POSITION_SOURCES, tag_of};
pub use json::json_schema;
pub use key::Range;
use key::{Absent, Key, Kind, Tagged};
pub use scalar::{flag, number};
pub use value::{Data, Value};
pub use write::to_yaml;
