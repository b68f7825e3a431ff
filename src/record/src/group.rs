//! Vehicles that flew together through the nodes, each with a record of its own, as one record.
//! Their clocks differ, so the host's clock brings them together.

use std::fs;
use std::path::{Path, PathBuf};

use sidestep_control::Vector;
use sidestep_scenario::VEHICLE_RADIUS;

use crate::record::Record;
use crate::row::Row;
use crate::source::{Rows, Source};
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
        joint.sources.extend(record.sources);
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

/// The rows of several records in the order of the host's clock. Each row's clearance is lowered
/// to its distance from the vehicles of the other records.
pub struct JointRows<'a> {
    members: Vec<Member<'a>>,
}

/// One record's rows either side of the present time.
struct Member<'a> {
    rows: Rows<'a>,
    before: Option<Row>,
    /// With its vehicle.
    after: Option<(usize, Row)>,
}

impl<'a> JointRows<'a> {
    pub fn open(sources: &'a [Source]) -> Result<Self, RecordError> {
        let member = |source: &'a Source| {
            let mut rows = source.rows()?;
            Ok(Member { before: None, after: rows.next()?, rows })
        };
        Ok(Self { members: sources.iter().map(member).collect::<Result<_, RecordError>>()? })
    }

    /// The next row, after the index of its source and that of its vehicle there.
    pub fn next(&mut self) -> Result<Option<(usize, usize, Row)>, RecordError> {
        let due = self.members.iter().enumerate();
        let due = due.filter_map(|(index, member)| Some((index, member.after.as_ref()?)));
        // A row that lacks the host's time holds no other up.
        let time = |(_, row): &(usize, Row)| row.unix_time.max(f64::NEG_INFINITY);
        let earliest = due.min_by(|one, other| time(one.1).total_cmp(&time(other.1)));
        let Some((own, &(vehicle, mut row))) = earliest else { return Ok(None) };
        let member = &mut self.members[own];
        (member.before, member.after) = (Some(row), member.rows.next()?);

        let others = self.members.iter().enumerate().filter(|&(index, _)| index != own);
        for other in others.filter_map(|(_, other)| other.position_at(row.unix_time)) {
            row.clearance = row.clearance.min((row.position - other).norm() - VEHICLE_RADIUS);
        }
        Ok(Some((own, vehicle, row)))
    }
}

impl Member<'_> {
    /// Where its vehicle was at `unix_time`. Before and after its record, it stands where that ends.
    fn position_at(&self, unix_time: f64) -> Option<Vector> {
        match (&self.before, self.after.as_ref().map(|(_, row)| row)) {
            (Some(before), Some(after)) if after.unix_time > before.unix_time => {
                let share = (unix_time - before.unix_time) / (after.unix_time - before.unix_time);
                Some(before.position.lerp(&after.position, share.clamp(0.0, 1.0)))
            }
            (before, after) => after.or(before.as_ref()).map(|row| row.position),
        }
    }
}
