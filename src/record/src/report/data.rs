//! The numbers that the page draws, as JSON. Times count from the record's first row.

use serde::Serialize;
use serde_json::value::RawValue;

use super::thinning::ThinnedFlight;
use crate::drawing::DrawnObstacle;
use crate::manifest::Vehicle;
use crate::outline::Outline;
use crate::record::Record;
use crate::route::LoggedRoute;
use crate::{Event, MissedWaypoint, Score, Stretch, Summary, decimal};

#[derive(Serialize)]
struct PageData<'a> {
    obstacles: &'a [DrawnObstacle],
    vehicles: Vec<VehicleData<'a>>,
}

#[derive(Serialize)]
struct VehicleData<'a> {
    #[serde(flatten)]
    vehicle: &'a Vehicle,
    series: std::collections::BTreeMap<&'static str, Box<RawValue>>,
    /// When each phase began.
    phases: Vec<(f64, &'static str)>,
    outlines: &'a [Outline],
    routes: &'a [LoggedRoute],
    /// What was left out of the last path, which holds from the time `last_path` on.
    left_out: &'a [Stretch],
    missed_waypoints: &'a [MissedWaypoint],
    last_path: f64,
}

/// JSON with no `<` in it, which can therefore stand in a `script` element.
pub fn json(record: &Record, summary: &Summary, flights: &[ThinnedFlight]) -> String {
    let vehicles = record.manifest.vehicles.iter().zip(flights).zip(&summary.vehicles);
    let vehicles = vehicles
        .map(|((vehicle, thinned), own)| vehicle_data(record, vehicle, thinned, &own.score))
        .collect();
    let data = PageData { obstacles: &record.manifest.obstacles, vehicles };
    serde_json::to_string(&data).expect("plain data has a JSON form").replace('<', "\\u003c")
}

fn vehicle_data<'a>(
    record: &Record,
    vehicle: &'a Vehicle,
    thinned: &'a ThinnedFlight,
    score: &'a Score,
) -> VehicleData<'a> {
    let start = record.start();
    let series = thinned.series().map(|(name, decimals, values)| (name, array(values, decimals)));
    let times = ("t", array(thinned.times.iter().copied(), 3));
    let new_path = record.events_of(vehicle).filter(|entry| entry.event == Event::NewPath).last();
    VehicleData {
        vehicle,
        series: series.chain([times]).collect(),
        phases: thinned.phases.iter().map(|&(time, phase)| (time, phase.name())).collect(),
        outlines: &thinned.outlines,
        routes: &thinned.routes,
        left_out: &score.left_out,
        missed_waypoints: &score.missed_waypoints,
        last_path: new_path.map_or(0.0, |entry| entry.time - start),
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
