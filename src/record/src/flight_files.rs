//! The rows and the outlines of one record's folder, read a line at a time.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use sidestep_pilot::Phase;

use crate::lines::Lines;
use crate::manifest::Manifest;
use crate::outline::Outline;
use crate::row::{COLUMNS, Row};
use crate::table::{Column, TableReader, columns};
use crate::{RecordError, folder};

const TIME_COLUMNS: &[Column<Row>] = columns!["t", 6: time; "unix_time", 4: unix_time;];

/// How much a record holds of one vehicle.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub rows: usize,
    pub outlines: usize,
}

/// Where a record's rows and outlines are, and how many. A vehicle is an index in its manifest.
pub struct FlightFiles {
    pub folder: PathBuf,
    /// The table of rows.
    flight: PathBuf,
    names: Vec<String>,
    /// For each vehicle.
    pub extents: Vec<Extent>,
    /// The earliest time that a vehicle's rows start with, as in the file. In s.
    pub start: Option<f64>,
    /// The host's clock less the vehicle's at the first row, or 0 if that is not known. In s.
    pub host_offset: f64,
    /// What is added to each time that is read, in s.
    pub shift: f64,
}

impl FlightFiles {
    /// Counts the rows and outlines of the record in `folder`. `flight` names the file of rows.
    pub fn open(folder: &Path, flight: &str, manifest: &Manifest) -> Result<Self, RecordError> {
        #[derive(Deserialize)]
        struct Owner {
            vehicle: String,
        }
        let mut files = Self {
            folder: folder.to_owned(),
            flight: folder.join(flight),
            names: manifest.vehicles.iter().map(|vehicle| vehicle.name.clone()).collect(),
            extents: Vec::new(),
            start: None,
            host_offset: 0.0,
            shift: 0.0,
        };
        let mut extents = vec![Extent::default(); files.names.len()];
        let mut firsts = Vec::new();
        let mut rows = files.rows_with(TIME_COLUMNS)?;
        while let Some((vehicle, row)) = rows.next()? {
            if extents[vehicle].rows == 0 {
                firsts.push(row);
            }
            extents[vehicle].rows += 1;
        }
        let mut outlines = Lines::open(&folder.join(folder::PATHS))?;
        while let Some(Owner { vehicle }) = outlines.next_json()? {
            if let Some(vehicle) = files.vehicle(&vehicle) {
                extents[vehicle].outlines += 1;
            }
        }
        let offset = firsts.first().map(|row| row.unix_time - row.time);
        files.host_offset = offset.filter(|offset| offset.is_finite()).unwrap_or(0.0);
        files.start = firsts.iter().map(|row| row.time).reduce(f64::min);
        Ok(Self { extents, ..files })
    }

    pub fn rows(&self) -> Result<Rows<'_>, RecordError> {
        self.rows_with(COLUMNS)
    }

    pub fn outlines(&self) -> Result<Outlines<'_>, RecordError> {
        let lines = Some(Lines::open(&self.folder.join(folder::PATHS))?);
        let waiting = vec![VecDeque::new(); self.names.len()];
        Ok(Outlines { files: self, lines, read_until: f64::NEG_INFINITY, waiting })
    }

    fn rows_with(&self, columns: &'static [Column<Row>]) -> Result<Rows<'_>, RecordError> {
        Ok(Rows {
            files: self,
            table: TableReader::open(&self.flight, columns, ["phase", "vehicle"])?,
        })
    }

    fn vehicle(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|known| known == name)
    }
}

/// One record's rows, in the order of their file.
pub struct Rows<'a> {
    files: &'a FlightFiles,
    table: TableReader<Row, 2>,
}

impl Rows<'_> {
    /// The next row, with its vehicle.
    pub fn next(&mut self) -> Result<Option<(usize, Row)>, RecordError> {
        self.table.next_with(|row, [phase, name]| {
            let phase = Phase::from_name(phase).ok_or_else(|| format!("{phase:?} is no phase"))?;
            let vehicle = self.files.vehicle(name);
            let vehicle = vehicle.ok_or_else(|| format!("the record has no vehicle {name:?}"))?;
            if row.time.is_nan() {
                return Err("this row has no time".into());
            }
            Ok((vehicle, Row { time: row.time + self.files.shift, phase, ..row }))
        })
    }
}

/// One record's outlines. Their file is written in step with the rows, so few are buffered.
pub struct Outlines<'a> {
    files: &'a FlightFiles,
    /// `None` at the file's end.
    lines: Option<Lines>,
    /// The time of the last outline that was read, in s.
    read_until: f64,
    /// For each vehicle, the outlines that were read and not yet asked for.
    waiting: Vec<VecDeque<Outline>>,
}

impl Outlines<'_> {
    /// The vehicle's next outline, unless it takes effect after `time`, in s.
    pub fn next_by(&mut self, vehicle: usize, time: f64) -> Result<Option<Outline>, RecordError> {
        /// What a table's rounding may move a time by, in s.
        const ROUNDING: f64 = 1e-6;
        while self.waiting[vehicle].is_empty()
            && self.read_until <= time + ROUNDING
            && let Some(lines) = &mut self.lines
        {
            let Some(mut outline) = lines.next_json::<Outline>()? else {
                self.lines = None;
                break;
            };
            outline.time += self.files.shift;
            if let Some(owner) = self.files.vehicle(&outline.vehicle) {
                self.read_until = outline.time;
                self.waiting[owner].push_back(outline);
            }
        }
        Ok(self.waiting[vehicle].pop_front_if(|next| next.time <= time + ROUNDING))
    }
}
