//! Thins one vehicle's rows and outlines to what a page holds, as the record is replayed.

use sidestep_pilot::Phase;

use crate::flight_files::Extent;
use crate::outline::Outline;
use crate::record::Item;
use crate::route::LoggedRoute;
use crate::row::Row;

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

/// One quantity that the page plots or animates.
struct Series {
    /// The name that the page's scripts use.
    name: &'static str,
    decimals: usize,
    keep: Keep,
    value: fn(&Row) -> f64,
}

const SERIES: &[Series] = &[
    Series { name: "x", decimals: 4, keep: Keep::First, value: |row| row.position.x },
    Series { name: "y", decimals: 4, keep: Keep::First, value: |row| row.position.y },
    Series { name: "z", decimals: 4, keep: Keep::First, value: |row| row.position.z },
    Series { name: "qw", decimals: 3, keep: Keep::First, value: |row| row.attitude.w },
    Series { name: "qx", decimals: 3, keep: Keep::First, value: |row| row.attitude.i },
    Series { name: "qy", decimals: 3, keep: Keep::First, value: |row| row.attitude.j },
    Series { name: "qz", decimals: 3, keep: Keep::First, value: |row| row.attitude.k },
    Series { name: "pathTime", decimals: 3, keep: Keep::First, value: |row| row.path_time },
    Series { name: "clearance", decimals: 5, keep: Keep::Least, value: |row| row.clearance },
    Series { name: "margin", decimals: 4, keep: Keep::First, value: |row| row.margin },
    Series { name: "pathError", decimals: 4, keep: Keep::Largest, value: |row| row.path_error },
    Series { name: "speed", decimals: 3, keep: Keep::Largest, value: |row| row.velocity.norm() },
    Series { name: "thrust", decimals: 4, keep: Keep::Largest, value: |row| row.thrust },
    Series { name: "torqueX", decimals: 6, keep: Keep::Largest, value: |row| row.torque.x },
    Series { name: "torqueY", decimals: 6, keep: Keep::Largest, value: |row| row.torque.y },
    Series { name: "torqueZ", decimals: 6, keep: Keep::Largest, value: |row| row.torque.z },
    Series { name: "delay", decimals: 4, keep: Keep::Largest, value: |row| row.delay },
    Series { name: "filter", decimals: 0, keep: Keep::Largest, value: |row| row.filter },
];

/// What the page draws of one vehicle. Its times are in s from the record's first row.
pub struct ThinnedFlight {
    /// When each run of rows began.
    pub times: Vec<f64>,
    /// When each phase began.
    pub phases: Vec<(f64, Phase)>,
    pub outlines: Vec<Outline>,
    pub routes: Vec<LoggedRoute>,
    /// For each run of rows, its value in each of [`SERIES`].
    runs: Vec<[f64; SERIES.len()]>,
    /// The time of the record's first row, in s.
    start: f64,
    /// How many rows are merged into one run, and the step between the outlines that are kept.
    strides: Extent,
    /// How many rows and outlines have been taken so far.
    taken: Extent,
    /// How many outlines there are. The last is always kept: the unflown parts are drawn on it.
    outline_count: usize,
}

impl ThinnedFlight {
    /// `extent` counts the rows and outlines that the replay will give. `start` is the time of the
    /// record's first row, in s.
    pub fn new(extent: Extent, start: f64, routes: Vec<LoggedRoute>) -> Self {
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
        SERIES.iter().enumerate().map(move |(index, &Series { name, decimals, .. })| {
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
        for (kept, &Series { keep, value, .. }) in run.zip(SERIES) {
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
