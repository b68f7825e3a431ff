//! Conservative thinning: fewer balls that still cover every point.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use sidestep_control::Vector;

use super::bounds::Bounds;

/// Balls of one radius that cover a set of points.
pub(super) struct BallCover {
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
pub(super) fn thin(points: &[Vector], tolerance: f64) -> BallCover {
    let mut cubes = FxHashMap::<[i64; 3], u32>::default();
    let mut boxes = Vec::new();
    let mut place = |point: &Vector| {
        let owner = *cubes.entry(cube(point, tolerance)).or_insert_with(|| {
            boxes.push(Bounds::EMPTY);
            boxes.len() as u32 - 1
        });
        boxes[owner as usize] = boxes[owner as usize].with(point);
        owner
    };
    let owners = points.iter().map(&mut place).collect();
    let centers: Vec<Vector> = boxes.iter().map(|own| (own.min + own.max) / 2.0).collect();
    let reach =
        |(own, center): (&Bounds, &Vector)| (own.max - center).sup(&(center - own.min)).norm();
    let radius = boxes.iter().zip(&centers).map(reach).fold(0.0, f64::max);
    BallCover { centers, radius, owners }
}

/// The same points, with neighbours close together in memory. Without that, thinning a large cloud
/// in no particular order mostly waits for the cache.
pub(super) fn grouped<'a>(
    points: impl Iterator<Item = &'a Vector> + Clone,
    tolerance: f64,
) -> Vec<Vector> {
    const GROUPS: usize = 256;
    /// Cubes along the edge of a region that stays in one group.
    const REGION: f64 = 32.0;
    let group = |point| FxBuildHasher.hash_one(cube(point, REGION * tolerance)) as usize % GROUPS;
    let groups: Vec<u8> = points.clone().map(|point| group(point) as u8).collect();
    let mut next = [0; GROUPS + 1];
    groups.iter().for_each(|&group| next[usize::from(group) + 1] += 1);
    (0..GROUPS).for_each(|group| next[group + 1] += next[group]);
    let mut sorted = vec![Vector::zeros(); groups.len()];
    for (point, group) in points.zip(groups.into_iter().map(usize::from)) {
        sorted[next[group]] = *point;
        next[group] += 1;
    }
    sorted
}

/// The place of `point` in a grid of cubes that each fit into a ball of `radius` (m).
#[inline]
pub(super) fn cube(point: &Vector, radius: f64) -> [i64; 3] {
    let per_metre = 3f64.sqrt() / (2.0 * radius);
    [floor(point.x * per_metre), floor(point.y * per_metre), floor(point.z * per_metre)]
}

/// `f64::floor` is a library call on a baseline x86-64 build.
#[inline]
fn floor(value: f64) -> i64 {
    let truncated = value as i64;
    truncated.saturating_sub(i64::from(value < truncated as f64))
}
