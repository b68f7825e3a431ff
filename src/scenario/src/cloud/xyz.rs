//! Tables with a point in each row: XYZ, CSV and their kin.

use std::io::{BufRead, Seek};

use sidestep_control::Vector;

use super::input::Input;
use super::{CloudError, POINTS_MAX, keep_finite, within_limit};
use crate::table::Table;

/// The bytes in the shortest row, `0 0 0` and its end.
const ROW_MIN: u64 = 6;

pub(super) fn read(input: &mut Input<impl BufRead + Seek>) -> Result<Vec<Vector>, CloudError> {
    if input.left() > POINTS_MAX * ROW_MIN {
        // One of the lines may be a header.
        within_limit(input.lines_left()?.saturating_sub(1))?;
    }
    let text = crate::text::decode(input.take(input.left())?)?;
    let table = Table::new(&text);
    let (mut points, mut known) = (Vec::new(), None);
    table.for_each_row(|row| {
        let [x, y, z] = match known {
            Some(columns) => columns,
            None => *known.insert(columns(table.header.as_deref().unwrap_or_default(), row.len())?),
        };
        keep_finite(&mut points, [row.number(x)?, row.number(y)?, row.number(z)?]);
        Ok::<_, CloudError>(())
    })?;
    Ok(points)
}

/// Which of `width` columns hold x, y and z: those so named, as in `x`, `//x`, `x (m)` or `pos_x`,
/// or else the first three.
fn columns(header: &[String], width: usize) -> Result<[usize; 3], CloudError> {
    // Where spaces part the cells, a unit or a label is a cell of its own.
    let is_name = |cell: &&str| !cell.starts_with(['(', '[']) && !cell.ends_with(':');
    let names: Vec<&str> = header.iter().map(String::as_str).filter(is_name).collect();
    let find = |axis| {
        let has_axis =
            |name: &str| name.split(|c: char| !c.is_alphanumeric()).any(|word| word == axis);
        let mut loose = (0..names.len()).filter(|&column| has_axis(names[column]));
        let exact = names.iter().position(|&name| name == axis);
        exact.or_else(|| loose.next().filter(|_| loose.next().is_none())).ok_or_else(|| {
            CloudError::NoAxis { axis, fields: format!("`{:.200}`", names.join(" ")) }
        })
    };
    match ["x", "y", "z"].map(find) {
        [Ok(x), Ok(y), Ok(z)] if x.max(y).max(z) < width => Ok([x, y, z]),
        // Not a name for each column, so a title.
        _ if names.len() != width => Ok([0, 1, 2]),
        [Err(_), Err(_), Err(_)] if width == 3 => Ok([0, 1, 2]),
        [x, y, z] => Ok([x?, y?, z?]),
    }
}
