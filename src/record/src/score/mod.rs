//! One vehicle's metrics and verdict.

mod coverage;
mod distance;
mod ending;
mod judge;
mod metrics;
mod scorer;
mod tally;
mod trace;

pub use coverage::{MissedWaypoint, Stretch};
pub use distance::Distance;
pub use ending::Ending;
pub(crate) use judge::Judge;
pub use metrics::Score;
pub use scorer::Scorer;
