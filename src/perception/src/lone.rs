//! Finds a dense sensor's lone returns: isolated points, which are mostly false.
//!
//! A real object gives returns next to each other, as a pole does from top to bottom, or gives one
//! in the same place again and again. A false return does neither. The test is on cubes, not on
//! pixels, so the order of a cloud's points does not matter, and it costs little for each point.

use rustc_hash::FxHashMap;
use sidestep_control::Vector;

use crate::brick::{Brick, BrickKey, COMPANY};
use crate::grid::center;

/// A sensor that has sent this many rays in one message is dense. A planar lidar sends fewer, and
/// may have only one of them on a pole.
pub(crate) const DENSE_RAYS: usize = 2000;

/// Lone returns are taken in if no message follows theirs within this time, in s.
pub(crate) const WAIT_MAX: f64 = 0.3;

/// How far apart returns may be and still confirm each other, as a share of the range. That is 4°,
/// or over two pixels of a 64 × 48 image.
const REACH: f64 = 0.07;
/// The limits of that distance, in edges of a cube. The least takes in every cube that touches.
const REACH_MIN: f64 = 1.75;
const REACH_MAX: f64 = 10.0;

/// For each of `bricks`, the mask of the cubes where the current message has only lone returns.
/// `places` says where each brick is, the cubes have this `edge` (m), and the sensor is at `eye` (m).
pub(crate) fn find(
    bricks: &[Brick],
    places: &FxHashMap<BrickKey, u32>,
    edge: f64,
    eye: &Vector,
) -> Vec<u64> {
    let lone_in = |brick: &Brick| {
        let is_lone = |&cube: &[i32; 3]| {
            let range = (center(cube, edge) - eye).norm();
            let reach = (REACH * range / edge).clamp(REACH_MIN, REACH_MAX);
            let others = keys_around(cube, reach as i32).filter(|&key| key != brick.key);
            let others = others.filter_map(|key| places.get(&key).map(|&at| &bricks[at as usize]));
            let returns = std::iter::once(brick).chain(others).flat_map(Brick::returns);
            let mut near = returns.filter(|&other| square(cube, other) <= reach * reach);
            near.nth(COMPANY - 1).is_none()
        };
        brick.doubtful().filter(is_lone).fold(0, |mask, cube| mask | Brick::mask_of(cube))
    };
    bricks.iter().map(lone_in).collect()
}

/// The keys of the bricks that have a cube within `reach` cubes of `cube` along each axis.
fn keys_around(cube: [i32; 3], reach: i32) -> impl Iterator<Item = BrickKey> {
    let corner = |shift: i32| Brick::key_of(cube.map(|index| index.saturating_add(shift)));
    let (least, most) = (corner(-reach), corner(reach));
    let span = move |axis: usize| least[axis]..most[axis] + 1;
    span(0).flat_map(move |x| span(1).flat_map(move |y| span(2).map(move |z| [x, y, z])))
}

/// The square of the distance between two cubes, in edges.
fn square(a: [i32; 3], b: [i32; 3]) -> f64 {
    (0..3).map(|axis| f64::from(a[axis] - b[axis]).powi(2)).sum()
}
