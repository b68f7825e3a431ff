//! Four by four by four cubes of a sensor's memory, one bit to a cube.

/// A brick's place in the grid of bricks.
pub(crate) type Key = [i32; 3];

/// A cube is forgotten once this many messages saw through it, with no hit in between. One is
/// not enough: thin things flicker.
const MISSES_TO_CLEAR: usize = 3;

/// Cubes are named by their place in the whole grid.
pub(crate) struct Brick {
    pub key: Key,
    occupied: u64,
    /// The cubes that the current message has a point in.
    hit: u64,
    /// Entry k holds the cubes that were seen through more than k times since their last hit.
    missed: [u64; MISSES_TO_CLEAR - 1],
    /// When each cube was last hit, in s.
    seen: [f32; 64],
}

/// The numbers of the bits that are set.
fn bits(mut mask: u64) -> impl Iterator<Item = usize> {
    (0..mask.count_ones()).map(move |_| {
        let lowest = mask.trailing_zeros();
        mask &= mask - 1;
        lowest as usize % 64
    })
}

impl Brick {
    /// Cubes along an edge.
    pub const SIDE: f64 = 4.0;
    /// No part of a brick is farther than this many edges from the centre of [`Self::middle`].
    pub const REACH: f32 = 4.4;

    pub fn new(key: Key) -> Self {
        Self { key, occupied: 0, hit: 0, missed: [0; _], seen: [0.0; _] }
    }

    #[inline]
    pub fn key_of([x, y, z]: [i32; 3]) -> Key {
        [x >> 2, y >> 2, z >> 2]
    }

    #[inline]
    fn cube(&self, bit: usize) -> [i32; 3] {
        let ([x, y, z], bit) = (self.key, bit as i32);
        [x << 2 | bit & 3, y << 2 | bit >> 2 & 3, z << 2 | bit >> 4]
    }

    /// One of the eight innermost cubes.
    pub fn middle(&self) -> [i32; 3] {
        self.key.map(|index| index << 2 | 1)
    }

    /// The occupied cubes.
    pub fn cubes(&self) -> impl Iterator<Item = [i32; 3]> {
        bits(self.occupied).map(|bit| self.cube(bit))
    }

    pub fn len(&self) -> usize {
        self.occupied.count_ones() as usize
    }

    pub fn is_empty(&self) -> bool {
        self.occupied == 0
    }

    /// Notes a point of the current message.
    #[inline]
    pub fn hit(&mut self, [x, y, z]: [i32; 3]) {
        self.hit |= 1 << (x & 3 | (y & 3) << 2 | (z & 3) << 4);
    }

    /// Ends the message of `time` (s). Of the cubes that it did not hit, it forgets those older
    /// than `memory` (s), and those that were clear often enough. Says whether any came or went.
    pub fn settle(&mut self, time: f32, memory: f32, is_clear: impl Fn([i32; 3]) -> bool) -> bool {
        let (hit, before) = (std::mem::take(&mut self.hit), self.occupied);
        bits(hit).for_each(|bit| self.seen[bit] = time);
        let (mut expired, mut clear) = (0, 0);
        for bit in bits(before & !hit) {
            // After the clock has jumped back, ages count from now.
            self.seen[bit] = self.seen[bit].min(time);
            expired |= u64::from(time - self.seen[bit] > memory) << bit;
            clear |= u64::from(is_clear(self.cube(bit))) << bit;
        }
        for missed in &mut self.missed {
            (*missed, clear) = ((*missed | clear) & !hit, *missed & clear);
        }
        self.occupied = before & !expired & !clear | hit;
        self.occupied != before
    }
}
