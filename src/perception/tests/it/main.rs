//! Perception, from a message's bytes to bodies and faults.

mod aggregator;
mod decoding;
mod depth_sensor;
mod frames;
mod lone_returns;
mod maps;
mod scans;

use proptest::test_runner::{Config, RngSeed};
use sidestep_control::Vector;
use sidestep_geometry::Body;

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::with_cases(128) }
}

/// From `point` to the nearest of `bodies`, in m; not positive where one covers it.
fn clearance(bodies: &[Body], point: impl Into<Vector>) -> f64 {
    let point = point.into();
    bodies.iter().map(|body| body.after(0.0).distance(&point)).fold(f64::INFINITY, f64::min)
}
