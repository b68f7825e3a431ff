//! Thins one vehicle's rows and outlines to what a page holds, as the record is replayed.

use sidestep_pilot::Phase;

use crate::outline::Outline;
use crate::record::Item;
use crate::route::Route;
use crate::row::Row;
use crate::source::Extent;

/// The most rows of one vehicle, and the most outlines, that a page holds.
const ROWS_MAX: usize = 4000;
const OUTLINES_MAX: usize = 600;

/// Which value stands for a run of rows. Thinning must hide no close approach and no peak.
#[derive(Clone, Copy)]
enum Keep {
    First,
    Least,
    Largest,
}

/// A name, the decimals, what to keep of a run, and the value.
type Series = (&'static str, usize, Keep, fn(&Row) -> f64);

const SERIES: &[Series] = &[
    ("x", 4, Keep::First, |row| row.position.x),
    ("y", 4, Keep::First, |row| row.position.y),
    ("z", 4, Keep::First, |row| row.position.z),
    ("qw", 3, Keep::First, |row| row.attitude.w),
    ("qx", 3, Keep::First, |row| row.attitude.i),
    ("qy", 3, Keep::First, |row| row.attitude.j),
    ("qz", 3, Keep::First, |row| row.attitude.k),
    ("pathTime", 3, Keep::First, |row| row.path_time),
    ("clearance", 5, Keep::Least, |row| row.clearance),
    ("margin", 4, Keep::First, |row| row.margin),
    ("pathError", 4, Keep::Largest, |row| row.path_error),
    ("speed", 3, Keep::Largest, |row| row.velocity.norm()),
    ("thrust", 4, Keep::Largest, |row| row.thrust),
    ("torqueX", 6, Keep::Largest, |row| row.torque.x),
    ("torqueY", 6, Keep::Largest, |row| row.torque.y),
    ("torqueZ", 6, Keep::Largest, |row| row.torque.z),
    ("delay", 4, Keep::Largest, |row| row.delay),
    ("filter", 0, Keep::Largest, |row| row.filter),
];

/// What the page draws of one vehicle. Its times are in s from the record's first row.
pub struct Thinned {
    /// When each run of rows began.
    pub times: Vec<f64>,
    /// When each phase began.
    pub phases: Vec<(f64, Phase)>,
    pub outlines: Vec<Outline>,
    pub routes: Vec<Route>,
    /// For each run of rows, its value in each of [`SERIES`].
    runs: Vec<[f64; SERIES.len()]>,
    /// The time of the record's first row, in s.
    start: f64,
    /// How many rows make a run, and of how many outlines one is kept.
    strides: Extent,
    taken: Extent,
    /// How many outlines there are. The last is kept, since what was left out is drawn on it.
    outline_count: usize,
}

impl Thinned {
    /// `extent` is how much will come, and `start` the time of the record's first row, in s.
    pub fn new(extent: Extent, start: f64, routes: Vec<Route>) -> Self {
        let strides = Extent {
            rows: extent.rows.div_ceil(ROWS_MAX).max(1),
            outlines: extent.outlines.div_ceil(OUTLINES_MAX).max(1),
        };
        Self {
            times: Vec::new(),
            phases: Vec::new(),
            outlines: Vec::new(),
            routes,
            runs: Vec::new(),
            start,
            strides,
            taken: Extent::default(),
            outline_count: extent.outlines,
        }
    }

    pub fn take(&mut self, item: Item<'_>) {
        match item {
            Item::Outline(outline) => self.take_outline(outline),
            Item::Row(row) => self.take_row(row),
        }
    }

    /// The name, the decimals and the values of each series. NaN stands for no value.
    pub fn series(&self) -> impl Iterator<Item = (&'static str, usize, impl Iterator<Item = f64>)> {
        SERIES.iter().enumerate().map(move |(index, &(name, decimals, ..))| {
            (name, decimals, self.runs.iter().map(move |run| run[index]))
        })
    }

    fn take_outline(&mut self, outline: &Outline) {
        let is_last = self.taken.outlines + 1 == self.outline_count;
        if is_last || self.taken.outlines.is_multiple_of(self.strides.outlines) {
            let time = outline.time - self.start;
            self.outlines.push(Outline { time, waypoints: Vec::new(), ..outline.clone() });
        }
        self.taken.outlines += 1;
    }

    fn take_row(&mut self, row: &Row) {
        let time = row.time - self.start;
        if self.phases.last().is_none_or(|&(_, phase)| phase != row.phase) {
            self.phases.push((time, row.phase));
        }
        if self.taken.rows.is_multiple_of(self.strides.rows) {
            self.times.push(time);
            self.runs.push([f64::NAN; SERIES.len()]);
        }
        self.taken.rows += 1;
        let run = self.runs.last_mut().into_iter().flatten();
        for (kept, &(_, _, keep, value)) in run.zip(SERIES) {
            *kept = keep.of(*kept, value(row));
        }
    }
}

impl Keep {
    /// `kept` is NaN until a run has had a value.
    fn of(self, kept: f64, value: f64) -> f64 {
        match self {
            _ if !value.is_finite() => kept,
            _ if kept.is_nan() => value,
            Self::Least if value < kept => value,
            Self::Largest if value.abs() > kept.abs() => value,
            _ => kept,
        }
    }
}
