//! The record's CSV files: a header, then rows of numbers and names that need no quoting.

use std::path::Path;

use crate::{RecordError, decimal, folder};

/// A column of numbers in a table of `T`. NaN stands for an empty cell.
pub struct Column<T> {
    pub name: &'static str,
    pub decimals: usize,
    pub get: fn(&T) -> f64,
    pub set: fn(&mut T, f64),
}

/// Columns that the first records lack. They then read as empty.
const ADDED: &[&str] = &["live_clearance"];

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

/// Reads a table, and hands `take` each row with its cells in the columns `labels`. Columns are
/// found by name, and unknown ones are passed over. An error from `take` is the line's fault.
pub fn read<T: Default, const LABELS: usize>(
    file: &Path,
    columns: &[Column<T>],
    labels: [&str; LABELS],
    mut take: impl FnMut(T, [&str; LABELS]) -> Result<(), String>,
) -> Result<(), RecordError> {
    let text = folder::whole_lines(file)?;
    let mut lines = text.lines().zip(1..);
    let Some((header, _)) = lines.next() else { return Ok(()) };
    let names: Vec<&str> = header.split(',').collect();
    let place = |name: &str| {
        let place = names.iter().position(|&found| found == name);
        place.ok_or_else(|| RecordError::damaged(file, 1, format!("there is no column `{name}`")))
    };
    let numbers = columns.iter().map(|column| match place(column.name) {
        Err(_) if ADDED.contains(&column.name) => Ok(None),
        found => found.map(Some),
    });
    let numbers = numbers.collect::<Result<Vec<_>, _>>()?;
    let labels = labels.into_iter().map(place).collect::<Result<Vec<_>, _>>()?;

    let mut cells = Vec::new();
    for (line, number) in lines.filter(|(line, _)| !line.is_empty()) {
        let damaged = |cause| RecordError::damaged(file, number, cause);
        cells.clear();
        cells.extend(line.split(','));
        if cells.len() != names.len() {
            let (found, wanted) = (cells.len(), names.len());
            return Err(damaged(format!("this row has {found} cells, and the header {wanted}")));
        }
        let mut row = T::default();
        for (column, &place) in columns.iter().zip(&numbers) {
            let value =
                match place.map_or("", |place| cells[place]) {
                    "" => f64::NAN,
                    cell => cell.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(
                        || damaged(format!("{cell:?} in column `{}` is not a number", column.name)),
                    )?,
                };
            (column.set)(&mut row, value);
        }
        take(row, std::array::from_fn(|label| cells[labels[label]])).map_err(damaged)?;
    }
    Ok(())
}
