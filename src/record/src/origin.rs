//! Where the samples of a record come from.

use serde::{Deserialize, Serialize};

/// What flies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// All the scenario's vehicles, in process. The samples hold true states.
    Simulation {
        /// The simulation's seed.
        seed: u64,
    },
    /// One vehicle, through the ROS 2 nodes. The samples hold its own estimates.
    Nodes {
        /// Its index in the scenario's flights.
        vehicle: usize,
    },
}

/// Where the states of a record come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StateSource {
    /// A simulator's physics.
    True,
    /// The vehicle's own estimator. The clearance is then the pilot's belief.
    Estimated,
}
