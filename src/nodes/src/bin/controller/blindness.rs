//! Why the controller may not know of every obstacle.

use std::time::Duration;

/// For how long `live_obstacles` or another vehicle may be silent.
pub const SILENCE: Duration = Duration::from_millis(500);

/// Why there may be obstacles that the controller does not know.
#[derive(Debug, thiserror::Error)]
pub enum Blindness<'a> {
    #[error("nothing arrives on `{0}`")]
    Silent(&'static str),
    #[error("{0}")]
    Reported(&'a str),
    #[error("no state arrives from the vehicle `{0}`")]
    Peer(&'a str),
    #[error("a moving obstacle is stamped {0:.1} s from the state: check clocks and use_sim_time")]
    Skew(f64),
}
