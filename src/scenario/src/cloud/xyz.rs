//! Tables with a point in each row: XYZ, CSV and the like.

use std::cell::OnceCell;
use std::io::{BufRead, Seek};

use sidestep_control::Vector;

use crate::reading::{Geometry, Input, POINTS_MAX, ReadError, points_within_limit};
use crate::table::{Table, TableError, is_annotation};

/// The bytes in the shortest row, `0 0 0` and its end.
const ROW_MIN: u64 = 6;

/// Reads a table of points. An ambiguous line is not refused, since scenarios of version 1 may name
/// such a file. The first such line is returned with the points, for a warning.
pub fn read(input: &mut Input<impl BufRead + Seek>) -> Result<Geometry, ReadError> {
    if input.left() > POINTS_MAX * ROW_MIN {
        // One of the lines may be a header.
        points_within_limit(input.lines_left()?.saturating_sub(1))?;
    }
    let text = crate::text::decode(input.take(input.left())?)?;
    let table = Table::new(&text);
    let header = table.header.as_deref().unwrap_or_default().iter().map(String::as_str);
    let names: Vec<&str> = header.filter(|cell| !is_annotation(cell)).collect();
    let named = named_columns(&names);
    let names_axes = named.is_some();
    let (mut points, mut known) = (Vec::new(), None);
    let ambiguity = OnceCell::new();
    let note = |error: TableError| {
        ambiguity.get_or_init(|| error.to_string());
        Ok(())
    };
    table.for_each_row_with(note, |row| {
        let ([x, y, z], width) = match known {
            Some(known) => known,
            None => {
                let columns = columns(&names, row.len())?;
                // A title or a comment that names the axes need not name every column.
                let is_named = names_axes && (columns != [0, 1, 2] || names[0].contains('x'));
                let width = match (is_named, table.has_plain_header()) {
                    (true, true) => names.len(),
                    (true, false) => names.len().max(row.len()),
                    (false, _) => row.len(),
                };
                *known.insert((columns, width))
            }
        };
        // Two rows on one line, or a delimiter in a label, which moves the numbers after it.
        if row.has_number_after(width) {
            let (line, count) = (row.line, row.len());
            ambiguity.get_or_init(|| {
                format!("line {line} has {count} values for {width} columns, and gives one point")
            });
        }
        points.push(Vector::new(row.number(x)?, row.number(y)?, row.number(z)?));
        Ok::<_, ReadError>(())
    })?;
    // A sentence may have an x, a y and a z in it too.
    let is_short = |column: usize| bare(names[column]).split_whitespace().count() < 3;
    let has_header =
        table.has_plain_header() && named.is_some_and(|it| it.into_iter().all(is_short));
    if points.is_empty() && table.has_text_above() && !has_header {
        return Err(ReadError::Prose);
    }
    Ok(Geometry::ambiguous_points(points, ambiguity.into_inner()))
}

/// Which of `width` columns hold x, y and z: those so named, or else the first three.
fn columns(names: &[&str], width: usize) -> Result<[usize; 3], ReadError> {
    if let Some(named) = named_columns(names).filter(|named| named.iter().all(|&it| it < width)) {
        return Ok(named);
    }
    match ["x", "y", "z"].map(|axis| find(names, axis)) {
        // The line does not have a name for each column, so it is a title.
        _ if names.len() != width => Ok([0, 1, 2]),
        [Err(_), Err(_), Err(_)] if width == 3 => Ok([0, 1, 2]),
        [Err(error), ..] | [_, Err(error), _] | [.., Err(error)] => Err(error),
        _ => Err(ReadError::Missing("column of its own for each of x, y and z")),
    }
}

fn named_columns(names: &[&str]) -> Option<[usize; 3]> {
    let [x, y, z] = ["x", "y", "z"].map(|axis| find(names, axis).ok());
    (x != y && y != z && z != x).then_some([x?, y?, z?])
}

/// A name without its unit.
fn bare(name: &str) -> &str {
    name.split(['(', '[']).next().unwrap_or_default().trim_end()
}

/// The column that is named for `axis`, as in `x`, `//x`, `x (m)` or `pos_x`.
fn find(names: &[&str], axis: &'static str) -> Result<usize, ReadError> {
    let has_axis = |name: &str| name.split(|c: char| !c.is_alphanumeric()).any(|word| word == axis);
    let mut loose = (0..names.len()).filter(|&column| has_axis(names[column]));
    let exact = names.iter().position(|name| bare(name) == axis);
    exact
        .or_else(|| loose.next().filter(|_| loose.next().is_none()))
        .ok_or_else(|| ReadError::NoAxis { axis, fields: format!("`{:.200}`", names.join(" ")) })
}
