//! From sensors' messages to obstacles, with no I/O.
//!
//! Only a ray that passes through a place, or age, frees it. A source that is silent, unreadable or
//! cannot be placed in the world frees nothing: it is a [`Fault`], and the vehicle is blind.
//!
//! This crate serves Sidestep's own, and has no stable interface.
#![doc(hidden)]

mod aggregator;
mod brick;
mod depth_sensor;
mod fault;
mod feed;
mod frames;
mod grid;
mod laser_scan;
mod lone;
mod map;
mod map_watch;
mod memory;
mod point_cloud;
mod range_image;
mod rays;
mod reading;
mod source;
mod tracker;

pub use aggregator::Aggregator;
pub use depth_sensor::{DepthSensor, SimulatedSensor};
pub use fault::Fault;
pub use frames::{FrameError, FrameTree};
pub use laser_scan::LaserScan;
pub use map::MapCloud;
pub use point_cloud::{PointCloud, PointField};
pub use rays::{DecodeError, Rays};
pub use reading::{Measurement, Reading};
pub use source::{Source, SourceKind};

/// A rigid motion from a child frame to its parent, in m.
pub type Pose = nalgebra::Isometry3<f64>;
