//! A record, read back.

use std::path::Path;

use sidestep_pilot::Phase;

use crate::event::Entry;
use crate::manifest::{Manifest, Vehicle};
use crate::outline::Outline;
use crate::row::{COLUMNS, Row};
use crate::table::{self, Column};
use crate::{RecordError, StateSource, folder, group};

const STEP_COLUMNS: &[Column<f64>] = &[Column {
    name: "step_time_us",
    decimals: 2,
    get: |time| *time,
    set: |time, new| *time = new,
}];

pub struct Record {
    /// Its `state` says what `rows` holds.
    pub manifest: Manifest,
    /// For each of the manifest's vehicles, in the order of time.
    pub rows: Vec<Vec<Row>>,
    pub events: Vec<Entry>,
    pub outlines: Vec<Outline>,
    /// In µs.
    pub step_times: Vec<f64>,
    /// The text of `scenario.yaml`.
    pub scenario: String,
}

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
            None => group::read(folder),
        }
    }

    /// The record in `folder`, with true states where it has them.
    pub fn read(folder: &Path) -> Result<Self, RecordError> {
        if !folder.join(folder::TRUE_FLIGHT).exists() {
            return Self::read_with(folder, folder::FLIGHT);
        }
        let mut record = Self::read_with(folder, folder::TRUE_FLIGHT)?;
        record.manifest.state = StateSource::True;
        Ok(record)
    }

    /// The record in `folder`, with the rows of its file `flight`.
    pub fn read_with(folder: &Path, flight: &str) -> Result<Self, RecordError> {
        let manifest = Manifest::read(folder)?;
        let mut rows = vec![Vec::new(); manifest.vehicles.len()];
        table::read(&folder.join(flight), COLUMNS, ["phase", "vehicle"], |row, [phase, name]| {
            let phase = Phase::from_name(phase).ok_or_else(|| format!("{phase:?} is no phase"))?;
            let vehicle = manifest.vehicles.iter().position(|vehicle| vehicle.name == name);
            let vehicle = vehicle.ok_or_else(|| format!("the record has no vehicle {name:?}"))?;
            if row.time.is_nan() {
                return Err("this row has no time".into());
            }
            rows[vehicle].push(Row { phase, ..row });
            Ok(())
        })?;
        let mut step_times = Vec::new();
        table::read(&folder.join(folder::STEPS), STEP_COLUMNS, [], |time, []| {
            step_times.push(time);
            Ok(())
        })?;
        let scenario = folder::read(&folder.join(folder::SCENARIO))?;
        Ok(Self {
            manifest,
            rows,
            events: folder::json_lines(&folder.join(folder::EVENTS))?,
            outlines: folder::json_lines(&folder.join(folder::PATHS))?,
            step_times,
            scenario: String::from_utf8_lossy(&scenario).into_owned(),
        })
    }

    /// Shifts every time by the first row's distance from the host's clock, where it has that.
    pub fn on_host_clock(mut self) -> Self {
        let first = self.rows.iter().flatten().next();
        let offset = first.map(|row| row.unix_time - row.time).filter(|offset| offset.is_finite());
        let rows = self.rows.iter_mut().flatten().map(|row| &mut row.time);
        let events = self.events.iter_mut().map(|entry| &mut entry.time);
        let outlines = self.outlines.iter_mut().map(|outline| &mut outline.time);
        rows.chain(events).chain(outlines).for_each(|time| *time += offset.unwrap_or(0.0));
        self
    }

    /// Each vehicle, with its rows.
    pub fn tracks(&self) -> impl Iterator<Item = (&Vehicle, &[Row])> {
        self.manifest.vehicles.iter().zip(self.rows.iter().map(Vec::as_slice))
    }

    /// The events of one vehicle.
    pub fn events_of(&self, vehicle: &Vehicle) -> impl Iterator<Item = &Entry> {
        self.events.iter().filter(|entry| entry.vehicle == vehicle.name)
    }

    /// The outlines of one vehicle's paths.
    pub fn outlines_of(&self, vehicle: &Vehicle) -> impl Iterator<Item = &Outline> + Clone {
        self.outlines.iter().filter(|outline| outline.vehicle == vehicle.name)
    }

    /// The time of the first row, in s.
    pub fn start(&self) -> f64 {
        self.rows.iter().filter_map(|rows| Some(rows.first()?.time)).reduce(f64::min).unwrap_or(0.0)
    }
}
