//! Vehicles that flew together through the nodes, each with a record of its own, as one record.
//! Their clocks differ, so the host's clock brings them together.

use std::fs;
use std::path::{Path, PathBuf};

use sidestep_control::Vector;
use sidestep_scenario::VEHICLE_RADIUS;

use crate::record::Record;
use crate::row::Row;
use crate::{RecordError, StateSource, folder};

/// Joins the records in the folders of `folder`.
pub fn read(folder: &Path) -> Result<Record, RecordError> {
    let entries = fs::read_dir(folder).map_err(RecordError::reading(folder))?;
    let mut members: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    members.retain(|member| member.join(folder::MANIFEST).exists());
    members.sort();
    let beside = |record: &PathBuf| RecordError::BesideARecord {
        given: folder.to_owned(),
        record: record.clone(),
    };
    let last = match &members[..] {
        [] => return Err(RecordError::NotARecord(folder.to_owned())),
        [only] => return Err(beside(only)),
        [.., last] => last,
    };
    let records = members.iter().map(|member| Record::read(member));
    let mut records =
        records.collect::<Result<Vec<_>, _>>()?.into_iter().map(Record::on_host_clock);

    let mut joint = records.next().expect("there are two members or more");
    for record in records {
        if !flew_together(&joint, &record) {
            return Err(beside(last));
        }
        if record.manifest.state == StateSource::Estimated {
            joint.manifest.state = StateSource::Estimated;
        }
        joint.manifest.vehicles.extend(record.manifest.vehicles);
        joint.rows.extend(record.rows);
        joint.events.extend(record.events);
        joint.outlines.extend(record.outlines);
        joint.step_times.extend(record.step_times);
    }
    count_each_other(&mut joint.rows);
    Ok(joint)
}

fn flew_together(joint: &Record, other: &Record) -> bool {
    let names = || joint.manifest.vehicles.iter().map(|vehicle| &vehicle.name);
    joint.scenario == other.scenario
        && other.manifest.seed.is_none()
        && other.manifest.vehicles.iter().all(|vehicle| names().all(|name| *name != vehicle.name))
}

/// Lowers each row's clearance to its distance from the other vehicles.
fn count_each_other(tracks: &mut [Vec<Row>]) {
    for own in 0..tracks.len() {
        let mut rows = std::mem::take(&mut tracks[own]);
        for row in &mut rows {
            for other in tracks.iter().filter_map(|other| position_at(other, row.unix_time)) {
                row.clearance = row.clearance.min((row.position - other).norm() - VEHICLE_RADIUS);
            }
        }
        tracks[own] = rows;
    }
}

/// Where a vehicle was at `unix_time`. Before and after its record, it stands where that ends.
fn position_at(rows: &[Row], unix_time: f64) -> Option<Vector> {
    let next = rows.partition_point(|row| row.unix_time <= unix_time);
    let before = rows.get(next.saturating_sub(1))?;
    match rows.get(next) {
        Some(after) if next > 0 => {
            let share = (unix_time - before.unix_time) / (after.unix_time - before.unix_time);
            Some(before.position.lerp(&after.position, share))
        }
        _ => Some(before.position),
    }
}
