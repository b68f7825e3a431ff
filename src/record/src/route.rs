//! `routes.jsonl`: the ways round obstacles that the pilot planned. Older records do not have it.

use serde::{Deserialize, Serialize};
use sidestep_control::Vector;

use crate::lines::Lines;
use crate::outline::{Point, simplified, thinned};
use crate::record::Record;
use crate::{RecordError, folder};

/// A vehicle's routes are written no more often than this, in s, however often it replans.
const PERIOD: f64 = 0.5;
/// How far the written line may be from the route, in m, unless it then has too many points.
const TOLERANCE: f64 = 0.005;
const POINTS_MAX: usize = 100;
/// The most routes of one vehicle that a page holds.
const DRAWN_MAX: usize = 400;

/// The way round that a vehicle flies from `time` on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LoggedRoute {
    /// In s.
    #[serde(rename = "t")]
    pub time: f64,
    pub vehicle: String,
    /// The corners of a line. Empty once the vehicle needs no way round.
    pub points: Vec<Point>,
}

/// Limits how often one vehicle's routes are written, and skips those that have not changed.
#[derive(Default)]
pub struct RouteLog {
    /// The newest route that is not written, with its time in s.
    waiting: Option<(f64, Vec<Vector>)>,
    /// When the last one was written, in s.
    written: Option<f64>,
    /// The points of the last route that was written.
    last: Vec<Point>,
}

impl RouteLog {
    /// Notes a route that is flown from `time` (s) on. It replaces any that is not written yet.
    pub fn offer(&mut self, time: f64, points: Vec<Vector>) {
        self.waiting = Some((time, points));
    }

    /// The route to write `now` (s), if one is due and differs from the last.
    pub fn take(&mut self, vehicle: &str, now: f64) -> Option<LoggedRoute> {
        let (time, points) =
            self.waiting.take_if(|_| self.written.is_none_or(|then| now >= then + PERIOD))?;
        let points = thinned(&simplified(&points, TOLERANCE), POINTS_MAX);
        if points == self.last {
            return None;
        }
        (self.written, self.last) = (Some(now), points.clone());
        Some(LoggedRoute { time, vehicle: vehicle.to_owned(), points })
    }
}

/// The routes that the report draws, for each of the record's vehicles. Their times count from the
/// record's first row.
pub fn drawn(record: &Record) -> Result<Vec<Vec<LoggedRoute>>, RecordError> {
    let (vehicles, start) = (&record.manifest.vehicles, record.start());
    let mut samples = Vec::from_iter(vehicles.iter().map(|_| ThinnedRoutes::default()));
    for member in &record.members {
        let file = member.folder.join(folder::ROUTES);
        if !file.exists() {
            continue;
        }
        let mut lines = Lines::open(&file)?;
        while let Some(route) = lines.next_json::<LoggedRoute>()? {
            if let Some(owner) = vehicles.iter().position(|known| known.name == route.vehicle) {
                samples[owner]
                    .push(LoggedRoute { time: route.time + member.shift - start, ..route });
            }
        }
    }
    Ok(samples.into_iter().map(ThinnedRoutes::finish).collect())
}

/// At most [`DRAWN_MAX`] of a vehicle's routes, evenly spread, and the last.
#[derive(Default)]
struct ThinnedRoutes {
    kept: Vec<LoggedRoute>,
    /// The newest route, if it is not in `kept`.
    last: Option<LoggedRoute>,
    count: usize,
    /// How many times `kept` has been halved, by dropping every second route.
    halvings: u32,
}

impl ThinnedRoutes {
    fn push(&mut self, route: LoggedRoute) {
        if self.kept.len() == DRAWN_MAX {
            self.kept = std::mem::take(&mut self.kept).into_iter().step_by(2).collect();
            self.halvings += 1;
        }
        self.last = Some(route);
        if self.count.is_multiple_of(1 << self.halvings) {
            self.kept.extend(self.last.take());
        }
        self.count += 1;
    }

    fn finish(mut self) -> Vec<LoggedRoute> {
        self.kept.extend(self.last);
        self.kept
    }
}
