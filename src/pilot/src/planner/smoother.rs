//! From the search's waypoints to a curve: corners are cut where that is quicker, and what is left
//! is relaxed like an elastic rod that the obstacles push on.

use sidestep_control::Vector;

use super::query::{Query, UnitCost, Waypoint};
use super::route::POINTS_MAX;
use super::space::Space;
use super::traffic::slot;
use super::tuning::{
    END_WEIGHT, EXTRA_SLACK, GIVE_PER_SLACK, LEAST_GIVE, LINE_TOLERANCE, LONGEST_LINE_STEP,
    LONGEST_LINE_STEP_IN_TRAFFIC, MISSES_MAX, ROD_PUSH_MAX, ROD_ROUNDS, SHORTCUT_COST_FACTOR,
    SHORTEST_LINE_STEP, SLACK_MAX, SLACK_SLOPE_FROM_END, SLACK_SLOPE_FROM_START, SPACING_AT_REST,
    SPACING_MAX, SPACING_TIME, STIFF_LENGTH_AT_REST, STIFF_LENGTH_MAX, STIFF_LENGTH_TIME,
    TIMING_TOLERANCE, TURN_BACK_ANGLE, UNTENSIONED_ROUNDS,
};

/// The arrival at `to` (m) along a straight line from `from`, with the cost of that line alone.
/// `None` if the line is not free, or costs over `most` (s), as it does through traffic.
pub(super) fn straight(
    from: &Waypoint,
    to: &Vector,
    most: f64,
    query: &Query,
    space: &Space,
) -> Option<Waypoint> {
    let (length, roomy) = ((to - from.point).norm(), space.slack_for(query.speed));
    let has_traffic = space.traffic_speed().is_some();
    let longest = if has_traffic { LONGEST_LINE_STEP_IN_TRAFFIC } else { LONGEST_LINE_STEP };
    let place = |point: Vector| (point, space.slack(&point, roomy + longest));
    let (mut last, mut along) = (place(from.point), 0.0);
    let (mut time, mut cost) = (from.time + from.wait, 0.0);
    let least = last.1.min(space.slack(to, 0.0)).min(0.0) - LINE_TOLERANCE;
    while along < length {
        along = (along + (last.1 / 2.0).max(last.1 - roomy).clamp(SHORTEST_LINE_STEP, longest))
            .min(length);
        let next = place(from.point.lerp(to, along / length));
        let [here, there] = [last, next].map(|(_, slack)| UnitCost::new(slack, query, space));
        let (duration, effort) = here.to(there, &(next.0 - last.0), space);
        let occupancy = has_traffic.then(|| query.occupancy(&next.0, space));
        cost += effort + occupancy.map_or(0.0, |it| it.cost(time, time + duration));
        if next.1 < least || cost > most || !space.is_open(last, next) {
            return None;
        }
        (last, time) = (next, time + duration);
    }
    Some(Waypoint { point: *to, time, wait: 0.0, cost })
}

/// The index of the first waypoint at which the vehicle waits, or after which traffic has taken the
/// way. Otherwise that of the last.
pub(super) fn first_stop(way: &[Waypoint], query: &Query, space: &Space) -> usize {
    let is_taken =
        |it: &Waypoint| query.occupancy(&it.point, space).taken >> slot(it.time) & 1 == 1;
    let stops =
        |pair: &[Waypoint]| pair[0].wait > 0.0 || (is_taken(&pair[1]) && !is_taken(&pair[0]));
    way.windows(2).position(stops).unwrap_or(way.len() - 1)
}

/// Removes the waypoints that a straight line can skip at no greater cost, up to the first at which
/// the vehicle must stop. Gives the index of that one.
pub(super) fn shorten(way: &mut Vec<Waypoint>, query: &Query, space: &Space) -> usize {
    let (mut stop, mut kept) = (first_stop(way, query, space), 0);
    while kept < stop {
        let (from, mut reached) = (way[kept], kept + 1);
        for (index, to) in way.iter().enumerate().take(stop + 1).skip(kept + 2) {
            let most = SHORTCUT_COST_FACTOR * (to.cost - from.cost);
            if straight(&from, &to.point, most, query, space).is_some() {
                reached = index;
            } else if index >= reached + MISSES_MAX {
                break;
            }
        }
        way.drain(kept + 1..reached);
        (stop, kept) = (stop - (reached - kept - 1), kept + 1);
    }
    // A way turns back where it has stepped aside for traffic. The vehicle stops at such a turn.
    let turns_back = |it: &[Waypoint]| {
        (it[1].point - it[0].point).angle(&(it[2].point - it[1].point)) > TURN_BACK_ANGLE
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
        let wanted = (SPACING_AT_REST + SPACING_TIME * query.speed).min(SPACING_MAX);
        let mut spacing = resample(way.iter().map(|it| it.point), wanted, &mut self.points);
        let [Some(first), Some(last)] = [way.first(), way.last()] else { return spacing };
        let roomy = space.slack_for(query.speed).min(SLACK_MAX) + EXTRA_SLACK;
        let [first_slack, last_slack] =
            [first, last].map(|end| space.slack(&end.point, roomy).max(0.0));

        let stiff = (STIFF_LENGTH_AT_REST + STIFF_LENGTH_TIME * query.speed).min(STIFF_LENGTH_MAX);
        let has_traffic = space.traffic_speed().is_some();
        for round in 0..if way.len() > 2 { ROD_ROUNDS } else { 0 } {
            self.targets.clear();
            self.bands.clear();
            let count = self.points.len() - 1;
            for (index, point) in self.points.iter().enumerate() {
                let [behind, ahead] = [index, count - index].map(|steps| spacing * steps as f64);
                let wanted = roomy
                    .min(first_slack + SLACK_SLOPE_FROM_START * behind)
                    .min(last_slack + SLACK_SLOPE_FROM_END * ahead);
                let (mut target, mut slack) = (space.inside(point), space.slack(point, stiff));
                if slack < wanted {
                    let (height, is_free) = (target.z, slack > 0.0);
                    (target, slack) = space.pushed(&target, wanted, ROD_PUSH_MAX);
                    // A sensor does not show that there is more room above or below.
                    target.z = if space.unseen.is_some() && is_free { height } else { target.z };
                }
                if has_traffic {
                    let time = first.time + (last.time - first.time) * behind / (behind + ahead);
                    let time = time + query.time - space.world.time;
                    slack =
                        slack.min(space.traffic_slack(
                            point,
                            [time - TIMING_TOLERANCE, time + TIMING_TOLERANCE],
                        ));
                }
                // A point is held the more firmly, the less room it has to move in.
                let give = (LEAST_GIVE + GIVE_PER_SLACK * slack.max(0.0)).min(stiff);
                let is_end = index == 0 || index == count;
                let weight = if is_end { END_WEIGHT } else { (spacing / give).powi(4) };
                self.targets.push(if is_end { *point } else { target } * weight);
                self.bands.push([weight, 0.0, 0.0]);
            }
            self.solve(if round + UNTENSIONED_ROUNDS < ROD_ROUNDS {
                (spacing / stiff).powi(2)
            } else {
                0.0
            });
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
