//! How much of its path a vehicle really flew, and what it left out.

use serde::Serialize;
use sidestep_geometry::CLOSED_SHARE_MAX;

use super::trace::Trace;
use crate::outline::{Outline, rounded, runs};
use crate::row::Row;

/// How near to a place the vehicle must come to have flown it, beyond its position's error. In m.
const NEAR: f64 = 0.1;
/// The length of a skipped stretch that is put down to dodging a moving obstacle, where no fixed
/// one closes it. In m.
const DODGE: f64 = 2.0;
/// A flight whose detours skip more than this share of the path is incomplete, however little of
/// the path is closed.
const PASSED_OVER_MAX: f64 = 0.75;

/// A part of the path that the vehicle passed over.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Stretch {
    /// Where it begins and ends, as shares of the path's length. On a closed path it may run on
    /// through the start, and then the second is the smaller.
    pub shares: [f64; 2],
    /// Where it begins, in m.
    pub from: [f64; 3],
    /// Where it ends, in m.
    pub to: [f64; 3],
    /// Along the path, in m.
    pub length: f64,
}

/// A waypoint or a setpoint that the vehicle did not reach.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MissedWaypoint {
    /// Its place among the path's points, counted from 1.
    pub number: usize,
    /// In m.
    pub point: [f64; 3],
}

/// Lengths of path, in m. A setpoint counts as 1 m, and so does a path that stays on one spot.
#[derive(Clone, Copy, Default)]
struct Lengths {
    whole: f64,
    flown: f64,
    closed: f64,
    passed_over: f64,
}

/// What [`Coverage`] has found. The stretches and the waypoints are those of the last path.
#[derive(Default)]
pub struct Covered {
    /// A share of the path.
    pub flown: f64,
    /// A share of the path.
    pub closed: f64,
    pub is_incomplete: bool,
    pub left_out: Vec<Stretch>,
    pub missed: Vec<MissedWaypoint>,
}

/// Follows a vehicle along each path that it is given.
pub struct Coverage {
    near: f64,
    /// The sums over the paths that were replaced in flight, each as far as the vehicle had flown
    /// it.
    earlier: Lengths,
    trace: Option<Trace>,
    /// Whether `trace` is of a path that replaced another.
    is_replacement: bool,
}

impl Coverage {
    /// `position_error` is the most that the vehicle's position is stated to be wrong by, in m.
    pub fn new(position_error: f64) -> Self {
        Self {
            near: NEAR + position_error,
            earlier: Lengths::default(),
            trace: None,
            is_replacement: false,
        }
    }

    /// Takes the path as it is at `path_time`, in s.
    pub fn outline(&mut self, outline: &Outline, path_time: f64) {
        match &mut self.trace {
            Some(trace) => trace.redraw(outline, path_time),
            None => self.trace = Some(Trace::new(outline, path_time, self.near)),
        }
    }

    /// Notes that the first path arrives in flight, so the vehicle may join it part of the way
    /// along.
    pub fn start_in_flight(&mut self) {
        self.is_replacement = true;
    }

    /// Ends the current path. The next outline starts a new one.
    pub fn replace_path(&mut self) {
        if let Some(trace) = self.trace.take() {
            let due = if trace.is_open() { trace.passed(due(&trace)) } else { due(&trace) };
            self.earlier = Pass::of(&trace, self.is_replacement, due).add_to(self.earlier, due);
            self.is_replacement = true;
        }
    }

    pub fn row(&mut self, row: &Row) {
        self.trace.iter_mut().for_each(|trace| trace.row(row));
    }

    pub fn finish(&self) -> Covered {
        let Some(trace) = &self.trace else { return Covered::default() };
        let pass = Pass::of(trace, self.is_replacement, due(trace));
        let Lengths { whole, flown, closed, passed_over } =
            pass.add_to(self.earlier, trace.flown.len());
        let share = |length: f64| if whole > 0.0 { length / whole } else { 0.0 };
        let missed =
            trace.waypoints.iter().enumerate().filter(|(_, waypoint)| !trace.flown[waypoint.cell]);
        let stretches = pass.gaps.iter().filter(|_| !trace.setpoints);
        Covered {
            flown: share(flown),
            closed: share(closed),
            is_incomplete: share(closed) > CLOSED_SHARE_MAX || share(passed_over) > PASSED_OVER_MAX,
            left_out: stretches.map(|&gap| pass.stretch(gap)).collect(),
            missed: missed
                .map(|(index, waypoint)| MissedWaypoint {
                    number: index + 1,
                    point: rounded(waypoint.point),
                })
                .collect(),
        }
    }
}

/// How many cells of its path the pilot has got through.
fn due(trace: &Trace) -> usize {
    let count = trace.flown.len();
    ((trace.progress * count as f64).round() as usize).min(count)
}

/// A path in the order of flight, whose *steps* count the cells from where a loop was entered.
struct Pass<'a> {
    trace: &'a Trace,
    first: usize,
    /// The first step that counts. Earlier ones were behind the vehicle when the path arrived.
    begin: usize,
    /// How many steps the pilot had got through when the flight ended or the path was replaced.
    due: usize,
    /// The first and the last step of each stretch between `begin` and `due` that was not flown.
    gaps: Vec<[usize; 2]>,
}

impl<'a> Pass<'a> {
    fn of(trace: &'a Trace, is_replacement: bool, due: usize) -> Self {
        let count = trace.flown.len();
        let first = trace.entry.filter(|_| trace.is_loop).unwrap_or(0);
        let is_taken_up = is_replacement && trace.is_open() && trace.flown.first() == Some(&false);
        let begin = trace.taken_up.filter(|_| is_taken_up).unwrap_or(0);
        let gaps = runs((0..due).map(|step| step >= begin && !trace.flown[(first + step) % count]));
        Self { trace, first, begin, due: due.max(begin), gaps }
    }

    fn cell(&self, step: usize) -> usize {
        (self.first + step) % self.trace.flown.len()
    }

    /// Adds the lengths of the steps from `begin` up to `steps` to `sum`.
    fn add_to(&self, sum: Lengths, steps: usize) -> Lengths {
        let unit = Some(self.trace.stations.cell).filter(|&cell| cell > 0.0).unwrap_or(1.0);
        let cells = |from| (from..steps).map(|step| self.cell(step));
        let Trace { flown, obstructed, .. } = self.trace;
        let ahead = cells(self.due).filter(|&cell| obstructed[cell] && !flown[cell]).count();
        let behind: usize = self.gaps.iter().map(|&gap| self.closed_cells(gap)).sum();
        let in_gaps: usize = self.gaps.iter().map(|[first, last]| last + 1 - first).sum();
        Lengths {
            whole: sum.whole + unit * cells(self.begin).count() as f64,
            flown: sum.flown + unit * cells(self.begin).filter(|&cell| flown[cell]).count() as f64,
            closed: sum.closed + unit * (behind + ahead) as f64,
            passed_over: sum.passed_over + unit * in_gaps as f64,
        }
    }

    /// How many cells of a gap count as closed: those from its first obstruction to its last. The
    /// cells in which the vehicle leaves the path and rejoins it do not count.
    fn closed_cells(&self, [first, last]: [usize; 2]) -> usize {
        let (trace, length) = (self.trace, last + 1 - first);
        let reaches_the_end = last + 1 == trace.flown.len() && !trace.is_loop;
        if trace.setpoints || first == 0 || reaches_the_end {
            return length;
        }
        let mut obstructions = (first..=last).filter(|&step| trace.obstructed[self.cell(step)]);
        match obstructions.next() {
            Some(from) => obstructions.next_back().unwrap_or(from) + 1 - from,
            None => length.saturating_sub((DODGE / trace.stations.cell) as usize),
        }
    }

    fn stretch(&self, gap: [usize; 2]) -> Stretch {
        let (stations, [first, last]) = (&self.trace.stations, gap.map(|step| self.cell(step)));
        let [first_step, last_step] = gap;
        Stretch {
            shares: [first, last + 1].map(|cell| cell as f64 / stations.points.len() as f64),
            from: rounded(stations.points[first]),
            to: rounded(stations.points[last]),
            length: stations.cell * (last_step + 1 - first_step) as f64,
        }
    }
}
