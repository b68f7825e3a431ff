//! Vehicles that flew together through the nodes, each with a record of its own, as one record.
//! Their clocks differ, so the host's clock brings them together.

use std::fs;
use std::path::{Path, PathBuf};

use crate::record::Record;
use crate::{RecordError, StateSource, folder};

impl Record {
    /// The record in `folder`, or the records in its folders as one.
    pub fn open(folder: &Path) -> Result<Self, RecordError> {
        let is_record = |folder: &Path| folder.join(folder::MANIFEST).exists();
        match folder.parent().filter(|parent| folder.is_file() && is_record(parent)) {
            Some(parent) => {
                let record = if parent.as_os_str().is_empty() { Path::new(".") } else { parent };
                Err(RecordError::BesideARecord { given: folder.into(), record: record.into() })
            }
            None if is_record(folder) => Self::read(folder),
            None => read_group(folder),
        }
    }
}

/// Joins the records in the subfolders of `folder`.
fn read_group(folder: &Path) -> Result<Record, RecordError> {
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
        joint.members.extend(record.members);
        joint.events.extend(record.events);
    }
    Ok(joint)
}

fn flew_together(joint: &Record, other: &Record) -> bool {
    let names = || joint.manifest.vehicles.iter().map(|vehicle| &vehicle.name);
    joint.scenario == other.scenario
        && other.manifest.seed.is_none()
        && other.manifest.vehicles.iter().all(|vehicle| names().all(|name| *name != vehicle.name))
}
