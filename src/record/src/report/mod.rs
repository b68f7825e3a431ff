//! `report.html`: one page that needs no network and no other file.

mod data;
mod html;

use std::path::Path;

use crate::record::Record;
use crate::{RecordError, Summary, folder};

/// Judges the record in `folder`, whole or cut short, and writes its `summary.json` and
/// `report.html`. A folder that holds one record for each vehicle of a flight is judged as one.
pub fn write_report(folder: &Path) -> Result<Summary, RecordError> {
    let record = Record::open(folder)?;
    let summary = Summary::new(&record, folder);
    let mut json = serde_json::to_vec_pretty(&summary).expect("plain data has a JSON form");
    json.push(b'\n');
    folder::replace(&folder.join(folder::SUMMARY), &json)?;
    folder::replace(&summary.report, html::page(&record, &summary).as_bytes())?;
    Ok(summary)
}
