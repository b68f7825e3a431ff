//! Sidestep's simulator: physics, the firmware's loops and rules, and an imperfect link.
//! `docs/simulation.md` describes the models.
//!
//! - [`Run`] flies a scenario in process, faster than real time and repeatably.
//! - [`Remote`] is one of its vehicles alone, for a caller with a control loop of its own.

mod air;
mod battery;
mod body;
mod channel;
mod conditions;
mod crazyflie;
mod crtp;
mod estimator;
mod faults;
#[cfg(test)]
mod flight_logs;
mod gazebo;
mod motors;
mod onboard;
mod plant;
mod random;
mod remote;
mod run;
mod sensors;
mod vehicle;
mod wander;

pub use body::TrueState;
pub use conditions::Conditions;
pub use remote::Remote;
pub use run::{Observation, Run};
// The virtual Crazyflie and Gazebo, for the command line, the nodes and the tests.
#[doc(hidden)]
pub use {
    crtp::Protocol,
    faults::FaultSchedule,
    gazebo::{CameraCloud, Gazebo, GazeboError, GazeboReport, Installation, Launch},
    onboard::law::{LawCall, LawWitness},
    sidestep_scenario::Fault,
    vehicle::{Server, ServerError, Snapshot, VehicleOptions, VirtualCrazyflie},
};

/// The step of the physics and of the firmware's stabiliser, in s.
const TICK: f64 = 0.001;
/// The ticks between two updates of what changes slowly: the air, the battery and the estimate.
const SLOW_TICKS: u64 = 10;
/// The same, in s.
const SLOW_TICK: f64 = SLOW_TICKS as f64 * TICK;
