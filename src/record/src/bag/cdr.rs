//! ROS 2's wire format: little-endian CDR, in which each number is aligned to its own size.

use nalgebra::Quaternion;
use sidestep_control::Vector;

/// Says "CDR, little-endian". Alignment counts from its end.
const ENCAPSULATION: [u8; 4] = [0, 1, 0, 0];

/// A message, written field by field.
pub struct Cdr(Vec<u8>);

impl Cdr {
    pub fn new() -> Self {
        Self(ENCAPSULATION.to_vec())
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    fn number<const SIZE: usize>(mut self, bytes: [u8; SIZE]) -> Self {
        let aligned = (self.0.len() - ENCAPSULATION.len()).next_multiple_of(SIZE);
        self.0.resize(ENCAPSULATION.len() + aligned, 0);
        self.0.extend(bytes);
        self
    }

    pub fn u8(self, value: u8) -> Self {
        self.number([value])
    }

    /// Also the length that opens a sequence.
    pub fn u32(self, value: usize) -> Self {
        self.number((value as u32).to_le_bytes())
    }

    pub fn f32(self, value: f64) -> Self {
        self.number((value as f32).to_le_bytes())
    }

    pub fn f64s(self, values: &[f64]) -> Self {
        values.iter().fold(self, |message, value| message.number(value.to_le_bytes()))
    }

    pub fn string(self, text: &str) -> Self {
        let mut message = self.u32(text.len() + 1);
        message.0.extend(text.bytes().chain([0]));
        message
    }

    /// A `std_msgs/Header`. `stamp` is in ns.
    pub fn header(self, stamp: u64, frame: &str) -> Self {
        const SECOND: u64 = 1_000_000_000;
        self.u32((stamp / SECOND) as usize).u32((stamp % SECOND) as usize).string(frame)
    }

    /// A `geometry_msgs/Pose`, or a `geometry_msgs/Transform`.
    pub fn pose(self, position: &Vector, attitude: &Quaternion<f64>) -> Self {
        self.f64s(position.as_slice()).f64s(attitude.coords.as_slice())
    }
}
