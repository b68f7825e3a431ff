//! The space that is known to be free. All the rest is one obstacle to the filter.

use sidestep_control::single::{Ball, Length, Vector};

use crate::protocol::{Cell, Escape};

/// How deep a point is in a free piece, in m, and the way from it to the nearest edge.
#[derive(Clone, Copy)]
struct Depth {
    depth: f32,
    /// Of any length.
    outwards: Vector,
}

impl Cell {
    /// How far `point` is inside, in m; negative outside.
    pub fn depth(&self, point: &Vector) -> f32 {
        self.deeper(point, f32::NEG_INFINITY).map_or(f32::NEG_INFINITY, |found| found.depth)
    }

    /// The depth of `point`, if it is more than `least` (m).
    #[inline(always)]
    fn deeper(&self, point: &Vector, least: f32) -> Option<Depth> {
        let offset = point - self.center;
        let (mut depth, mut outwards) = (self.radius - offset.length(), &offset);
        for face in &self.faces {
            if depth <= least {
                return None;
            }
            let before_face = face.offset - face.normal.dot(&offset);
            if before_face < depth {
                (depth, outwards) = (before_face, &face.normal);
            }
        }
        (depth > least).then_some(Depth { depth, outwards: *outwards })
    }
}

/// The union of the free cells, as the filter queries it.
#[derive(Clone, Copy)]
pub(crate) struct FreeSpace<'a> {
    pub cells: &'a [Option<Cell>],
    /// If set, the tubes round the escape's legs count as free too.
    pub escape: Option<&'a Escape>,
    /// Whether the vehicle is outside all the known free space.
    pub is_left: bool,
}

impl FreeSpace<'_> {
    /// The depth of `point` in the piece that holds it deepest, or `None` if that is over `most`
    /// (m). No obstacle is nearer than that.
    fn deepest(&self, point: &Vector, most: f32) -> Option<Depth> {
        let mut best = Depth { depth: f32::NEG_INFINITY, outwards: Vector::zeros() };
        for cell in self.cells.iter().flatten() {
            if let Some(deeper) = cell.deeper(point, best.depth) {
                best = deeper;
                if best.depth > most {
                    return None;
                }
            }
        }
        for ([from, to], clearance) in self.escape.into_iter().flat_map(Escape::legs) {
            let (leg, offset) = (to - from, point - from);
            let share = (offset.dot(&leg) / (leg.norm_squared() + 1e-9)).clamp(0.0, 1.0);
            let outwards = offset - leg * share;
            let depth = clearance - outwards.length();
            if depth > best.depth {
                best = Depth { depth, outwards };
            }
        }
        (best.depth <= most).then_some(best)
    }

    /// How far `point` is inside, in m, up to `most`; negative outside.
    pub fn depth(&self, point: &Vector, most: f32) -> f32 {
        self.deepest(point, most).map_or(most, |found| found.depth)
    }

    /// See [`sidestep_control::Obstacle::nearest`].
    #[inline(never)]
    pub fn nearest(&self, point: &Vector, within: f32) -> Option<Ball> {
        /// The radius of a ball that stands for a wall, in m.
        const WALL: f32 = 2.0;
        let Depth { depth, outwards } = self.deepest(point, within)?;
        let length = outwards.length();
        let outwards = if length > 1e-6 { outwards * (1.0 / length) } else { Vector::x() };
        Some(match depth > 0.0 {
            true => Ball { center: point + outwards * depth, radius: 0.0 },
            // A vehicle that is outside gets a large ball, whose surface tells the filter the way
            // back in. A point would not.
            false if self.is_left => Ball { center: point + outwards * WALL, radius: WALL },
            false => Ball { center: *point, radius: 0.0 },
        })
    }
}
