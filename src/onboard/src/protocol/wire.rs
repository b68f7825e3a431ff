//! The frame's format, and the packing of numbers into its bits. One list of fields both writes a
//! packet and reads it, so the two cannot differ.

use crc::{CRC_16_IBM_3740, Crc};
use sidestep_control::single::Vector;

/// The length of every packet: all that the firmware's app channel carries.
pub const FRAME_LENGTH: usize = 30;
/// The grid of the places in a [`super::Cell`] and an [`super::Escape`], in m.
pub const GRID: f32 = 0.008;

/// A packet as it travels.
pub type Frame = [u8; FRAME_LENGTH];

pub(super) static CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);

/// A cursor over a frame's bits, which either reads or writes each field that it is given.
pub(super) struct BitCodec {
    /// With room for a word that begins in the last byte.
    bytes: [u8; FRAME_LENGTH + 4],
    /// How many bits have been read or written.
    at: usize,
    is_reading: bool,
}

/// The nearest integer to `value` that `bits` hold with either sign. Zero for NaN.
pub(super) fn nearest(value: f32, bits: u32) -> i32 {
    let most = (1 << (bits - 1)) - 1;
    ((value + 0.5_f32.copysign(value)) as i32).min(most).max(-most)
}

impl BitCodec {
    pub fn writing() -> Self {
        Self { bytes: [0; _], at: 0, is_reading: false }
    }

    pub fn reading(frame: &Frame) -> Self {
        let mut wire = Self { is_reading: true, ..Self::writing() };
        wire.bytes[..FRAME_LENGTH].copy_from_slice(frame);
        wire
    }

    pub fn frame(&self) -> Frame {
        debug_assert!(self.at <= 8 * (FRAME_LENGTH - 2), "{} bits leave no checksum", self.at);
        core::array::from_fn(|index| self.bytes[index])
    }

    /// Reads or writes the lowest `bits` of `value`: 24 at most.
    pub fn bits(&mut self, value: &mut u32, bits: u32) {
        let (shift, mask) = (self.at % 8, (1 << bits) - 1);
        let word = self.bytes.get_mut(self.at / 8..).and_then(<[u8]>::first_chunk_mut);
        match word {
            Some(word) if self.is_reading => *value = u32::from_le_bytes(*word) >> shift & mask,
            Some(word) => {
                *word = (u32::from_le_bytes(*word) | (*value & mask) << shift).to_le_bytes();
            }
            None => {}
        }
        self.at += bits as usize;
    }

    pub fn small(&mut self, value: &mut u8, bits: u32) {
        let mut wide = u32::from(*value);
        self.bits(&mut wide, bits);
        *value = wide as u8;
    }

    pub fn word(&mut self, value: &mut u16) {
        let mut wide = u32::from(*value);
        self.bits(&mut wide, 16);
        *value = wide as u16;
    }

    pub fn flag(&mut self, value: &mut bool) {
        let mut wide = u32::from(*value);
        self.bits(&mut wide, 1);
        *value = wide != 0;
    }

    /// Reads or writes a float without rounding, in 32 bits.
    pub fn float(&mut self, value: &mut f32) {
        let [mut low, mut high] = [value.to_bits() as u16, (value.to_bits() >> 16) as u16];
        self.word(&mut low);
        self.word(&mut high);
        *value = f32::from_bits(u32::from(high) << 16 | u32::from(low));
    }

    /// Reads or writes `value` as an unsigned whole number of `step`s.
    pub fn positive(&mut self, value: &mut f32, bits: u32, step: f32) {
        let mut steps = nearest(*value / step, bits + 1).max(0) as u32;
        self.bits(&mut steps, bits);
        *value = steps as f32 * step;
    }

    /// Reads or writes `value` as a signed whole number of `step`s.
    pub fn signed(&mut self, value: &mut f32, bits: u32, step: f32) {
        let mut steps = nearest(*value / step, bits) as u32;
        self.bits(&mut steps, bits);
        *value = ((steps << (32 - bits)) as i32 >> (32 - bits)) as f32 * step;
    }

    pub fn vector(&mut self, value: &mut Vector, bits: u32, step: f32) {
        value.data.0[0].iter_mut().for_each(|part| self.signed(part, bits, step));
    }
}

/// The nearest place to `point` (m) that a packet can name.
pub fn on_grid(point: &Vector) -> Vector {
    point.map(|coordinate| nearest(coordinate / GRID, 13) as f32 * GRID)
}
