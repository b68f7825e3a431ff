//! Percentiles of the pilot's step times, from `steps.csv`.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::record::Record;
use crate::table::{Column, TableReader};
use crate::{RecordError, folder};

const COLUMNS: &[Column<f64>] = &[Column {
    name: "step_time_us",
    decimals: 2,
    get: |time| *time,
    set: |time, new| *time = new,
}];

/// How long the whole pilot step took, in µs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StepTime {
    /// The median.
    pub p50: Option<f64>,
    /// The 99th percentile.
    pub p99: Option<f64>,
    /// The longest.
    pub max: Option<f64>,
}

impl StepTime {
    /// The times are rounded in the file, so few differ. Each is held once, with its count.
    pub(crate) fn of(record: &Record) -> Result<Self, RecordError> {
        let mut counts = BTreeMap::<u64, usize>::new();
        for member in &record.members {
            let mut table = TableReader::open(&member.folder.join(folder::STEPS), COLUMNS, [])?;
            while let Some(time) = table.next()? {
                *counts.entry(time.to_bits()).or_default() += 1;
            }
        }
        let total: usize = counts.values().sum();
        let mut times: Vec<_> =
            counts.into_iter().map(|(bits, count)| (f64::from_bits(bits), count)).collect();
        times.sort_unstable_by(|one, other| one.0.total_cmp(&other.0));
        let percentile = |share: f64| {
            let (rank, mut passed) = ((share * total as f64).ceil() as usize, 0);
            times.iter().find_map(|&(time, count)| {
                passed += count;
                (passed >= rank).then_some(time)
            })
        };
        Ok(Self { p50: percentile(0.5), p99: percentile(0.99), max: percentile(1.0) })
    }
}
