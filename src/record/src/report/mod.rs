//! `report.html`: one page that needs no network and no other file.

mod data;
mod html;
mod thinning;

use std::path::Path;

use self::thinning::ThinnedFlight;
use crate::record::Record;
use crate::score::Judge;
use crate::{RecordError, StepTime, Summary, folder, route};

/// Judges the record in `folder`, whole or cut short, and writes its `summary.json` and
/// `report.html`. A folder that holds one record for each vehicle of a flight is judged as one.
pub fn write_report(folder: &Path) -> Result<Summary, RecordError> {
    let record = Record::open(folder)?;
    let vehicles = record.manifest.vehicles.iter();
    let mut judges: Vec<_> = vehicles.map(|vehicle| Judge::new(&record, vehicle)).collect();
    let mut flights: Vec<_> = record
        .extents()
        .zip(route::drawn(&record)?)
        .map(|(extent, routes)| ThinnedFlight::new(extent, record.start(), routes))
        .collect();
    record.replay(|vehicle, item| {
        judges[vehicle].take(item);
        flights[vehicle].take(item);
        Ok(())
    })?;
    let scores = judges.iter().map(Judge::score);
    let summary = Summary::new(&record, scores, StepTime::of(&record)?, folder);
    let mut json = serde_json::to_vec_pretty(&summary).expect("plain data has a JSON form");
    json.push(b'\n');
    folder::replace(&folder.join(folder::SUMMARY), &json)?;
    folder::replace(&summary.report, html::page(&record, &summary, &flights).as_bytes())?;
    Ok(summary)
}
