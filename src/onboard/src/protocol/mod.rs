//! What the controller sends the vehicle, and the one word that comes back.
//!
//! Each packet is whole in itself, so none can be half delivered. It has a kind, the time of the
//! state that it answers, its fields, and a checksum that also covers [`VERSION`].

mod cell;
mod escape;
mod mover;
mod report;
mod setup;
mod stretch;
mod wire;

use sidestep_control::single::Vector;

pub use self::cell::{Cell, CellUpdate, Face};
pub use self::escape::Escape;
pub use self::mover::Mover;
pub use self::report::{AutopilotState, Report};
pub use self::setup::{Assembly, Setup, SetupPart};
pub use self::stretch::Stretch;
use self::wire::{BitCodec, CRC};
pub use self::wire::{FRAME_LENGTH, Frame, GRID, on_grid};

/// The version of the packets, the report and the C interface.
pub const VERSION: u8 = 1;

/// One message to the vehicle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Packet {
    /// The time of the state that it answers, in ms on the vehicle's clock. It wraps.
    pub stamp: u16,
    pub content: Content,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    /// Stand by with the motors off. Only after this does a stretch start them.
    Rest(SetupPart),
    /// Fly this stretch of the route.
    Stretch(Stretch),
    /// The position has failed: follow this thrust (N) and these body rates (rad/s).
    Steer(f32, Vector),
    Cell(CellUpdate),
    Mover(Mover),
    /// The way to land if the link is lost, and the sum of the position's jumps that the controller
    /// has seen, in m.
    Escape(Escape, f32),
}

impl Content {
    fn kind(&self) -> u32 {
        match self {
            Self::Rest(_) => 1,
            Self::Stretch(_) => 2,
            Self::Steer(..) => 3,
            Self::Cell(_) => 4,
            Self::Mover(_) => 5,
            Self::Escape(..) => 6,
        }
    }

    fn of_kind(kind: u32) -> Option<Self> {
        Some(match kind {
            1 => Self::Rest(SetupPart::default()),
            2 => Self::Stretch(Stretch::default()),
            3 => Self::Steer(0.0, Vector::zeros()),
            4 => Self::Cell(CellUpdate::default()),
            5 => Self::Mover(Mover::default()),
            6 => Self::Escape(Escape::default(), 0.0),
            _ => return None,
        })
    }

    fn fields(&mut self, wire: &mut BitCodec) {
        match self {
            Self::Rest(part) => part.fields(wire),
            Self::Stretch(stretch) => stretch.fields(wire),
            Self::Steer(thrust, rates) => {
                wire.positive(thrust, 15, 1e-4);
                wire.vector(rates, 16, 1e-3);
            }
            Self::Cell(update) => update.fields(wire),
            Self::Mover(mover) => mover.fields(wire),
            Self::Escape(escape, steps) => {
                escape.fields(wire);
                wire.positive(steps, 10, 0.002);
            }
        }
    }

    /// The content as the vehicle will decode it: each number rounded, and clamped to its field's
    /// range.
    pub fn rounded(self) -> Self {
        Packet::decode(&Packet { stamp: 0, content: self }.encode()).map_or(self, |it| it.content)
    }
}

impl Packet {
    /// The stamp for a state at `time`, in s on the vehicle's clock.
    pub fn stamp_of(time: f64) -> u16 {
        (time * 1e3 + 0.5) as u64 as u16
    }

    pub fn encode(mut self) -> Frame {
        let mut wire = BitCodec::writing();
        wire.bits(&mut self.content.kind(), 3);
        wire.bits(&mut self.stamp.into(), 16);
        self.content.fields(&mut wire);
        let mut frame = wire.frame();
        let checksum = checksum(&frame);
        frame[FRAME_LENGTH - 2..].copy_from_slice(&checksum);
        frame
    }

    /// `None` for anything but a whole packet of this version.
    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let frame: &Frame = bytes.try_into().ok()?;
        if frame[FRAME_LENGTH - 2..] != checksum(frame) {
            return None;
        }
        let (mut wire, mut kind, mut stamp) = (BitCodec::reading(frame), 0, 0);
        wire.bits(&mut kind, 3);
        wire.bits(&mut stamp, 16);
        let mut content = Content::of_kind(kind)?;
        content.fields(&mut wire);
        Some(Self { stamp: stamp as u16, content })
    }
}

fn checksum(frame: &Frame) -> [u8; 2] {
    let mut digest = CRC.digest();
    digest.update(&[VERSION]);
    digest.update(&frame[..FRAME_LENGTH - 2]);
    digest.finalize().to_le_bytes()
}
