//! From the search's waypoints to a curve: corners are cut where that is quicker, and what is left
//! is relaxed like an elastic rod that the obstacles push on.

use sidestep_control::Vector;

use super::route::POINTS_MAX;
use super::traffic::slot;
use super::{Pace, Query, Space, Waypoint};

const ROUNDS: usize = 12;
/// In the last rounds the rod has no tension, and only its bends are evened out.
const SLACK_ROUNDS: usize = 2;
/// The most slack that a route goes out of its way for, in m.
const SLACK_MAX: f64 = 0.5;

/// Straight from `from` to `to` (m), if that is free. `None` too if it costs over `most` (s), or
/// leads into a place that traffic has taken.
pub(super) fn straight(
    from: &Waypoint,
    to: &Vector,
    most: f64,
    query: &Query,
    space: &Space,
) -> Option<Waypoint> {
    let (length, roomy) = ((to - from.point).norm(), space.slack_for(query.speed));
    let has_traffic = space.traffic_speed().is_some();
    let longest = if has_traffic { 0.15 } else { 1.0 };
    let place = |point: Vector| (point, space.slack(&point, roomy + longest));
    let (mut last, mut along) = (place(from.point), 0.0);
    let (mut time, mut cost) = (from.time + from.wait, 0.0);
    let least = last.1.min(space.slack(to, 0.0)).min(0.0) - 1e-3;
    while along < length {
        along = (along + (last.1 / 2.0).max(last.1 - roomy).clamp(0.05, longest)).min(length);
        let next = place(from.point.lerp(to, along / length));
        let paces = [last, next].map(|(_, slack)| Pace::new(slack, query, space));
        let (duration, effort) = paces[0].to(paces[1], &(next.0 - last.0), space);
        let occupancy = has_traffic.then(|| query.occupancy(&next.0, space));
        cost += effort + occupancy.map_or(0.0, |it| it.cost(time, time + duration));
        if next.1 < least || cost > most || !space.is_open(last, next) {
            return None;
        }
        (last, time) = (next, time + duration);
    }
    Some(Waypoint { point: *to, time, wait: 0.0, cost })
}

/// Leaves out the waypoints that a straight line passes at no greater cost, up to the first at
/// which the vehicle must stop. Gives that one's index.
pub(super) fn shorten(way: &mut Vec<Waypoint>, query: &Query, space: &Space) -> usize {
    /// So many waypoints in a row may be out of reach before the farther ones are given up.
    const MISSES_MAX: usize = 3;
    let is_taken =
        |it: &Waypoint| query.occupancy(&it.point, space).taken >> slot(it.time) & 1 == 1;
    let stops =
        |pair: &[Waypoint]| pair[0].wait > 0.0 || (is_taken(&pair[1]) && !is_taken(&pair[0]));
    let (mut stop, mut kept) = (way.windows(2).position(stops).unwrap_or(way.len() - 1), 0);
    while kept < stop {
        let (from, mut reached) = (way[kept], kept + 1);
        for (index, to) in way.iter().enumerate().take(stop + 1).skip(kept + 2) {
            let most = 1.02 * (to.cost - from.cost);
            if straight(&from, &to.point, most, query, space).is_some() {
                reached = index;
            } else if index >= reached + MISSES_MAX {
                break;
            }
        }
        way.drain(kept + 1..reached);
        (stop, kept) = (stop - (reached - kept - 1), kept + 1);
    }
    // A way that turns back has let traffic by, and no curve is flown through that.
    let turns_back = |it: &[Waypoint]| {
        (it[1].point - it[0].point).angle(&(it[2].point - it[1].point)) > 2.3
            && !query.occupancy(&it[2].point, space).is_empty()
    };
    way[..=stop].windows(3).position(turns_back).map_or(stop, |before| before + 1)
}

/// The scratch memory of the smoothing.
pub(super) struct Smoother {
    /// Evenly spaced.
    pub points: Vec<Vector>,
    targets: Vec<Vector>,
    /// Of the banded system: its diagonal, and the two bands beside it.
    bands: Vec<[f64; 3]>,
}

impl Smoother {
    pub fn new() -> Self {
        let [points, targets] = [(); 2].map(|()| Vec::with_capacity(POINTS_MAX));
        Self { points, targets, bands: Vec::with_capacity(POINTS_MAX) }
    }

    /// Makes [`Self::points`] from `way`, and gives their spacing in m.
    pub fn smooth(&mut self, way: &[Waypoint], query: &Query, space: &Space) -> f64 {
        let wanted = (0.04 + 0.04 * query.speed).min(0.12);
        let mut spacing = resample(way.iter().map(|it| it.point), wanted, &mut self.points);
        let [Some(first), Some(last)] = [way.first(), way.last()] else { return spacing };
        let roomy = space.slack_for(query.speed).min(SLACK_MAX) + 0.015;
        let ends = [first, last].map(|end| space.slack(&end.point, roomy).max(0.0));
        // The length over which the rod is stiff where nothing is near, in m.
        let stiff = (0.1 + 0.25 * query.speed).min(0.7);
        let has_traffic = space.traffic_speed().is_some();
        for round in 0..if way.len() > 2 { ROUNDS } else { 0 } {
            self.targets.clear();
            self.bands.clear();
            let count = self.points.len() - 1;
            for (index, point) in self.points.iter().enumerate() {
                let [behind, ahead] = [index, count - index].map(|steps| spacing * steps as f64);
                let wanted = roomy.min(ends[0] + 0.7 * behind).min(ends[1] + ahead / 2.0);
                let (mut target, mut slack) = (space.inside(point), space.slack(point, stiff));
                if slack < wanted {
                    let (height, is_free) = (target.z, slack > 0.0);
                    (target, slack) = space.pushed(&target, wanted, 0.1);
                    // A sensor does not show that there is more room above or below.
                    target.z = if space.unseen.is_some() && is_free { height } else { target.z };
                }
                if has_traffic {
                    let time = first.time + (last.time - first.time) * behind / (behind + ahead);
                    let time = time + query.time - space.world.time;
                    slack = slack.min(space.traffic_slack(point, [time - 0.2, time + 0.2]));
                }
                // A point is held the more firmly, the less room it has to move in.
                let give = (0.03 + 0.8 * slack.max(0.0)).min(stiff);
                let is_end = index == 0 || index == count;
                let weight = if is_end { 1e9 } else { (spacing / give).powi(4) };
                self.targets.push(if is_end { *point } else { target } * weight);
                self.bands.push([weight, 0.0, 0.0]);
            }
            self.solve(if round + SLACK_ROUNDS < ROUNDS { (spacing / stiff).powi(2) } else { 0.0 });
            spacing = resample(self.targets.iter().copied(), wanted, &mut self.points);
        }
        spacing
    }

    /// Replaces the weighted targets by the points p that minimise
    /// Σ weight ‖p − target‖² + tension ‖Δp‖² + ‖Δ²p‖², by elimination within the bands.
    fn solve(&mut self, tension: f64) {
        let (bands, points, count) = (&mut self.bands, &mut self.targets, self.points.len());
        for (stencil, weight) in [(&[1.0, -1.0][..], tension), (&[1.0, -2.0, 1.0], 1.0)] {
            for first in 0..(count + 1).saturating_sub(stencil.len()) {
                for (row, column) in (0..stencil.len()).flat_map(|i| (0..=i).map(move |j| (j, i))) {
                    bands[first + row][column - row] += weight * stencil[row] * stencil[column];
                }
            }
        }
        for row in 0..count {
            let (pivot, point) = (bands[row], points[row]);
            for below in (1..3).filter(|below| row + below < count) {
                let factor = pivot[below] / pivot[0];
                (below..3)
                    .for_each(|band| bands[row + below][band - below] -= factor * pivot[band]);
                points[row + below] -= point * factor;
            }
        }
        for row in (0..count).rev() {
            let later = (1..3).filter_map(|band| Some(points.get(row + band)? * bands[row][band]));
            points[row] = (points[row] - later.sum::<Vector>()) / bands[row][0];
        }
    }
}

/// Fills `points` evenly along a line, about `spacing` (m) apart, and gives their spacing.
fn resample(
    line: impl Iterator<Item = Vector> + Clone,
    spacing: f64,
    points: &mut Vec<Vector>,
) -> f64 {
    let chords = line.clone().zip(line.clone().skip(1));
    let length: f64 = chords.clone().map(|(from, to)| (to - from).norm()).sum();
    let count = ((length / spacing).ceil() as usize).clamp(2, POINTS_MAX - 1);
    let (spacing, mut ahead) = (length / count as f64, 0.0);
    points.clear();
    for (from, to) in chords {
        let chord = (to - from).norm();
        while ahead < chord && points.len() < count {
            points.push(from.lerp(&to, ahead / chord));
            ahead += spacing;
        }
        ahead -= chord;
    }
    points.resize(count + 1, line.last().unwrap_or_default());
    spacing
}
