//! What the tables of parameters and of log variables share: their types, and their listing.

use std::hash::{DefaultHasher, Hash, Hasher};

/// Numbered as the log port numbers them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ValueType {
    U8 = 1,
    U16,
    U32,
    I8,
    I16,
    I32,
    F32,
    F16,
}

impl ValueType {
    pub fn from_log_code(code: u8) -> Option<Self> {
        [Self::U8, Self::U16, Self::U32, Self::I8, Self::I16, Self::I32, Self::F32, Self::F16]
            .into_iter()
            .find(|kind| *kind as u8 == code)
    }

    /// In bytes.
    pub fn size(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 | Self::F16 => 2,
            Self::U32 | Self::I32 | Self::F32 => 4,
        }
    }

    pub fn encode(self, value: f64) -> impl Iterator<Item = u8> {
        let bits = match self {
            Self::F32 => (value as f32).to_bits(),
            Self::F16 => half_precision(value),
            _ => value as i64 as u32,
        };
        bits.to_le_bytes().into_iter().take(self.size())
    }
}

/// The bits of the nearest IEEE 754 half-precision number.
fn half_precision(value: f64) -> u32 {
    const INFINITY: f64 = 0x7c00 as f64;
    let exponent = value.abs().log2().floor().clamp(-14.0, 15.0);
    let bits = (exponent + 14.0) * 1024.0 + (value.abs() * (10.0 - exponent).exp2()).round();
    u32::from(value < 0.0) << 15 | bits.min(INFINITY) as u32
}

/// Answers a request on a table's channel. Each entry is a type code and a `group.name`.
pub(super) fn answer(request: &[u8], entries: &[(u8, &str)]) -> Option<Vec<u8>> {
    const ITEM: u8 = 2;
    const SUMMARY: u8 = 3;
    match *request {
        [SUMMARY, ..] => {
            // Clients cache a table under its checksum.
            let mut hasher = DefaultHasher::new();
            entries.hash(&mut hasher);
            let (count, checksum) = (entries.len() as u16, hasher.finish() as u32);
            Some([&[SUMMARY][..], &count.to_le_bytes(), &checksum.to_le_bytes()].concat())
        }
        [ITEM, low, high, ..] => {
            Some(match entries.get(usize::from(u16::from_le_bytes([low, high]))) {
                Some((code, name)) => {
                    [&[ITEM, low, high, *code], name.replace('.', "\0").as_bytes(), &[0]].concat()
                }
                None => vec![ITEM],
            })
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_precision_matches_the_standard_at_its_edges() {
        let values = [0.0, 1.0, -2.0, 1.0 / 3.0, 65504.0, 1e9, 2f64.powi(-24), 1.9999];
        assert_eq!(
            values.map(half_precision),
            [0, 0x3c00, 0xc000, 0x3555, 0x7bff, 0x7c00, 1, 0x4000]
        );
    }
}
