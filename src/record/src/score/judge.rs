//! Scores one vehicle while its record is replayed.

use std::collections::VecDeque;

use super::Score;
use super::tally::Tally;
use crate::Event;
use crate::manifest::Vehicle;
use crate::outline::Outline;
use crate::record::{Item, Record};

pub struct Judge {
    tally: Tally,
    /// When each path that is yet to come took effect, in s.
    new_paths: VecDeque<f64>,
    /// The outlines that take effect at the next row.
    outlines: Vec<Outline>,
}

impl Judge {
    pub fn new(record: &Record, vehicle: &Vehicle) -> Self {
        let mut tally = Tally::new(vehicle);
        record.events_of(vehicle).for_each(|entry| tally.event(&entry.event));
        let new_paths = record.events_of(vehicle).filter(|entry| entry.event == Event::NewPath);
        Self { tally, new_paths: new_paths.map(|entry| entry.time).collect(), outlines: Vec::new() }
    }

    pub fn take(&mut self, item: Item<'_>) {
        let row = match item {
            Item::Outline(outline) => return self.outlines.push(outline.clone()),
            Item::Row(row) => row,
        };
        for outline in self.outlines.drain(..) {
            // A new path has the time of the row before its first outline.
            while self.new_paths.pop_front_if(|time| *time < outline.time).is_some() {
                self.tally.coverage.replace_path();
            }
            self.tally.coverage.outline(&outline, row.path_time);
        }
        self.tally.row(row);
    }

    pub fn score(&self) -> Score {
        self.tally.score()
    }
}
