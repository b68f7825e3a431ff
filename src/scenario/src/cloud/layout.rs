//! Where x, y and z lie among a point's fields, and the reading of such points.

use std::io::{BufRead, Seek};

use sidestep_control::Vector;

use crate::reading::{Input, ReadError};

/// The type of a binary number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum NumberType {
    /// Of this many bytes, from 1 to 8.
    Signed(usize),
    /// Of this many bytes, from 1 to 8.
    Unsigned(usize),
    Float,
    Double,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

impl NumberType {
    pub fn size(self) -> usize {
        match self {
            Self::Signed(size) | Self::Unsigned(size) => size,
            Self::Float => 4,
            Self::Double => 8,
        }
    }

    /// The number at the start of `bytes`.
    pub fn read(self, bytes: &[u8], order: ByteOrder) -> f64 {
        let (bytes, append) = (&bytes[..self.size()], |bits, &byte| bits << 8 | u64::from(byte));
        let bits = match order {
            ByteOrder::Little => bytes.iter().rev().fold(0, append),
            ByteOrder::Big => bytes.iter().fold(0, append),
        };
        match self {
            Self::Signed(size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            Self::Unsigned(_) => bits as f64,
            Self::Float => f32::from_bits(bits as u32).into(),
            Self::Double => f64::from_bits(bits),
        }
    }
}

/// `count` numbers under one name.
pub(super) struct PointField {
    pub name: String,
    pub scalar: NumberType,
    pub count: u32,
}

#[derive(Clone, Copy)]
struct Axis {
    scalar: NumberType,
    /// Bytes before it in a binary point.
    offset: usize,
    /// Words before it in a line.
    word: usize,
}

/// The layout of one point.
pub(super) struct PointLayout {
    axes: [Axis; 3],
    size: u64,
    words: u64,
}

fn size_of_fields(fields: &[PointField]) -> u64 {
    fields.iter().map(|field| field.scalar.size() as u64 * u64::from(field.count)).sum()
}

fn words_of_fields(fields: &[PointField]) -> u64 {
    fields.iter().map(|field| u64::from(field.count)).sum()
}

impl PointLayout {
    pub fn new(fields: &[PointField]) -> Result<Self, ReadError> {
        let find = |axis| {
            let Some(at) = fields.iter().position(|field| field.name == axis && field.count == 1)
            else {
                let names: Vec<&str> = fields.iter().map(|field| field.name.as_str()).collect();
                return Err(ReadError::NoAxis {
                    axis,
                    fields: format!("`{:.200}`", names.join(" ")),
                });
            };
            let (offset, word) = (size_of_fields(&fields[..at]), words_of_fields(&fields[..at]));
            Ok(Axis { scalar: fields[at].scalar, offset: offset as usize, word: word as usize })
        };
        let axes = [find("x")?, find("y")?, find("z")?];
        Ok(Self { axes, size: size_of_fields(fields), words: words_of_fields(fields) })
    }

    /// The bytes that `count` points take.
    pub fn bytes(&self, count: u64) -> u64 {
        self.size.saturating_mul(count)
    }

    /// Reads `count` points, one to a line. The caller has counted the lines.
    pub fn read_text(
        &self,
        input: &mut Input<impl BufRead + Seek>,
        count: u64,
    ) -> Result<Vec<Vector>, ReadError> {
        let mut points = Vec::new();
        for _ in 0..count {
            input.advance()?;
            let (mut point, mut words) = ([0.0; 3], 0);
            for word in input.words() {
                if let Some(axis) = self.axes.iter().position(|axis| axis.word == words) {
                    point[axis] = input.number(word)?;
                }
                words += 1;
            }
            if words as u64 != self.words {
                let stated = self.words;
                return Err(
                    input.refuse(format!("it has {words} values; the header states {stated}"))
                );
            }
            points.push(point.into());
        }
        Ok(points)
    }

    /// Reads `count` points that are stored one after another.
    pub fn read_binary(
        &self,
        input: &mut Input<impl BufRead + Seek>,
        count: u64,
        order: ByteOrder,
    ) -> Result<Vec<Vector>, ReadError> {
        input.require(self.bytes(count))?;
        let mut points = Vec::with_capacity(count as usize);
        for _ in 0..count {
            let bytes = input.take(self.size)?;
            let point = self.axes.map(|axis| axis.scalar.read(&bytes[axis.offset..], order));
            points.push(point.into());
        }
        Ok(points)
    }

    /// Reads `count` points from `bytes`, which hold all values of one field, then of the next.
    pub fn read_columns(&self, bytes: &[u8], count: usize) -> Vec<Vector> {
        let mut points = Vec::with_capacity(count);
        for index in 0..count {
            let read = |Axis { scalar, offset, .. }| {
                scalar.read(&bytes[offset * count + index * scalar.size()..], ByteOrder::Little)
            };
            points.push(self.axes.map(read).into());
        }
        points
    }
}
