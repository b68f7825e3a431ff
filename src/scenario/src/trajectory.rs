//! Crazyswarm2's polynomial CSV: a duration, then eight coefficients each for x, y, z and yaw.

use sidestep_control::Vector;
use sidestep_geometry::Piece;

use crate::table::{Table, TableError};

/// The columns that are read: the duration, x, y and z.
const COLUMNS: usize = 25;
const COLUMNS_WITH_YAW: usize = 33;

/// Why a trajectory file is refused.
#[derive(Debug, thiserror::Error)]
pub enum TrajectoryError {
    #[error(transparent)]
    Table(#[from] TableError),
    #[error("it has no rows of numbers")]
    Empty,
    #[error("its header has numbers among its names: start the first row on a line of its own")]
    Header,
    #[error("its header has no column `{0}`, or has it twice")]
    Column(String),
    #[error(
        "line {line} has {found} columns, but {wanted} are expected: a duration, then 8 \
         coefficients each for x, y, z and yaw. Decimal commas need semicolons between the columns"
    )]
    Width { line: usize, found: usize, wanted: usize },
    #[error("line {line} needs a positive duration and finite coefficients")]
    Piece { line: usize },
}

/// The pieces in a file's text.
pub fn parse(text: &str) -> Result<Vec<Piece>, TrajectoryError> {
    let table = Table::new(text);
    let is_header = |cells: &&Vec<String>| {
        cells.iter().any(|cell| column_names().any(|name| name == bare(cell)))
    };
    let header = table.header.as_ref().filter(is_header);
    if header.into_iter().flatten().any(|cell| cell.parse::<f64>().is_ok()) {
        return Err(TrajectoryError::Header);
    }
    let columns = match header {
        Some(header) => column_names().map(|name| find(header, name)).collect::<Result<_, _>>()?,
        None => Vec::from_iter(0..COLUMNS),
    };
    let mut pieces = Vec::new();
    table.for_each_row(|row| {
        let (line, found) = (row.line, row.len());
        let wanted = header.map_or(COLUMNS_WITH_YAW, Vec::len);
        // Columns that are not read may be empty, but only a header says which those are.
        if found > wanted || (header.is_none() && found != wanted && found != COLUMNS) {
            return Err(TrajectoryError::Width { line, found, wanted });
        }
        let numbers = columns.iter().map(|&column| row.number(column));
        let numbers = numbers.collect::<Result<Vec<_>, _>>()?;
        if numbers[0] <= 0.0 || !numbers.iter().all(|number| number.is_finite()) {
            return Err(TrajectoryError::Piece { line });
        }
        let coefficient = |power| Vector::from_fn(|axis, _| numbers[1 + 8 * axis + power]);
        pieces.push(Piece { duration: numbers[0], coefficients: std::array::from_fn(coefficient) });
        Ok(())
    })?;
    if pieces.is_empty() { Err(TrajectoryError::Empty) } else { Ok(pieces) }
}

fn column_names() -> impl Iterator<Item = String> {
    let powers = |axis| (0..8).map(move |power| format!("{axis}{power}"));
    ["duration".into()].into_iter().chain(['x', 'y', 'z'].into_iter().flat_map(powers))
}

/// `x^0`, `x_0` and `x0` are one name, and a unit in brackets is no part of it.
fn bare(cell: &str) -> String {
    cell.chars().take_while(|c| !"([".contains(*c)).filter(char::is_ascii_alphanumeric).collect()
}

fn find(header: &[String], name: String) -> Result<usize, TrajectoryError> {
    let mut matches = (0..header.len()).filter(|&column| bare(&header[column]) == name);
    match (matches.next(), matches.next(), name.as_bytes()) {
        (Some(column), None, _) => Ok(column),
        (_, _, &[axis, power]) => {
            Err(TrajectoryError::Column(format!("{}^{}", axis as char, power as char)))
        }
        _ => Err(TrajectoryError::Column(name)),
    }
}
