//! Conservative thinning: fewer balls that still cover every point.

use rustc_hash::FxHashMap;
use sidestep_control::Vector;

use super::tree::Bounds;

/// Balls of one radius that cover a set of points.
pub(super) struct Cover {
    /// In m.
    pub centers: Vec<Vector>,
    /// In m.
    pub radius: f64,
    /// For each point, the index of a ball that holds it.
    pub owners: Vec<u32>,
}

/// Covers `points` with one ball for each occupied cube of a grid, of at most `tolerance` (m).
///
/// A ball sits in the middle of its own points, not of its cube, so a surface does not move. The
/// radius is measured, not assumed, so the cover holds even where the grid's indices saturate.
pub(super) fn thin<'a>(points: impl Iterator<Item = &'a Vector>, tolerance: f64) -> Cover {
    let cubes_per_metre = 3f64.sqrt() / (2.0 * tolerance);
    let mut cubes = FxHashMap::<[i64; 3], u32>::default();
    let mut boxes = Vec::new();
    let mut place = |point: &Vector| {
        let cube = [0, 1, 2].map(|axis| floor(point[axis] * cubes_per_metre));
        let owner = *cubes.entry(cube).or_insert_with(|| {
            boxes.push(Bounds::EMPTY);
            boxes.len() as u32 - 1
        });
        boxes[owner as usize] = boxes[owner as usize].with(point);
        owner
    };
    let owners = points.map(&mut place).collect();
    let centers: Vec<Vector> = boxes.iter().map(|own| (own.min + own.max) / 2.0).collect();
    let reach =
        |(own, center): (&Bounds, &Vector)| (own.max - center).sup(&(center - own.min)).norm();
    let radius = boxes.iter().zip(&centers).map(reach).fold(0.0, f64::max);
    Cover { centers, radius, owners }
}

/// `f64::floor` is a library call on a baseline x86-64 build.
#[inline]
fn floor(value: f64) -> i64 {
    let truncated = value as i64;
    truncated.saturating_sub(i64::from(value < truncated as f64))
}
