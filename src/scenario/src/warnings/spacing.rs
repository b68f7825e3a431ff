//! Whether a cloud's points are so far apart that a vehicle fits between them.
//!
//! The middle of a cell of `a` by `b` is `hypot(a, b) / 2` from its corners, so a square grid has
//! holes once its spacing is over √2 times the safety distance. The cells are measured at a fixed
//! number of points, through the cloud's own index.

use sidestep_control::{Obstacle, Vector};
use sidestep_geometry::{Body, Cloud, Placed, Shape};

/// How many points are measured of the whole cloud, and again of those that seem to stand alone.
const SAMPLES: usize = 500;
/// A point with no neighbour within this distance, in m, is no part of a surface.
const REACH: f64 = 3.0;
/// A cloud is coarse if at least one in this many of its points has a hole beside it.
const ONE_IN: usize = 4;
/// It is also coarse if this many points lie in a regular grid with holes. Stray points round a
/// dense scan form no grid.
const GRID_POINTS: usize = 6;
/// Fewer points than this make no surface.
const POINTS_MIN: usize = 4;

/// A gap beside a point that the vehicle fits through.
struct Hole {
    /// Its longer side, in m.
    spacing: f64,
    /// Whether the same neighbours are on the point's other side too.
    is_in_grid: bool,
}

/// The spacing (m) of the part of `cloud` that is too coarse for the safety `distance` (m), if any.
/// `shape` is the shape that holds `cloud`.
pub fn coarse(shape: &Shape, cloud: &Cloud, distance: f64) -> Option<f64> {
    let body = Body::fixed(shape.clone(), Vector::zeros());
    let holes = |points: &[Vector]| -> Vec<Hole> {
        points.iter().filter_map(|point| hole(&body.after(0.0), point, distance)).collect()
    };
    let everywhere = sample(|| cloud.centers());
    let mut found = holes(&everywhere);
    if found.len() < POINTS_MIN || found.len() * ONE_IN < everywhere.len() {
        // The index keeps neighbours together, so these include a coarse part, however small.
        let pairs = || cloud.centers().zip(cloud.centers().skip(1));
        let alone = sample(|| pairs().filter(|(a, b)| (a - b).norm() > distance).map(|it| it.0));
        let alone: Vec<_> = alone.into_iter().filter(|it| !everywhere.contains(it)).collect();
        found.extend(holes(&alone));
        found.retain(|hole| hole.is_in_grid);
        if found.len() < GRID_POINTS {
            return None;
        }
    }
    found.sort_by(|a, b| a.spacing.total_cmp(&b.spacing));
    Some(found[found.len() / 2].spacing)
}

fn sample<I: Iterator<Item = Vector>>(points: impl Fn() -> I) -> Vec<Vector> {
    points().step_by(points().count().div_ceil(SAMPLES).max(1)).collect()
}

fn hole(cloud: &Placed<'_>, point: &Vector, distance: f64) -> Option<Hole> {
    let (along, across) = cell(cloud, point, distance)?;
    let (a, b) = (along.norm(), across.map_or(0.0, |across| off_line(&across, &along)));
    if a.hypot(b) <= 2.0 * distance {
        return None;
    }
    let is_mirrored = |step: &Vector| {
        let other_side = point - step;
        let nearest = cloud.nearest(&other_side, step.norm());
        nearest.is_some_and(|ball| (ball.center - other_side).norm() < 0.15 * step.norm())
    };
    let is_in_grid = across.is_some_and(|across| is_mirrored(&across) && is_mirrored(&along));
    // Two dense lines of points may be two poles. Only a regular row of lines is a scanned wall.
    (a > distance || is_in_grid).then_some(Hole { spacing: a.max(b), is_in_grid })
}

/// The steps from `point` to its nearest neighbour, and to the nearest one off that line. Steps of
/// well under `distance` are not told apart.
fn cell(cloud: &Placed<'_>, point: &Vector, distance: f64) -> Option<(Vector, Option<Vector>)> {
    let (mut steps, mut radius) = (Vec::new(), distance / 2.0);
    loop {
        let probes = directions().map(|direction| point + direction * radius);
        let found = probes.filter_map(|probe| cloud.nearest(&probe, radius));
        steps.extend(
            found.map(|ball| ball.center - point).filter(|step| step.norm() > radius / 4.0),
        );
        steps.sort_by(|a: &Vector, b| a.norm_squared().total_cmp(&b.norm_squared()));
        match steps.first() {
            Some(along) => {
                let across = steps.iter().find(|step| off_line(step, along) > step.norm() / 2.0);
                if across.is_some() || radius > 2.0 * along.norm().max(distance) {
                    return Some((*along, across.copied()));
                }
            }
            None if radius > REACH => return None,
            None => {}
        }
        radius *= 2.0;
    }
}

/// How far `step` leads from the line `along`.
fn off_line(step: &Vector, along: &Vector) -> f64 {
    step.cross(along).norm() / along.norm()
}

/// The unit vectors from a grid's cell towards its 26 neighbours.
fn directions() -> impl Iterator<Item = Vector> {
    let offset = |at: i32| Vector::from([at % 3, at / 3 % 3, at / 9].map(|it| f64::from(it - 1)));
    (0..27).filter_map(move |at| offset(at).try_normalize(0.0))
}
