//! Takes the stairs out of a grid planner's path. A spline through every cell would bend at each
//! of them, and the vehicle would crawl.
//!
//! This is a Whittaker smoother: least squares with a penalty on the jerk. It begins stiff, and each
//! pose that it misses by more than a cell pulls harder in the next fit. So a staircase becomes the
//! line or the arc that it stands for, and a real corner stays within a cell.

use sidestep_control::Vector;

/// The least distance between the nodes of the smooth line, in m.
const SPACING: f64 = 0.06;
/// With more nodes than this a plan is left as it is.
const NODES_MAX: f64 = 20_000.0;
/// Poses that are mostly farther apart than this along an axis are waypoints and not cells, in m.
const CELL_MAX: f64 = 0.11;
/// A finer grid is smoothed as one with this cell, in m.
const CELL_MIN: f64 = 0.025;
/// A plan whose turn changes by less than this from each pose to the next is smooth, in rad.
const KINK: f64 = 0.1;
/// Poses that are nearer to each other are one, as in a turn on the spot. In m.
const SAME_POSE: f64 = 1e-3;
/// About how far along the path the first fit averages, in m.
const STIFFNESS: f64 = 0.5;
/// A weight that pins the line to a pose. The jerk has the weight 1.
const PINNED: f64 = 1e3;
const FITS_MAX: usize = 100;

/// Points along a smooth line from the first of the `poses` (m) to the last, within a cell of each.
/// `None` where there is nothing to smooth.
pub fn smoothed(poses: &[Vector]) -> Option<Vec<Vector>> {
    let end = *poses.last()?;
    let mut poses = poses.to_vec();
    poses.dedup_by(|pose, kept| (*pose - *kept).norm() < SAME_POSE);
    *poses.last_mut()? = end;
    let cell = cell(&poses)?;
    let poses = filled(&poses, cell);
    let arcs = arcs(&poses);
    let length = *arcs.last()?;
    let last = Some((length / SPACING) as usize).filter(|&last| last >= 3)?;
    // Relative to the end, so that a level plan stays exactly level.
    let sample = |(pose, arc): (&Vector, &f64)| WeightedPose {
        point: pose - end,
        place: arc / length * last as f64,
        weight: (SPACING / STIFFNESS).powi(6),
    };
    let mut samples: Vec<_> = poses.iter().zip(&arcs).map(sample).collect();
    (samples[0].weight, samples[poses.len() - 1].weight) = (PINNED, PINNED);
    for _ in 0..FITS_MAX {
        let mut nodes = fit(&samples, last);
        let mut is_near = true;
        for sample in &mut samples {
            let miss = sample.distance(&nodes) / cell;
            is_near &= miss <= 1.0;
            // The weight starts to grow slightly before the miss reaches a cell, so that the loop
            // ends.
            sample.weight = PINNED.min(sample.weight * (1.1 * miss).clamp(1.0, 1.5).powi(3));
        }
        if is_near {
            nodes.iter_mut().for_each(|node| *node += end);
            (nodes[0], nodes[last]) = (poses[0], end);
            return Some(nodes);
        }
    }
    None
}

/// The edge of the grid's cells, in m, if the `poses` are dense and have a kink.
fn cell(poses: &[Vector]) -> Option<f64> {
    let steps: Vec<_> = poses.windows(2).map(|pair| pair[1] - pair[0]).collect();
    // Also false for a pose that is not finite.
    let is_in_bounds = steps.iter().map(Vector::norm).sum::<f64>() < NODES_MAX * SPACING;
    let has_kink = steps.windows(3).any(|three| {
        (three[0].normalize() - 2.0 * three[1].normalize() + three[2].normalize()).norm() > KINK
    });
    let mut sizes: Vec<_> = steps.iter().map(Vector::amax).collect();
    sizes.sort_by(f64::total_cmp);
    let median = *sizes.get(sizes.len() / 2)?;
    (is_in_bounds && has_kink && median <= CELL_MAX).then_some(median.max(CELL_MIN))
}

/// The `poses`, with more on each leg that spans several cells.
fn filled(poses: &[Vector], cell: f64) -> Vec<Vector> {
    let legs = poses.windows(2).flat_map(|leg| {
        let count = ((leg[1] - leg[0]).amax() / cell).round().max(1.0);
        (0..count as usize).map(move |index| leg[0].lerp(&leg[1], index as f64 / count))
    });
    legs.chain(poses.last().copied()).collect()
}

/// How far along each of the `poses` is, in m. Measured across a few poses, because stairs are
/// longer than the line that they stand for.
fn arcs(poses: &[Vector]) -> Vec<f64> {
    const REACH: usize = 2;
    let mut arcs = vec![0.0];
    for next in 1..poses.len() {
        let around = &poses[next.saturating_sub(REACH)..poses.len().min(next + REACH)];
        let chord = (around[around.len() - 1] - around[0]).norm();
        let stairs: f64 = around.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
        arcs.push(arcs[next - 1] + (poses[next] - poses[next - 1]).norm() * chord / stairs);
    }
    arcs
}

/// A pose of the plan, with its weight in the fit.
struct WeightedPose {
    /// In m.
    point: Vector,
    /// The pose's position along the smooth line, in node spacings.
    place: f64,
    weight: f64,
}

impl WeightedPose {
    /// The index of the node before the pose, and the interpolation weights of that node and the
    /// next. `last` is the index of the last node.
    fn between(&self, last: usize) -> (usize, [f64; 2]) {
        let node = (self.place as usize).min(last - 1);
        let share = self.place - node as f64;
        (node, [1.0 - share, share])
    }

    /// The distance from the pose to the nearby part of the line through `nodes`, in m.
    fn distance(&self, nodes: &[Vector]) -> f64 {
        let (node, _) = self.between(nodes.len() - 1);
        let legs = nodes[node.saturating_sub(1)..nodes.len().min(node + 3)].windows(2);
        let distances = legs.map(|leg| {
            let (along, offset) = (leg[1] - leg[0], self.point - leg[0]);
            (offset - along * (offset.dot(&along) / along.norm_squared()).clamp(0.0, 1.0)).norm()
        });
        distances.fold(f64::INFINITY, f64::min)
    }
}

/// The nodes from 0 to `last` with the least sum of squared jerks and weighted squared misses.
fn fit(samples: &[WeightedPose], last: usize) -> Vec<Vector> {
    let mut system = LeastSquares::new(last + 1);
    for first in 0..last - 2 {
        system.add(first, &[-1.0, 3.0, -3.0, 1.0], Vector::zeros(), 1.0);
    }
    // A spline through waypoints has no bend at its ends, so the line must ease into that.
    for first in [0, last - 2] {
        system.add(first, &[1.0, -2.0, 1.0], Vector::zeros(), 1.0);
    }
    for sample in samples {
        let (node, shares) = sample.between(last);
        system.add(node, &shares, sample.point, sample.weight);
    }
    system.solve()
}

/// The normal equations of a problem in which each term spans at most four unknowns in a row.
struct LeastSquares {
    /// Each row of the symmetric matrix, from its diagonal on.
    band: Vec<[f64; 4]>,
    right: Vec<Vector>,
}

impl LeastSquares {
    fn new(count: usize) -> Self {
        Self { band: vec![[0.0; 4]; count], right: vec![Vector::zeros(); count] }
    }

    /// Adds a term: the unknowns from `first` on, multiplied by `factors`, should sum to `target`.
    fn add(&mut self, first: usize, factors: &[f64], target: Vector, weight: f64) {
        for (row, factor) in factors.iter().enumerate() {
            self.right[first + row] += weight * factor * target;
            for (entry, other) in self.band[first + row].iter_mut().zip(&factors[row..]) {
                *entry += weight * factor * other;
            }
        }
    }

    /// Solves by Gaussian elimination. The matrix is positive definite, so it needs no pivoting.
    fn solve(self) -> Vec<Vector> {
        let Self { mut band, mut right } = self;
        let count = band.len();
        for row in 0..count {
            let (pivot, value) = (band[row], right[row]);
            for below in 1..4.min(count - row) {
                let factor = pivot[below] / pivot[0];
                right[row + below] -= factor * value;
                for (entry, above) in band[row + below].iter_mut().zip(&pivot[below..]) {
                    *entry -= factor * above;
                }
            }
        }
        for row in (0..count).rev() {
            let known: Vector =
                band[row][1..].iter().zip(&right[row + 1..]).map(|(a, x)| *a * x).sum();
            right[row] = (right[row] - known) / band[row][0];
        }
        right
    }
}

#[cfg(test)]
mod tests;
