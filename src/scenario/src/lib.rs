//! Scenario files, and the files that they name, checked and turned into the types that fly.
//!
//! The bytes become text, the text a YAML tree, the tree checked values with their defaults, and
//! the values a [`Scenario`]. Each value keeps its line for a [`ScenarioError`] or a [`Warning`].

mod build;
mod cloud;
mod crowding;
mod error;
mod error_log;
mod fault;
mod files;
mod gather;
mod goals;
mod limits;
mod load;
mod map;
mod mesh;
mod reading;
mod scenario;
mod schema;
#[doc(hidden)]
pub mod sdf;
mod table;
mod text;
mod trajectory;
mod truth;
mod warnings;
mod waypoints;
mod yaml;

pub use error::ScenarioError;
pub use scenario::{Flight, Model, Obstacle, Scenario, Simulation, VEHICLE_RADIUS};
pub use warnings::Warning;
#[doc(hidden)]
pub use {
    error_log::{ErrorLog, EstimateError},
    fault::{FAULT_FORMS, Fault, TimedFault, finite},
    gather::{clearance, gathered_obstacles},
    goals::{Goal, Way},
    schema::json_schema,
    truth::{DrawnErrors, TrueVehicle},
    warnings::show,
};
