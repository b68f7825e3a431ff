//! The route on which the vehicle lands by itself if the link is lost.

use sidestep_control::single::Vector;

use super::wire::{BitCodec, GRID};

/// Straight legs from near where the vehicle would stop, and then straight down.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Escape {
    /// How many of `corners` count. With none, no clear floor is known.
    pub count: u8,
    /// In m, each with the clearance of the leg that starts there.
    pub corners: [(Vector, f32); Escape::CORNERS],
    /// The height at which the vehicle stands below the last corner, in m.
    pub ground: f32,
}

impl Escape {
    pub const CORNERS: usize = 4;
    /// What a clearance is a multiple of, in m.
    pub const CLEARANCE_STEP: f32 = 0.005;
    /// In m.
    pub const CLEARANCE_MAX: f32 = 255.0 * Self::CLEARANCE_STEP;
    /// The most that a corner may be from the one before, along each axis, in m.
    pub const LEG_MAX: f32 = 511.0 * GRID;

    /// Each leg's ends and its clearance, in m. The last leads to the ground.
    pub fn legs(&self) -> impl Iterator<Item = ([Vector; 2], f32)> {
        let corners = self.corners.get(..usize::from(self.count)).unwrap_or_default();
        corners.iter().enumerate().map(|(index, &(from, clearance))| {
            let below = Vector::new(from.x, from.y, self.ground);
            ([from, corners.get(index + 1).map_or(below, |next| next.0)], clearance)
        })
    }

    pub(super) fn fields(&mut self, wire: &mut BitCodec) {
        wire.small(&mut self.count, 3);
        wire.signed(&mut self.ground, 16, 0.001);
        let mut before = None;
        for (corner, clearance) in &mut self.corners {
            let mut way = *corner - before.unwrap_or_default();
            wire.vector(&mut way, if before.is_some() { 10 } else { 13 }, GRID);
            *corner = way + before.unwrap_or_default();
            before = Some(*corner);
            wire.positive(clearance, 8, Self::CLEARANCE_STEP);
        }
    }
}
