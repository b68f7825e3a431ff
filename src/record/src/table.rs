//! The record's CSV files: a header, then rows of numbers and names that need no quoting.

use std::ops::Range;
use std::path::Path;

use crate::lines::Lines;
use crate::{RecordError, decimal};

/// A column of numbers in a table of `T`. NaN stands for an empty cell.
#[derive(Clone)]
pub struct Column<T> {
    pub name: &'static str,
    pub decimals: usize,
    pub get: fn(&T) -> f64,
    pub set: fn(&mut T, f64),
}

/// Columns that older records lack. In those they read as empty.
const ADDED: &[&str] = &["live_clearance", "contact"];

/// `columns!["x", 6: position.x; ...]` gives each column's name, decimals and field.
macro_rules! columns {
    ($($name:literal, $decimals:literal: $($field:ident).+;)*) => {
        &[$($crate::table::Column {
            name: $name,
            decimals: $decimals,
            get: |row| row.$($field).+,
            set: |row, value| row.$($field).+ = value,
        },)*]
    };
}
pub(crate) use columns;

/// Appends the cells of `row`, with a comma between each two.
pub fn push_cells<T>(text: &mut Vec<u8>, columns: &[Column<T>], row: &T) {
    for (index, column) in columns.iter().enumerate() {
        if index > 0 {
            text.push(b',');
        }
        let value = (column.get)(row);
        if value.is_finite() {
            decimal::push(text, value, column.decimals);
        }
    }
}

/// The names of `columns`, with a comma between each two.
pub fn header<T>(columns: &[Column<T>]) -> String {
    columns.iter().map(|column| column.name).collect::<Vec<_>>().join(",")
}

/// Reads a table row by row. Columns are found by name, and unknown ones are passed over.
pub struct TableReader<T: 'static, const LABELS: usize> {
    lines: Lines,
    columns: &'static [Column<T>],
    /// How many cells the header has.
    width: usize,
    /// Where among a row's cells each of `columns` is, and each label.
    numbers: Vec<Option<usize>>,
    labels: [usize; LABELS],
    /// Where in the present line each cell is.
    cells: Vec<Range<usize>>,
}

impl<T: Default, const LABELS: usize> TableReader<T, LABELS> {
    /// `labels` name the columns of text that are wanted.
    pub fn open(
        file: &Path,
        columns: &'static [Column<T>],
        labels: [&str; LABELS],
    ) -> Result<Self, RecordError> {
        let mut lines = Lines::open(file)?;
        let (mut width, mut numbers, mut places) = (0, Vec::new(), [0; LABELS]);
        if lines.advance()? {
            let names: Vec<&str> = lines.line().split(',').collect();
            let place = |name: &str| {
                let place = names.iter().position(|&found| found == name);
                place.ok_or_else(|| lines.damaged(format!("there is no column `{name}`")))
            };
            let found = columns.iter().map(|column| match place(column.name) {
                Err(_) if ADDED.contains(&column.name) => Ok(None),
                found => found.map(Some),
            });
            (width, numbers) = (names.len(), found.collect::<Result<_, _>>()?);
            for (found, label) in places.iter_mut().zip(labels) {
                *found = place(label)?;
            }
        }
        Ok(Self { lines, columns, width, numbers, labels: places, cells: Vec::new() })
    }

    /// The next row.
    pub fn next(&mut self) -> Result<Option<T>, RecordError> {
        self.next_with(|row, _| Ok(row))
    }

    /// Passes the next row and its labels to `take`. An error from `take` is given that row's line.
    pub fn next_with<U>(
        &mut self,
        take: impl FnOnce(T, [&str; LABELS]) -> Result<U, String>,
    ) -> Result<Option<U>, RecordError> {
        if self.width == 0 || !self.lines.advance()? {
            return Ok(None);
        }
        self.split();
        self.parse()
            .and_then(|(row, labels)| take(row, labels))
            .map(Some)
            .map_err(|cause| self.lines.damaged(cause))
    }

    fn split(&mut self) {
        let cells = self.lines.line().as_bytes().split(|&byte| byte == b',');
        self.cells.clear();
        self.cells.extend(cells.scan(0, |start, cell| {
            let range = *start..*start + cell.len();
            *start = range.end + 1;
            Some(range)
        }));
    }

    fn parse(&self) -> Result<(T, [&str; LABELS]), String> {
        if self.cells.len() != self.width {
            let (found, wanted) = (self.cells.len(), self.width);
            return Err(format!("this row has {found} cells, and the header {wanted}"));
        }
        let cell = |place: usize| &self.lines.line()[self.cells[place].clone()];
        let mut row = T::default();
        for (column, place) in self.columns.iter().zip(&self.numbers) {
            let value = match place.map_or("", cell) {
                "" => f64::NAN,
                text => {
                    let number = text.parse().ok().filter(|value: &f64| value.is_finite());
                    let name = column.name;
                    number.ok_or_else(|| format!("{text:?} in column `{name}` is not a number"))?
                }
            };
            (column.set)(&mut row, value);
        }
        Ok((row, self.labels.map(cell)))
    }
}
