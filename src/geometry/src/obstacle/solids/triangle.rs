//! The geometry of one triangle, which may be a sliver, a line or a point.

use sidestep_control::Vector;

/// A triangle that is thinner than this, over its length, has no normal that can be trusted. It
/// counts as its edges, which are as near to it as that.
const THINNEST: f64 = 1e-8;

/// The point of the triangle that is nearest to `point`.
#[inline]
pub(super) fn nearest(&[a, b, c]: &[Vector; 3], point: &Vector) -> Vector {
    let (ab, bc, ca) = (b - a, c - b, a - c);
    let normal = ab.cross(&bc);
    let (square, size) = (normal.norm_squared(), ab.norm_squared() + bc.norm_squared());
    let is_flat = square > (THINNEST * size).powi(2).max(f64::MIN_POSITIVE);
    let (mut best, mut least) = (None, f64::INFINITY);
    for (start, edge) in [(a, ab), (b, bc), (c, ca)] {
        let offset = point - start;
        if is_flat && edge.cross(&offset).dot(&normal) >= 0.0 {
            continue;
        }
        let share = offset.dot(&edge) / edge.norm_squared().max(f64::MIN_POSITIVE);
        let foot = start + edge * share.clamp(0.0, 1.0);
        let gap = (foot - point).norm_squared();
        if gap < least {
            (best, least) = (Some(foot), gap);
        }
    }
    best.unwrap_or_else(|| point - normal * ((point - a).dot(&normal) / square))
}

/// The same triangle with its longest edge from the first corner to the second, and its shortest
/// from the third to the first.
pub(super) fn sorted(&[a, b, c]: &[Vector; 3]) -> [Vector; 3] {
    let mut facing = [(a, b - c), (b, c - a), (c, a - b)].map(|(at, edge)| (at, edge.norm()));
    facing.sort_by(|one, other| one.1.total_cmp(&other.1));
    [facing[1].0, facing[0].0, facing[2].0]
}

/// Points on the triangle in rows along its longest edge, at most `spacing` (m) apart.
pub(super) fn sample(corners: &[Vector; 3], spacing: f64, mut take: impl FnMut(Vector)) {
    let [a, b, c] = sorted(corners);
    let steps = |length: f64| ((length / spacing).ceil() as usize).max(1);
    let height = (b - a).try_normalize(0.0).map_or(0.0, |along| along.cross(&(c - a)).norm());
    let rows = steps(height);
    for row in 0..rows {
        let [start, end] = [a, b].map(|corner| corner.lerp(&c, row as f64 / rows as f64));
        let count = steps((end - start).norm());
        (0..=count).for_each(|step| take(start.lerp(&end, step as f64 / count as f64)));
    }
    take(c);
}
