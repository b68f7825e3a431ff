//! A record, read back. Its rows and outlines stay on disk, so a long flight takes no more memory
//! than a short one.

use std::path::Path;

use crate::event::Entry;
use crate::joint_rows::JointRows;
use crate::manifest::{Manifest, Vehicle};
use crate::outline::Outline;
use crate::row::Row;
use crate::source::{Extent, Source};
use crate::{RecordError, StateSource, folder, lines};

pub struct Record {
    /// Its `state` says what the rows hold.
    pub manifest: Manifest,
    /// One, or one for each record of a group. Their vehicles, in turn, are the manifest's.
    pub sources: Vec<Source>,
    pub events: Vec<Entry>,
    /// The text of `scenario.yaml`.
    pub scenario: String,
}

/// What [`Record::replay`] hands out.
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

    /// The record in `folder`, with the rows of its file `flight`.
    pub fn read_with(folder: &Path, flight: &str) -> Result<Self, RecordError> {
        let manifest = Manifest::read(folder)?;
        // The events are written last, so the rows that are read after them are no older.
        let events = lines::json_lines(&folder.join(folder::EVENTS))?;
        let sources = vec![Source::open(folder, flight, &manifest)?];
        let scenario = folder::read_text(&folder.join(folder::SCENARIO))?;
        Ok(Self { manifest, sources, events, scenario })
    }

    /// Shifts every time by the first row's distance from the host's clock, where it has that.
    /// A group is on that clock already.
    pub fn on_host_clock(mut self) -> Self {
        if let [source] = &mut self.sources[..] {
            let change = source.host_offset - source.shift;
            self.events.iter_mut().for_each(|entry| entry.time += change);
            source.shift = source.host_offset;
        }
        self
    }

    /// Reads the rows and the outlines, and hands `take` each with its vehicle's index in the
    /// manifest. One vehicle's come in the order of time.
    pub fn replay(
        &self,
        mut take: impl FnMut(usize, Item<'_>) -> Result<(), RecordError>,
    ) -> Result<(), RecordError> {
        let mut outlines =
            self.sources.iter().map(Source::outlines).collect::<Result<Vec<_>, _>>()?;
        let counts = || self.sources.iter().map(|source| source.extents.len());
        let firsts: Vec<usize> =
            (0..self.sources.len()).map(|source| counts().take(source).sum()).collect();
        let mut advance = |source: usize, own: usize, row: Option<&Row>| {
            let (vehicle, time) = (firsts[source] + own, row.map_or(f64::INFINITY, |row| row.time));
            while let Some(outline) = outlines[source].next_by(own, time)? {
                take(vehicle, Item::Outline(&outline))?;
            }
            row.map_or(Ok(()), |row| take(vehicle, Item::Row(row)))
        };
        let mut rows = JointRows::open(&self.sources)?;
        while let Some((source, own, row)) = rows.next()? {
            advance(source, own, Some(&row))?;
        }
        // A kill may have left outlines that no row follows.
        for (source, count) in counts().enumerate() {
            (0..count).try_for_each(|own| advance(source, own, None))?;
        }
        Ok(())
    }

    /// How much there is of each of the manifest's vehicles.
    pub fn extents(&self) -> impl Iterator<Item = Extent> {
        self.sources.iter().flat_map(|source| source.extents.iter().copied())
    }

    /// The events of one vehicle.
    pub fn events_of(&self, vehicle: &Vehicle) -> impl Iterator<Item = &Entry> {
        self.events.iter().filter(|entry| entry.vehicle == vehicle.name)
    }

    /// The time of the first row, in s.
    pub fn start(&self) -> f64 {
        let starts = self.sources.iter().filter_map(|source| Some(source.start? + source.shift));
        starts.reduce(f64::min).unwrap_or(0.0)
    }
}
