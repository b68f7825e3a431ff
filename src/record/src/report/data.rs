//! The numbers that the page draws, as JSON. Times count from the record's first row.

use serde::Serialize;
use serde_json::value::RawValue;

use crate::drawing::Obstacle;
use crate::manifest::Vehicle;
use crate::outline::Outline;
use crate::record::Record;
use crate::row::Row;
use crate::{Event, MissedWaypoint, Score, Stretch, Summary, decimal};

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

#[derive(Serialize)]
struct Data<'a> {
    obstacles: &'a [Obstacle],
    vehicles: Vec<Track<'a>>,
}

#[derive(Serialize)]
struct Track<'a> {
    #[serde(flatten)]
    vehicle: &'a Vehicle,
    series: std::collections::BTreeMap<&'static str, Box<RawValue>>,
    /// When each phase began.
    phases: Vec<(f64, &'static str)>,
    outlines: Vec<Outline>,
    /// What was left out of the last path, which holds from the time `last_path` on.
    left_out: &'a [Stretch],
    missed_waypoints: &'a [MissedWaypoint],
    last_path: f64,
}

/// JSON with no `<` in it, which can therefore stand in a `script` element.
pub fn json(record: &Record, summary: &Summary) -> String {
    let tracks = record.tracks().zip(&summary.vehicles);
    let vehicles =
        tracks.map(|((vehicle, rows), own)| track(record, vehicle, rows, &own.score)).collect();
    let data = Data { obstacles: &record.manifest.obstacles, vehicles };
    serde_json::to_string(&data).expect("plain data has a JSON form").replace('<', "\\u003c")
}

fn track<'a>(record: &Record, vehicle: &'a Vehicle, rows: &[Row], score: &'a Score) -> Track<'a> {
    let start = record.start();
    let runs = || rows.chunks(rows.len().div_ceil(ROWS_MAX).max(1));
    let series = SERIES.iter().map(|&(name, decimals, keep, value)| {
        (name, array(runs().map(|run| keep.of(run.iter().map(value))), decimals))
    });
    let times = ("t", array(runs().map(|run| run[0].time - start), 3));
    let phases = rows.chunk_by(|one, next| one.phase == next.phase);
    let outlines = record.outlines_of(vehicle);
    let stride = outlines.clone().count().div_ceil(OUTLINES_MAX).max(1);
    let shifted = |outline: &Outline| Outline {
        time: outline.time - start,
        waypoints: Vec::new(),
        ..outline.clone()
    };
    let new_path = record.events_of(vehicle).filter(|entry| entry.event == Event::NewPath).last();
    Track {
        vehicle,
        series: series.chain([times]).collect(),
        phases: phases.map(|run| (run[0].time - start, run[0].phase.name())).collect(),
        outlines: outlines.step_by(stride).map(shifted).collect(),
        left_out: &score.left_out,
        missed_waypoints: &score.missed_waypoints,
        last_path: new_path.map_or(0.0, |entry| entry.time - start),
    }
}

impl Keep {
    fn of(self, values: impl Iterator<Item = f64>) -> f64 {
        let kept = values.filter(|value| value.is_finite()).reduce(|kept, value| match self {
            Self::Least if value < kept => value,
            Self::Largest if value.abs() > kept.abs() => value,
            _ => kept,
        });
        kept.unwrap_or(f64::NAN)
    }
}

fn array(values: impl Iterator<Item = f64>, decimals: usize) -> Box<RawValue> {
    let mut text = vec![b'['];
    for value in values {
        if text.len() > 1 {
            text.push(b',');
        }
        if value.is_finite() {
            decimal::push(&mut text, value, decimals);
        } else {
            text.extend(b"null");
        }
    }
    text.push(b']');
    serde_json::from_slice(&text).expect("numbers in brackets are JSON")
}
