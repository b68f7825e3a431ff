//! A record, read back. Its rows and outlines stay on disk, so a long flight takes no more memory
//! than a short one.

use std::path::Path;

use crate::event::LoggedEvent;
use crate::flight_files::{Extent, FlightFiles};
use crate::joint_rows::{JointRow, JointRows};
use crate::manifest::{Manifest, Vehicle};
use crate::outline::Outline;
use crate::row::Row;
use crate::{RecordError, StateSource, folder, lines};

pub struct Record {
    /// Its `state` says whether the rows are true states or estimates.
    pub manifest: Manifest,
    /// The files of this record, or of each record of a group. Their vehicles, one member after
    /// another, are those of the manifest.
    pub members: Vec<FlightFiles>,
    pub events: Vec<LoggedEvent>,
    /// The text of `scenario.yaml`.
    pub scenario: String,
}

/// One entry of a record, as [`Record::replay`] gives it.
#[derive(Clone, Copy)]
pub enum Item<'a> {
    /// The path, from the vehicle's next row on.
    Outline(&'a Outline),
    Row(&'a Row),
}

impl Record {
    /// The record in `folder`, with true states where it has them.
    pub fn read(folder: &Path) -> Result<Self, RecordError> {
        if !folder.join(folder::TRUE_FLIGHT).exists() {
            return Self::read_with(folder, folder::FLIGHT);
        }
        let mut record = Self::read_with(folder, folder::TRUE_FLIGHT)?;
        record.manifest.state = StateSource::True;
        Ok(record)
    }

    /// The record in `folder`, with its rows taken from the file named `flight`.
    pub fn read_with(folder: &Path, flight: &str) -> Result<Self, RecordError> {
        let manifest = Manifest::read(folder)?;
        // The events are written last, so the rows that are read after them are no older.
        let events = lines::json_lines(&folder.join(folder::EVENTS))?;
        let members = vec![FlightFiles::open(folder, flight, &manifest)?];
        let scenario = folder::read_text(&folder.join(folder::SCENARIO))?;
        Ok(Self { manifest, members, events, scenario })
    }

    /// Converts every time to the host's clock, by the offset between the two clocks at the first
    /// row. A group is on the host's clock already, and a simulated flight has no such offset.
    pub fn on_host_clock(mut self) -> Self {
        if let [member] = &mut self.members[..] {
            let change = member.host_offset - member.shift;
            self.events.iter_mut().for_each(|entry| entry.time += change);
            member.shift = member.host_offset;
        }
        self
    }

    /// Calls `take` with each row and each outline, and its vehicle's index in the manifest. The
    /// items of any one vehicle come in the order of time.
    pub fn replay(
        &self,
        mut take: impl FnMut(usize, Item<'_>) -> Result<(), RecordError>,
    ) -> Result<(), RecordError> {
        let mut outlines =
            self.members.iter().map(FlightFiles::outlines).collect::<Result<Vec<_>, _>>()?;
        let counts = || self.members.iter().map(|member| member.extents.len());
        let firsts: Vec<usize> =
            (0..self.members.len()).map(|member| counts().take(member).sum()).collect();
        let mut advance = |member: usize, own: usize, row: Option<&Row>| {
            let (vehicle, time) = (firsts[member] + own, row.map_or(f64::INFINITY, |row| row.time));
            while let Some(outline) = outlines[member].next_by(own, time)? {
                take(vehicle, Item::Outline(&outline))?;
            }
            row.map_or(Ok(()), |row| take(vehicle, Item::Row(row)))
        };
        let mut rows = JointRows::open(&self.members)?;
        while let Some(JointRow { member, vehicle, row }) = rows.next()? {
            advance(member, vehicle, Some(&row))?;
        }
        // A writer that was killed may have left outlines that no row follows.
        for (member, count) in counts().enumerate() {
            (0..count).try_for_each(|own| advance(member, own, None))?;
        }
        Ok(())
    }

    /// How many rows and outlines each of the manifest's vehicles has.
    pub fn extents(&self) -> impl Iterator<Item = Extent> {
        self.members.iter().flat_map(|member| member.extents.iter().copied())
    }

    /// The events of one vehicle.
    pub fn events_of(&self, vehicle: &Vehicle) -> impl Iterator<Item = &LoggedEvent> {
        self.events.iter().filter(|entry| entry.vehicle == vehicle.name)
    }

    /// The time of the first row, in s.
    pub fn start(&self) -> f64 {
        let starts = self.members.iter().filter_map(|member| Some(member.start? + member.shift));
        starts.reduce(f64::min).unwrap_or(0.0)
    }
}
