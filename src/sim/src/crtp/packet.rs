//! A CRTP packet, and a reader for its payload that cannot run past the end.

use sidestep_control::Vector;

pub(crate) mod port {
    pub const CONSOLE: u8 = 0;
    pub const PARAMETER: u8 = 2;
    pub const COMMANDER: u8 = 3;
    pub const MEMORY: u8 = 4;
    pub const LOG: u8 = 5;
    pub const LOCALIZATION: u8 = 6;
    pub const GENERIC_COMMANDER: u8 = 7;
    pub const HIGH_LEVEL_COMMANDER: u8 = 8;
    /// CrazySim's firmware talks to its physics on this one.
    pub const SUPERVISOR: u8 = 9;
    pub const PLATFORM: u8 = 13;
    pub const LINK: u8 = 15;
}

/// The error numbers in the firmware's replies.
pub(crate) mod errno {
    pub const NOT_FOUND: u8 = 2;
    pub const TOO_BIG: u8 = 7;
    pub const UNKNOWN_COMMAND: u8 = 8;
    pub const NO_MEMORY: u8 = 12;
    pub const READ_ONLY: u8 = 13;
    pub const EXISTS: u8 = 17;
    pub const INVALID: u8 = 22;
}

pub(crate) const PAYLOAD_MAX: usize = 30;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CrtpPacket {
    pub port: u8,
    pub channel: u8,
    pub payload: Vec<u8>,
}

impl CrtpPacket {
    pub fn parse(datagram: &[u8]) -> Option<Self> {
        let (header, payload) = datagram.split_first()?;
        (payload.len() <= PAYLOAD_MAX).then(|| Self {
            port: header >> 4,
            channel: header & 3,
            payload: payload.to_vec(),
        })
    }

    pub fn writes_parameter(&self) -> bool {
        (self.port, self.channel) == (port::PARAMETER, 2)
    }

    pub fn datagram(&self) -> Vec<u8> {
        [&[self.port << 4 | self.channel], &self.payload[..]].concat()
    }
}

/// Reads little-endian fields. A missing or non-finite one gives `None`.
pub(crate) struct Fields<'a>(pub &'a [u8]);

impl Fields<'_> {
    pub fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (bytes, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*bytes)
    }

    pub fn flag(&mut self) -> Option<bool> {
        self.bytes().map(|[byte]| byte != 0)
    }

    pub fn u16(&mut self) -> Option<u16> {
        self.bytes().map(u16::from_le_bytes)
    }

    pub fn float(&mut self) -> Option<f64> {
        self.bytes().map(f32::from_le_bytes).filter(|value| value.is_finite()).map(f64::from)
    }

    pub fn floats(&mut self) -> Option<Vector> {
        Some(Vector::new(self.float()?, self.float()?, self.float()?))
    }

    /// Three 16-bit integers that count thousandths.
    pub fn thousandths(&mut self) -> Option<Vector> {
        let integers = [self.u16()?, self.u16()?, self.u16()?].map(u16::cast_signed);
        Some(crate::sensors::from_thousandths(integers))
    }
}
