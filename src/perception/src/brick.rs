//! Four by four by four cubes of a sensor's memory, one bit to a cube.

/// A brick's place in the grid of bricks.
pub(crate) type BrickKey = [i32; 3];

/// A cube is forgotten once this many messages saw through it, with no hit in between. One is
/// not enough: thin things flicker.
const MISSES_TO_CLEAR: usize = 3;

/// A return is not lone if at least this many, itself included, lie close together.
pub(crate) const COMPANY: usize = 3;

/// For how many messages a lone return is remembered, so that it can confirm a later one nearby.
const LONE_MESSAGES: usize = 3;

/// The occupancy of 64 cubes. Methods identify a cube by its indices in the whole grid.
pub(crate) struct Brick {
    pub key: BrickKey,
    occupied: u64,
    /// Entry k holds the cubes that the current message has more than k points in.
    hit: [u64; COMPANY],
    /// The cubes of the last messages' lone returns, the newest first.
    lone: [u64; LONE_MESSAGES],
    /// Entry k holds the cubes that were seen through more than k times since their last hit.
    missed: [u64; MISSES_TO_CLEAR - 1],
    /// When each cube was last hit, in s.
    seen: [f32; 64],
}

/// The numbers of the bits that are set.
pub(crate) fn bits(mut mask: u64) -> impl Iterator<Item = usize> {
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

    pub fn new(key: BrickKey) -> Self {
        Self { key, occupied: 0, hit: [0; _], lone: [0; _], missed: [0; _], seen: [0.0; _] }
    }

    #[inline]
    pub fn key_of([x, y, z]: [i32; 3]) -> BrickKey {
        [x >> 2, y >> 2, z >> 2]
    }

    /// A cube's bit in its brick.
    #[inline]
    pub fn mask_of([x, y, z]: [i32; 3]) -> u64 {
        1 << (x & 3 | (y & 3) << 2 | (z & 3) << 4)
    }

    /// The cube with bit number `bit` of the brick at a key.
    #[inline]
    pub fn cube_at([x, y, z]: BrickKey, bit: usize) -> [i32; 3] {
        let bit = bit as i32;
        [x << 2 | bit & 3, y << 2 | bit >> 2 & 3, z << 2 | bit >> 4]
    }

    #[inline]
    fn cube(&self, bit: usize) -> [i32; 3] {
        Self::cube_at(self.key, bit)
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

    /// Whether it holds nothing, not even a lone return.
    pub fn is_empty(&self) -> bool {
        self.occupied == 0 && self.lone == [0; _]
    }

    /// Notes a point of the current message.
    #[inline]
    pub fn hit(&mut self, cube: [i32; 3]) {
        let mut carry = Self::mask_of(cube);
        for hit in &mut self.hit {
            (*hit, carry) = (*hit | carry, *hit & carry);
        }
    }

    /// The cubes that are new in the current message and have fewer than [`COMPANY`] of its points.
    /// They may be lone returns.
    pub fn doubtful(&self) -> impl Iterator<Item = [i32; 3]> {
        bits(self.hit[0] & !self.hit[COMPANY - 1] & !self.occupied).map(|bit| self.cube(bit))
    }

    /// The cube of each return of the current message, up to [`COMPANY`] times, and of each lone
    /// return of the last ones.
    pub fn returns(&self) -> impl Iterator<Item = [i32; 3]> {
        self.hit.into_iter().chain(self.lone).flat_map(bits).map(|bit| self.cube(bit))
    }

    /// Takes the cubes of the mask `lone` out of the current message, and notes them as lone.
    pub fn set_aside(&mut self, lone: u64) {
        self.hit[0] &= !lone;
        self.lone.rotate_right(1);
        self.lone[0] = lone;
    }

    /// Takes in the lone returns of the last message, which was at `time` (s). Says whether there
    /// were any.
    pub fn admit_lone(&mut self, time: f32) -> bool {
        let lone = std::mem::take(&mut self.lone[0]);
        bits(lone).for_each(|bit| self.seen[bit] = time);
        self.missed.iter_mut().for_each(|missed| *missed &= !lone);
        self.occupied |= lone;
        lone != 0
    }

    /// Ends the message of `time` (s). Of the cubes that it did not hit, it forgets those older
    /// than `memory` (s), and those that were clear often enough. Says whether any came or went.
    pub fn settle(&mut self, time: f32, memory: f32, is_clear: impl Fn([i32; 3]) -> bool) -> bool {
        let (hit, before) = (std::mem::take(&mut self.hit)[0], self.occupied);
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
