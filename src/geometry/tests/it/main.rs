//! Paths and solids, through the crate's public interface.

mod curves;
mod expressions;
mod solids;
mod waypoints;

use proptest::test_runner::{Config, RngSeed};
use sidestep_geometry::{Course, CourseShape, Path, PathError, PathSpec};

fn seeded(cases: u32) -> Config {
    Config { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::with_cases(cases) }
}

fn curve(spec: &PathSpec) -> Result<Path, PathError> {
    let CourseShape::Curve(path) = Course::new(spec, 0.3)?.shape else { panic!("not a curve") };
    Ok(path)
}

fn parametric(axes: [&str; 3], s: [f64; 2]) -> Result<Path, PathError> {
    let [x, y, z] = axes.map(String::from);
    curve(&PathSpec::Parametric { x, y, z, s })
}
