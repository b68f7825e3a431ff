//! The fixed grid of cubes that points are kept in.

use sidestep_control::Vector;

/// The most cubes of a map: 24 MB in a message, or 1,800 m² of wall by default.
pub(crate) const MAP_CUBES_MAX: usize = 2_000_000;
/// Half the diagonal of a unit cube, rounded up.
pub(crate) const HALF_DIAGONAL: f64 = 0.8661;

/// The cube that holds `point` (m), where there are `per_metre` cubes to a metre.
#[inline]
pub(crate) fn cube_of(point: &Vector, per_metre: f64) -> [i32; 3] {
    [index(point.x * per_metre), index(point.y * per_metre), index(point.z * per_metre)]
}

/// `f64::floor` is a library call on a baseline x86-64 build. Adding 1.5 · 2⁵² leaves the nearest
/// whole number in the lowest bits instead.
#[inline]
fn index(coordinate: f64) -> i32 {
    (coordinate - 0.5 + (3u64 << 51) as f64).to_bits() as i32
}

/// The centre of a cube with this `edge`, in m.
pub(crate) fn center(cube: [i32; 3], edge: f64) -> Vector {
    Vector::new(f64::from(cube[0]) + 0.5, f64::from(cube[1]) + 0.5, f64::from(cube[2]) + 0.5) * edge
}
