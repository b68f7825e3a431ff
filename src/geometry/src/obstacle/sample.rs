//! Points on a shape's surface.

use std::f64::consts::{PI, TAU};

use sidestep_control::Vector;

use super::Shape;

/// A surface is never sampled with many more points than this.
pub(super) const SAMPLES_MAX: f64 = 200_000.0;

/// `spacing` (m), or what keeps a surface of this area (m²) and length (m) within [`SAMPLES_MAX`].
/// A thin shape has little area, so its length limits the spacing too.
pub(super) fn widened(spacing: f64, [area, length]: [f64; 2]) -> f64 {
    spacing.max((area / SAMPLES_MAX).sqrt()).max(4.0 * length / SAMPLES_MAX)
}

impl Shape {
    /// Points on the surface, at most `spacing` (m) apart, in the shape's frame. The spacing widens
    /// where that would take over 200,000 points. A cloud of points gives the centres of its balls.
    /// On a mesh, a map or a turned solid the gaps may be twice as wide.
    pub fn sample(&self, spacing: f64) -> Vec<Vector> {
        let spacing = widened(spacing, self.area_and_length());
        match *self {
            Self::Sphere { radius } => sphere(radius, spacing),
            Self::Box { size } => cuboid(size, spacing),
            Self::Cylinder { radius, height } => cylinder(radius, height, spacing),
            Self::Cloud(ref cloud) => cloud.sample(spacing),
        }
    }

    /// The surface's area (m²) and greatest length (m). A cloud limits its own spacing, and gives
    /// zeros.
    pub(super) fn area_and_length(&self) -> [f64; 2] {
        match *self {
            Self::Sphere { radius } => [2.0 * TAU * radius * radius, 0.0],
            Self::Box { size } => [2.0 * size.dot(&size.yzx()), size.max()],
            Self::Cylinder { radius, height } => [TAU * radius * (radius + height), height],
            Self::Cloud(_) => [0.0; 2],
        }
    }
}

fn steps(length: f64, spacing: f64) -> usize {
    ((length / spacing).ceil() as usize).max(1)
}

/// Step `index` of `count` along a length that is centred on zero.
fn along(length: f64, index: usize, count: usize) -> f64 {
    length * (index as f64 / count as f64 - 0.5)
}

fn ring(radius: f64, z: f64, spacing: f64) -> impl Iterator<Item = Vector> {
    let count = steps(TAU * radius, spacing);
    (0..count).map(move |i| {
        let (sin, cos) = along(TAU, i, count).sin_cos();
        Vector::new(radius * cos, radius * sin, z)
    })
}

fn sphere(radius: f64, spacing: f64) -> Vec<Vector> {
    let count = steps(PI * radius, spacing).max(2);
    let latitudes = (0..=count).map(|i| along(PI, i, count).sin_cos());
    latitudes.flat_map(|(sin, cos)| ring(radius * cos, radius * sin, spacing)).collect()
}

fn cylinder(radius: f64, height: f64, spacing: f64) -> Vec<Vector> {
    let (rows, rings) = (steps(height, spacing), steps(radius, spacing));
    let side = (0..=rows).map(|i| (radius, along(height, i, rows)));
    let radii = (0..rings).map(|i| radius * i as f64 / rings as f64);
    let caps = radii.flat_map(|radius| [(radius, -height / 2.0), (radius, height / 2.0)]);
    side.chain(caps).flat_map(|(radius, z)| ring(radius, z, spacing)).collect()
}

fn cuboid(size: Vector, spacing: f64) -> Vec<Vector> {
    let [nx, ny, nz] = [0, 1, 2].map(|axis| steps(size[axis], spacing));
    let mut points = Vec::new();
    for (i, j) in (0..=nx).flat_map(|i| (0..=ny).map(move |j| (i, j))) {
        let on_a_side = i % nx == 0 || j % ny == 0;
        let heights = (0..=nz).step_by(if on_a_side { 1 } else { nz });
        let (x, y) = (along(size.x, i, nx), along(size.y, j, ny));
        points.extend(heights.map(|k| Vector::new(x, y, along(size.z, k, nz))));
    }
    points
}
