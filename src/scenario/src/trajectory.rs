//! Crazyswarm2's polynomial CSV: a duration, then eight coefficients each for x, y, z and yaw.

use sidestep_control::Vector;
use sidestep_geometry::Piece;

use crate::table::{Table, TableError, TableRow};

/// The columns that every file has: the duration, x, y and z.
const COLUMNS: usize = 25;
const COLUMNS_WITH_YAW: usize = 33;

/// Why a trajectory file is refused.
#[derive(Debug, thiserror::Error)]
pub enum TrajectoryError {
    #[error(transparent)]
    Table(#[from] TableError),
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

/// The coefficients of the yaw for each piece, or none.
pub type Yaw = Vec<[f64; 8]>;

/// A time for which a trajectory stays at one point.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pause {
    /// In s from the trajectory's start.
    pub start: f64,
    /// In s.
    pub duration: f64,
}

/// The content of a trajectory file.
pub struct Trajectory {
    pub pieces: Vec<Piece>,
    /// An error in the yaw columns refuses only a timed path, since no other path uses them.
    pub yaw: Result<Yaw, TrajectoryError>,
}

impl Trajectory {
    /// The greatest yaw that it asks for, in rad.
    pub fn greatest_yaw(&self) -> f64 {
        let yaws = self.pieces.iter().zip(self.yaw.iter().flatten()).flat_map(|(piece, yaw)| {
            probes(piece).map(|time| yaw.iter().rev().fold(0.0, |sum, term| sum * time + term))
        });
        yaws.map(f64::abs).fold(0.0, f64::max)
    }

    /// The longest run of pieces that stay at one point. With none, the duration is zero.
    pub fn longest_pause(&self) -> Pause {
        const SAME_PLACE: f64 = 0.005; // m
        let (mut time, mut longest, mut pause) = (0.0, Pause::default(), None);
        for piece in &self.pieces {
            let stays_at = |place: &Vector| {
                probes(piece).all(|time| (piece.point(time) - place).norm() < SAME_PLACE)
            };
            let goes_on = pause.filter(|(_, place)| stays_at(place));
            pause = goes_on.or(Some((time, piece.point(0.0))).filter(|(_, place)| stays_at(place)));
            time += piece.duration;
            if let Some((since, _)) = pause.filter(|(since, _)| time - since > longest.duration) {
                longest = Pause { start: since, duration: time - since };
            }
        }
        longest
    }
}

/// Nine times at which to sample a piece. A polynomial of degree 7 that is constant at all of
/// them is constant throughout.
fn probes(piece: &Piece) -> impl Iterator<Item = f64> {
    (0..=8).map(|probe| piece.duration * f64::from(probe) / 8.0)
}

/// The trajectory in a file's text.
pub fn parse(text: &str) -> Result<Trajectory, TrajectoryError> {
    let table = Table::new(text);
    let is_name = |cell: &String| column_names().any(|name| name == bare(cell));
    let header = table.header_if(|cells| cells.iter().any(is_name))?;
    let columns = match header {
        Some(header) => column_names().map(|name| find(header, name)).collect::<Result<_, _>>()?,
        None => Vec::from_iter(0..COLUMNS),
    };
    let yaw_columns = yaw_columns(header);
    let (mut pieces, mut yaw, mut has_yaw) = (Vec::new(), Vec::new(), false);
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
        if let Ok(Some(columns)) = &yaw_columns {
            has_yaw |= columns.iter().any(|&column| !row.text(column).is_empty());
            yaw.push(yaw_in(row, columns));
        }
        Ok(())
    })?;
    if pieces.is_empty() {
        return Err(TableError::Empty.into());
    }
    let yaw = yaw_columns.and_then(|_| yaw.into_iter().filter(|_| has_yaw).collect());
    Ok(Trajectory { pieces, yaw })
}

/// The columns of the yaw's coefficients, unless the header names none.
fn yaw_columns(header: Option<&Vec<String>>) -> Result<Option<Vec<usize>>, TrajectoryError> {
    let Some(header) = header else { return Ok(Some((COLUMNS..COLUMNS_WITH_YAW).collect())) };
    let columns = || (0..8).map(|power| find(header, format!("yaw{power}"))).collect();
    header.iter().any(|cell| cell.starts_with("yaw")).then(columns).transpose()
}

fn yaw_in(row: &TableRow<'_>, columns: &[usize]) -> Result<[f64; 8], TrajectoryError> {
    let mut yaw = [0.0; 8];
    for (coefficient, &column) in yaw.iter_mut().zip(columns) {
        *coefficient = row.number(column)?;
    }
    let is_finite = yaw.iter().all(|coefficient| coefficient.is_finite());
    if is_finite { Ok(yaw) } else { Err(TrajectoryError::Piece { line: row.line }) }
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
    match (matches.next(), matches.next(), name.find(|c: char| c.is_ascii_digit())) {
        (Some(column), None, _) => Ok(column),
        (_, _, Some(at)) => {
            Err(TrajectoryError::Column(format!("{}^{}", &name[..at], &name[at..])))
        }
        _ => Err(TrajectoryError::Column(name)),
    }
}
