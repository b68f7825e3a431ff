//! `simulation.estimate_errors`: a table of an estimate less the truth, over time.

use sidestep_control::Vector;

use crate::table::{Table, TableError};

const COLUMNS: [&str; 10] = ["t", "x", "y", "z", "vx", "vy", "vz", "roll", "pitch", "yaw"];
/// The largest errors that are accepted. A file with larger ones is probably in mm or in degrees.
const POSITION_MAX: f64 = 10.0; // m
const VELOCITY_MAX: f64 = 10.0; // m/s
const ANGLE_MAX: f64 = 6.3; // rad

/// Why a file of errors is refused.
#[derive(Debug, thiserror::Error)]
pub enum ErrorLogError {
    #[error(transparent)]
    Table(#[from] TableError),
    #[error("its header has no column `{0}`, or has it twice; it needs {all}", all = COLUMNS.join(", "))]
    Column(&'static str),
    #[error(
        "line {line} has {found} columns, but {wanted} are expected. Decimal commas need \
         semicolons between the columns"
    )]
    Width { line: usize, found: usize, wanted: usize },
    #[error("line {line}: `t` must be finite, and later than in the row before")]
    Time { line: usize },
    #[error("line {line}: {value} is too large for an error of `{name}`, in m, m/s or rad")]
    Size { line: usize, name: &'static str, value: f64 },
}

/// An estimate less the truth.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EstimateError {
    /// In m, in the world frame.
    pub position: Vector,
    /// In m/s, in the world frame.
    pub velocity: Vector,
    /// Of roll, pitch and yaw, in rad.
    pub angles: Vector,
}

impl EstimateError {
    /// The error a `share` of the way from `self` to `other`.
    pub fn towards(&self, other: &Self, share: f64) -> Self {
        Self {
            position: self.position.lerp(&other.position, share),
            velocity: self.velocity.lerp(&other.velocity, share),
            angles: self.angles.lerp(&other.angles, share),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct TimedError {
    /// In s.
    time: f64,
    error: EstimateError,
}

/// Errors at rising times. There is at least one.
#[derive(Clone, Debug, PartialEq)]
pub struct ErrorLog {
    rows: Vec<TimedError>,
}

impl ErrorLog {
    pub(crate) fn parse(text: &str) -> Result<Self, ErrorLogError> {
        let table = Table::new(text);
        let is_name = |cell: &String| COLUMNS.contains(&bare(cell));
        let header = table.header_if(|cells| cells.iter().any(is_name))?;
        let columns = match header {
            Some(header) => COLUMNS.map(|name| find(header, name)).into_iter().collect(),
            None => Ok(Vec::from_iter(0..COLUMNS.len())),
        }?;
        let mut rows: Vec<TimedError> = Vec::new();
        table.for_each_row(|row| {
            let (line, found) = (row.line, row.len());
            let wanted = header.map_or(COLUMNS.len(), Vec::len);
            if found > wanted {
                return Err(ErrorLogError::Width { line, found, wanted });
            }
            let numbers = columns.iter().map(|&column| row.number(column));
            let numbers = numbers.collect::<Result<Vec<_>, _>>()?;
            let time = numbers[0];
            if !time.is_finite() || rows.last().is_some_and(|last| last.time >= time) {
                return Err(ErrorLogError::Time { line });
            }
            let vector = |first: usize, largest: f64| {
                for (&name, &value) in COLUMNS.iter().zip(&numbers).skip(first).take(3) {
                    if value.is_nan() || value.abs() > largest {
                        return Err(ErrorLogError::Size { line, name, value });
                    }
                }
                Ok(Vector::from_column_slice(&numbers[first..first + 3]))
            };
            let error = EstimateError {
                position: vector(1, POSITION_MAX)?,
                velocity: vector(4, VELOCITY_MAX)?,
                angles: vector(7, ANGLE_MAX)?,
            };
            rows.push(TimedError { time, error });
            Ok(())
        })?;
        if rows.is_empty() { Err(TableError::Empty.into()) } else { Ok(Self { rows }) }
    }

    /// The error at `time`, in s from the first row. The table repeats, and its last row leads back
    /// to its first in one mean interval.
    pub fn at(&self, time: f64) -> EstimateError {
        let (rows, first) = (&self.rows, self.rows[0]);
        let span = rows[rows.len() - 1].time - first.time;
        if span == 0.0 {
            return first.error;
        }
        let period = span + span / (rows.len() - 1) as f64;
        let time = first.time + time.rem_euclid(period);
        let next = rows.partition_point(|row| row.time <= time).max(1);
        let repeated_first = TimedError { time: first.time + period, ..first };
        let (before, after) = (rows[next - 1], *rows.get(next).unwrap_or(&repeated_first));
        before.error.towards(&after.error, (time - before.time) / (after.time - before.time))
    }

    /// The length of the largest position error, in m.
    pub(crate) fn largest_position_error(&self) -> f64 {
        self.rows.iter().map(|row| row.error.position.norm()).fold(0.0, f64::max)
    }
}

/// A header's cell without its unit in brackets.
fn bare(cell: &str) -> &str {
    cell.split(['(', '[']).next().unwrap_or_default().trim()
}

fn find(header: &[String], name: &'static str) -> Result<usize, ErrorLogError> {
    let mut matches = (0..header.len()).filter(|&column| bare(&header[column]) == name);
    matches.next().filter(|_| matches.next().is_none()).ok_or(ErrorLogError::Column(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEADER: &str = "t,x,y,z,vx,vy,vz,roll,pitch,yaw\n";

    #[test]
    fn errors_are_interpolated_and_repeat() {
        let text = format!("{HEADER}5,0,0,0,0,0,0,0,0,0\n6,0.2,0,0,0,0.4,0,0,0,0.6\n");
        let log = ErrorLog::parse(&text).unwrap();
        for time in [0.5, 1.5, 2.5] {
            let error = log.at(time);
            assert_eq!([error.position.x, error.velocity.y, error.angles.z], [0.1, 0.2, 0.3]);
        }
    }

    #[test]
    fn columns_are_found_by_name() {
        let text = "yaw,pitch,roll,vz,vy,vx,z,y,x [m],t,note\n.9,.8,.7,.6,.5,.4,.3,.2,.1,0,a\n";
        let error = ErrorLog::parse(text).unwrap().at(3.0);
        assert_eq!(error.position, Vector::new(0.1, 0.2, 0.3));
        assert_eq!(error.angles, Vector::new(0.7, 0.8, 0.9));
    }

    #[test]
    fn a_bad_table_is_refused_with_its_line() {
        let row = "0,0,0,0,0,0,0,0,0,0\n";
        for (text, words) in [
            (HEADER.to_owned(), "no rows"),
            (format!("t,x,y,z\n{row}"), "no column `vx`"),
            (format!("{HEADER}{row}{row}"), "line 3: `t`"),
            (format!("{HEADER}0,0,0\n"), "line 2: column 4"),
            (format!("{HEADER}0,40,0,0,0,0,0,0,0,0\n"), "line 2: 40 is too large"),
            (format!("{HEADER}0,0,0,0,nan,0,0,0,0,0\n"), "error of `vx`"),
        ] {
            let error = ErrorLog::parse(&text).unwrap_err().to_string();
            assert!(error.contains(words), "{error}");
        }
    }
}
