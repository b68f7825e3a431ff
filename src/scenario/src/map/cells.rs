//! Blocks of a grid's cells, and their merging.

use crate::reading::{BOXES_MAX, ReadError};

/// What a map says of one cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Occupancy {
    Free,
    Unknown,
    Occupied,
}

/// A box of cells. It includes `min` and excludes `max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CellBlock {
    pub min: [i32; 3],
    pub max: [i32; 3],
}

impl CellBlock {
    /// How many cells it has.
    pub fn volume(&self) -> u64 {
        (0..3).map(|axis| (self.max[axis] - self.min[axis]).max(0) as u64).product()
    }

    /// The least block that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self { min: each(self.min, other.min, i32::min), max: each(self.max, other.max, i32::max) }
    }

    /// The cells that are in both, if there are any.
    pub fn common(self, other: Self) -> Option<Self> {
        let (min, max) = (each(self.min, other.min, i32::max), each(self.max, other.max, i32::min));
        Some(Self { min, max }).filter(|block| block.volume() > 0)
    }
}

fn each(a: [i32; 3], b: [i32; 3], pick: fn(i32, i32) -> i32) -> [i32; 3] {
    std::array::from_fn(|axis| pick(a[axis], b[axis]))
}

/// The same cells in fewer blocks: two that share a whole face become one.
pub fn merged(mut blocks: Vec<CellBlock>) -> Result<Vec<CellBlock>, ReadError> {
    /// Later rounds gain little.
    const ROUNDS: usize = 3;
    for _ in 0..ROUNDS {
        let before = blocks.len();
        // Upwards first, since most of a room is upright.
        for axis in [2, 1, 0] {
            let (a, b) = ((axis + 1) % 3, (axis + 2) % 3);
            let face = |block: &CellBlock| [block.min[a], block.min[b], block.max[a], block.max[b]];
            blocks.sort_unstable_by_key(|block| (face(block), block.min[axis]));
            blocks.dedup_by(|next, kept| {
                let touches = face(next) == face(kept) && next.min[axis] == kept.max[axis];
                if touches {
                    kept.max[axis] = next.max[axis];
                }
                touches
            });
        }
        if blocks.len() == before {
            break;
        }
    }
    if blocks.len() as u64 > BOXES_MAX {
        return Err(ReadError::TooMany {
            limit: BOXES_MAX,
            unit: "boxes once its cells are merged",
        });
    }
    Ok(blocks)
}
