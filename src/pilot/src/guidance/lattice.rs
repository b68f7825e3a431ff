//! The cells that a search has met, in memory that is set aside once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A cell's coordinates, counted from the search's start.
pub(super) type Key = [i16; 3];

const MOST_CELLS: usize = 1 << 17;
const SLOTS: usize = 2 * MOST_CELLS;

#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub key: Key,
    pub closed: bool,
    pub parent: u32,
    /// Of the cheapest known way here, in s.
    pub cost: f32,
    /// How long that way takes, in s.
    pub time: f32,
    /// In m; known once the cell is closed.
    pub slack: f32,
    slot: u32,
}

pub(super) struct Lattice {
    pub cells: Vec<Cell>,
    /// A hash table of indices into `cells`. An entry counts only if its cell points back at it,
    /// so the table never needs clearing.
    slots: Vec<u32>,
    /// The bits of a positive `f32` sort as its value does.
    open: BinaryHeap<Reverse<(u32, u32)>>,
}

impl Lattice {
    pub fn new() -> Self {
        Self {
            cells: Vec::with_capacity(MOST_CELLS),
            slots: vec![0; SLOTS],
            open: BinaryHeap::with_capacity(SLOTS),
        }
    }

    pub fn clear(&mut self) {
        self.cells.clear();
        self.open.clear();
    }

    /// The index of the cell at `key`, which is made if it is new. `None` when memory is full.
    pub fn find(&mut self, key: Key) -> Option<usize> {
        // Neighbours along x share a cache line.
        let [x, y, z] = key.map(|coordinate| coordinate as usize);
        let mut slot = x.wrapping_add(y.wrapping_mul(7919)).wrapping_add(z.wrapping_mul(104_729));
        loop {
            slot %= SLOTS;
            let index = self.slots[slot] as usize;
            match self.cells.get(index).filter(|cell| cell.slot as usize == slot) {
                Some(cell) if cell.key == key => return Some(index),
                Some(_) => slot += 61,
                None => break,
            }
        }
        let index = Some(self.cells.len()).filter(|&count| count < MOST_CELLS)?;
        self.slots[slot] = index as u32;
        let (cost, slot) = (f32::INFINITY, slot as u32);
        self.cells.push(Cell { key, closed: false, parent: 0, cost, time: 0.0, slack: 0.0, slot });
        Some(index)
    }

    /// Queues a cell with the `estimate` (s) of the whole way through it.
    pub fn push(&mut self, index: usize, estimate: f32) {
        if self.open.len() < SLOTS {
            self.open.push(Reverse((estimate.to_bits(), index as u32)));
        }
    }

    pub fn pop(&mut self) -> Option<usize> {
        self.open.pop().map(|Reverse((_, index))| index as usize)
    }
}
