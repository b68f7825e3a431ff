//! What an obstacle's file held, for the limits and the warnings.

use super::limits::{BOXES_MAX, POINTS_MAX, TRIANGLES_MAX};
use crate::sdf::read::WorldNotes;

/// What an obstacle's file held. A solid has no file, and all of its tally is zero.
#[derive(Clone, Debug, Default)]
pub struct FileTally {
    /// A cloud's finite points, or a mesh's vertices.
    pub points: usize,
    /// A mesh's triangles. Each solid of a world counts as one.
    pub triangles: usize,
    /// The boxes that a map's cells were merged into.
    pub boxes: usize,
    /// A mesh's vertices that no face uses.
    pub loose: usize,
    /// A line of a table that can be read in two ways.
    pub ambiguity: Option<String>,
    /// The share of a map that is unknown, and is free because the scenario does not say.
    pub assumed_free: f64,
    /// Whether unknown cells are to be avoided, but the map's thresholds make them free.
    pub frees_unknown_grey: bool,
    /// What to warn of in a world.
    pub notes: Option<Box<WorldNotes>>,
}

impl FileTally {
    /// Adds `other`'s counts, or says which limit they pass together.
    pub fn add(&mut self, other: &Self) -> Result<(), String> {
        for (total, count, limit, files, unit) in [
            (&mut self.points, other.points, POINTS_MAX, "clouds and meshes", "points"),
            (&mut self.triangles, other.triangles, TRIANGLES_MAX, "meshes", "triangles"),
            (&mut self.boxes, other.boxes, BOXES_MAX, "maps", "boxes"),
        ] {
            *total += count;
            if *total as u64 > limit {
                return Err(format!("the {files} have more than {limit} {unit} together"));
            }
        }
        Ok(())
    }
}
