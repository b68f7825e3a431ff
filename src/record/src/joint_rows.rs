//! Merges the rows of the vehicles of a group, whose records are separate, by the host's clock.

use sidestep_control::Vector;
use sidestep_scenario::VEHICLE_RADIUS;

use crate::RecordError;
use crate::row::Row;
use crate::source::{Rows, Source};

/// The rows of several records in the order of the host's clock. Each row's clearance is lowered
/// to its distance from the vehicles of the other records.
pub struct JointRows<'a> {
    members: Vec<Member<'a>>,
}

/// One record's rows either side of the present time.
struct Member<'a> {
    rows: Rows<'a>,
    before: Option<Row>,
    /// With its vehicle.
    after: Option<(usize, Row)>,
}

impl<'a> JointRows<'a> {
    pub fn open(sources: &'a [Source]) -> Result<Self, RecordError> {
        let member = |source: &'a Source| {
            let mut rows = source.rows()?;
            Ok(Member { before: None, after: rows.next()?, rows })
        };
        Ok(Self { members: sources.iter().map(member).collect::<Result<_, RecordError>>()? })
    }

    /// The next row, after the index of its source and that of its vehicle there.
    pub fn next(&mut self) -> Result<Option<(usize, usize, Row)>, RecordError> {
        let due = self.members.iter().enumerate();
        let due = due.filter_map(|(index, member)| Some((index, member.after.as_ref()?)));
        // A row that lacks the host's time holds no other up.
        let time = |(_, row): &(usize, Row)| row.unix_time.max(f64::NEG_INFINITY);
        let earliest = due.min_by(|one, other| time(one.1).total_cmp(&time(other.1)));
        let Some((own, &(vehicle, mut row))) = earliest else { return Ok(None) };
        let member = &mut self.members[own];
        (member.before, member.after) = (Some(row), member.rows.next()?);

        let others = self.members.iter().enumerate().filter(|&(index, _)| index != own);
        for other in others.filter_map(|(_, other)| other.position_at(row.unix_time)) {
            row.clearance = row.clearance.min((row.position - other).norm() - VEHICLE_RADIUS);
        }
        Ok(Some((own, vehicle, row)))
    }
}

impl Member<'_> {
    /// Where its vehicle was at `unix_time`. Before and after its record, it stands where that ends.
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
