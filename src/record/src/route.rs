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
pub struct Route {
    /// In s.
    #[serde(rename = "t")]
    pub time: f64,
    pub vehicle: String,
    /// The corners of a line. Empty once the vehicle needs no way round.
    pub points: Vec<Point>,
}

/// Picks those of one vehicle's routes that are written.
#[derive(Default)]
pub struct RouteLog {
    /// The newest route that is not written, with its time in s.
    waiting: Option<(f64, Vec<Vector>)>,
    /// When the last one was written, in s.
    written: Option<f64>,
    /// That one's points.
    last: Vec<Point>,
}

impl RouteLog {
    /// Takes the route that holds from `time` (s) on.
    pub fn offer(&mut self, time: f64, points: Vec<Vector>) {
        self.waiting = Some((time, points));
    }

    /// The route to write `now` (s), if one is due and differs from the last.
    pub fn take(&mut self, vehicle: &str, now: f64) -> Option<Route> {
        let (time, points) =
            self.waiting.take_if(|_| self.written.is_none_or(|then| now >= then + PERIOD))?;
        let points = thinned(&simplified(&points, TOLERANCE), POINTS_MAX);
        if points == self.last {
            return None;
        }
        (self.written, self.last) = (Some(now), points.clone());
        Some(Route { time, vehicle: vehicle.to_owned(), points })
    }
}

/// What a page draws of the routes of each of the record's vehicles. Their times count from the
/// record's first row.
pub fn drawn(record: &Record) -> Result<Vec<Vec<Route>>, RecordError> {
    let (vehicles, start) = (&record.manifest.vehicles, record.start());
    let mut samples = Vec::from_iter(vehicles.iter().map(|_| Sampled::default()));
    for source in &record.sources {
        let file = source.folder.join(folder::ROUTES);
        if !file.exists() {
            continue;
        }
        let mut lines = Lines::open(&file)?;
        while let Some(route) = lines.next_json::<Route>()? {
            if let Some(owner) = vehicles.iter().position(|known| known.name == route.vehicle) {
                samples[owner].push(Route { time: route.time + source.shift - start, ..route });
            }
        }
    }
    Ok(samples.into_iter().map(Sampled::finish).collect())
}

/// At most [`DRAWN_MAX`] of a vehicle's routes, evenly spread, and the last.
#[derive(Default)]
struct Sampled {
    kept: Vec<Route>,
    /// The newest, if it is not among them.
    last: Option<Route>,
    count: usize,
    /// How often every second one has been dropped.
    halvings: u32,
}

impl Sampled {
    fn push(&mut self, route: Route) {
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

    fn finish(mut self) -> Vec<Route> {
        self.kept.extend(self.last);
        self.kept
    }
}
