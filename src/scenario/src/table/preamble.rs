//! What stands above a table's numbers: titles, comments, a header and its units.

use super::cells::{
    delimiter_of, is_comment, is_spreadsheet_error, number, split, uncommented, words,
};

/// The most lines of titles and comments above the numbers.
pub const PREAMBLE_MAX: usize = 1000;

/// What the top of a table tells of it.
pub struct Preamble<'a> {
    /// The records above the first row.
    pub records: Vec<&'a str>,
    /// In lower case, and with the units of a row below it.
    pub header: Option<Vec<String>>,
    /// Whether the header names x and y, and is no comment.
    pub has_plain_header: bool,
    pub delimiter: char,
    /// The cells of the first row that is mostly numbers.
    pub first_row: Vec<&'a str>,
}

impl<'a> Preamble<'a> {
    pub fn of(all: impl Iterator<Item = &'a str> + Clone) -> Self {
        let mut cells = Vec::new();
        let is_above = |record: &&'a str| is_comment(record) || !is_numbers(record, &mut cells);
        let mut records: Vec<_> = all.clone().take(PREAMBLE_MAX).take_while(is_above).collect();
        let first = all.clone().nth(records.len());
        let (delimiter, mut first_row) = (first.map_or(',', delimiter_of), Vec::new());
        split(first.unwrap_or_default(), delimiter, &mut first_row);

        let headings = records.iter().enumerate();
        let named = headings.filter_map(|(at, record)| Some((at, axis_names(record, delimiter)?)));
        let rank = |(at, names): &(usize, Vec<&str>)| {
            let count = names.iter().filter(|name| !is_annotation(name)).count();
            (count == first_row.len(), !is_comment(records[*at]))
        };
        let named = named.max_by_key(rank);
        // A first row with many labels or bad cells must not pass for a title.
        let is_row = |(at, record): &(usize, &&'a str)| match &named {
            _ if is_comment(record) => false,
            Some((header, _)) if !is_comment(records[*header]) => at > header && has_value(record),
            _ => is_like(record, delimiter, &first_row),
        };
        let count = records.iter().enumerate().find(is_row).map_or(records.len(), |(at, _)| at);
        let has_plain_header = named.as_ref().is_some_and(|(at, _)| !is_comment(records[*at]));
        records.truncate(count);
        let header = match named {
            Some((at, names)) => {
                let below = records.iter().skip(at + 1);
                let units = below.filter_map(|record| units(record, delimiter, &names)).next();
                Some(with_units(&names, &units.unwrap_or_default()))
            }
            None => records.iter().rev().find_map(|record| {
                split(uncommented(record), delimiter, &mut cells);
                (cells.len() > 1).then(|| with_units(&cells, &[]))
            }),
        };
        Self { records, header, has_plain_header, delimiter, first_row }
    }
}

/// The unit of each of `names`, if `record` is a row of units.
fn units<'a>(record: &'a str, delimiter: char, names: &[&str]) -> Option<Vec<&'a str>> {
    const LENGTHS: [&str; 8] = ["m", "cm", "mm", "metres", "meters", "in", "ft", "km"];
    let mut cells = Vec::new();
    split(record, delimiter, &mut cells);
    cells.iter_mut().for_each(|cell| *cell = cell.trim_matches(['(', ')', '[', ']']));
    let is_length = |cell: &&&str| LENGTHS.iter().any(|unit| cell.eq_ignore_ascii_case(unit));
    if is_comment(record) || cells.iter().filter(is_length).count() < 2 {
        return None;
    }
    // A row that is split at spaces has no empty cells, so they are added for the columns before x.
    if delimiter == ' ' && cells.len() < names.len() {
        let first_length = cells.iter().position(|cell| is_length(&cell))?;
        let first_axis = ["x", "y", "z"].iter().filter_map(|axis| place(names, axis)).min()?;
        cells.splice(..0, std::iter::repeat_n("", first_axis.saturating_sub(first_length)));
    }
    Some(cells)
}

/// The names in lower case, each with its unit as in `x (mm)`.
fn with_units(names: &[&str], units: &[&str]) -> Vec<String> {
    let name = |(at, name): (usize, &&str)| match units.get(at) {
        Some(unit) if !["", "-"].contains(unit) && !name.contains(['(', '[']) => {
            format!("{name} ({unit})")
        }
        _ => name.to_string(),
    };
    names.iter().enumerate().map(|named| name(named).to_lowercase()).collect()
}

/// Whether a header's cell is a unit such as `(m)` or a label such as `columns:`. In a header
/// that is split at spaces, these are cells without a column.
pub fn is_annotation(cell: &str) -> bool {
    cell.starts_with(['(', '[']) || cell.ends_with(':')
}

/// The cells of `record`, if one of them names x and another y, as `x`, `pos_x` and `x^0` do.
fn axis_names(record: &str, delimiter: char) -> Option<Vec<&str>> {
    let (record, mut cells) = (uncommented(record), Vec::new());
    split(record, delimiter, &mut cells);
    if cells.len() < 2 {
        split(record, delimiter_of(record), &mut cells);
    }
    (place(&cells, "x")? != place(&cells, "y")?).then_some(cells)
}

fn place(names: &[&str], axis: &str) -> Option<usize> {
    names.iter().position(|name| {
        let mut parts = name.split(|c: char| !c.is_alphanumeric());
        parts.any(|part| part.trim_end_matches(char::is_numeric).eq_ignore_ascii_case(axis))
    })
}

/// Whether `record` is a row of numbers. A row with one bad cell still counts, so that it is
/// refused and not skipped as a title.
pub fn is_numbers<'a>(record: &'a str, cells: &mut Vec<&'a str>) -> bool {
    let delimiter = delimiter_of(record);
    split(record, delimiter, cells);
    let numbers = cells.iter().filter(|cell| number(cell).is_some()).count();
    let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
    // A stray quote or delimiter can hide the cells.
    let loose = words(record).filter_map(number).count();
    (numbers >= 2 && 2 * numbers > filled)
        || (numbers >= 3 && delimiter != ' ')
        || (loose >= 3 && 3 * loose > 2 * words(record).count())
}

/// Whether a record has a number, or what stands for a missing one. A row of units has neither.
fn has_value(record: &str) -> bool {
    words(record).any(|word| {
        let is_missing =
            ["n/a", "na", "null", "none"].iter().any(|it| word.eq_ignore_ascii_case(it));
        let is_number = |word| number(word).is_some();
        is_number(word)
            || is_number(word.trim_end_matches(char::is_alphabetic))
            || is_missing
            || is_spreadsheet_error(word)
    })
}

/// Whether `record` has as many cells as `row`, and numbers where that has them. In a table that is
/// split at spaces a title can match by chance, so over half of the numbers must match.
fn is_like(record: &str, delimiter: char, row: &[&str]) -> bool {
    let mut cells = Vec::new();
    split(record, delimiter, &mut cells);
    let columns = || row.iter().zip(&cells).filter(|(cell, _)| number(cell).is_some());
    let shared = columns().filter(|(_, cell)| number(cell).is_some()).count();
    cells.len() == row.len() && shared > if delimiter == ' ' { columns().count() / 2 } else { 0 }
}
