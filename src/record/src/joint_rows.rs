//! Merges the rows of the vehicles of a group, whose records are separate, by the host's clock.

use sidestep_control::Vector;
use sidestep_scenario::VEHICLE_RADIUS;

use crate::RecordError;
use crate::flight_files::{FlightFiles, Rows};
use crate::row::Row;

/// The rows of several records in the order of the host's clock. Each row's clearance is lowered
/// to its distance from the vehicles of the other records.
pub struct JointRows<'a> {
    /// One for each member of the group.
    cursors: Vec<RowCursor<'a>>,
}

/// A row, and whose it is.
pub struct JointRow {
    /// The index of its record among the group's members.
    pub member: usize,
    /// The index of its vehicle in that record.
    pub vehicle: usize,
    pub row: Row,
}

/// One record's rows either side of the time that the merge has reached.
struct RowCursor<'a> {
    rows: Rows<'a>,
    before: Option<Row>,
    /// The next row, after its vehicle's index.
    after: Option<(usize, Row)>,
}

impl<'a> JointRows<'a> {
    pub fn open(members: &'a [FlightFiles]) -> Result<Self, RecordError> {
        let cursor = |member: &'a FlightFiles| {
            let mut rows = member.rows()?;
            Ok(RowCursor { before: None, after: rows.next()?, rows })
        };
        Ok(Self { cursors: members.iter().map(cursor).collect::<Result<_, RecordError>>()? })
    }

    /// The earliest row that has not been returned yet.
    pub fn next(&mut self) -> Result<Option<JointRow>, RecordError> {
        let due = self.cursors.iter().enumerate();
        let due = due.filter_map(|(index, cursor)| Some((index, cursor.after.as_ref()?)));
        // A row that lacks the host's time comes first, so that it does not hold up its record.
        let time = |(_, row): &(usize, Row)| row.unix_time.max(f64::NEG_INFINITY);
        let earliest = due.min_by(|(_, one), (_, other)| time(one).total_cmp(&time(other)));
        let Some((member, &(vehicle, mut row))) = earliest else { return Ok(None) };
        let cursor = &mut self.cursors[member];
        (cursor.before, cursor.after) = (Some(row), cursor.rows.next()?);

        let others = self.cursors.iter().enumerate().filter(|&(index, _)| index != member);
        for other in others.filter_map(|(_, other)| other.position_at(row.unix_time)) {
            row.clearance = row.clearance.min((row.position - other).norm() - VEHICLE_RADIUS);
        }
        Ok(Some(JointRow { member, vehicle, row }))
    }
}

impl RowCursor<'_> {
    /// Where this record's vehicle was at `unix_time`. Before the first row and after the last,
    /// it is taken to stand where that row has it.
    fn position_at(&self, unix_time: f64) -> Option<Vector> {
        match (&self.before, self.after.as_ref().map(|(_, row)| row)) {
            (Some(before), Some(after)) if after.unix_time > before.unix_time => {
                let share = (unix_time - before.unix_time) / (after.unix_time - before.unix_time);
                Some(before.position.lerp(&after.position, share.clamp(0.0, 1.0)))
            }
            (before, after) => after.or(before.as_ref()).map(|row| row.position),
        }
    }
}
