//! What the readers of clouds, meshes and maps share.
//!
//! A header is never believed: what it states is checked against the limits and the file's length
//! before anything of that size is allocated. A file that holds more than its header states is
//! refused too, because what is left out would be an obstacle that nobody avoids.

mod error;
mod input;
mod kind;
mod tally;
#[cfg(test)]
pub mod testing;

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Seek};
use std::path::Path;

use sidestep_control::Vector;

use crate::mesh::{self, Mesh};
use crate::{cloud, text};
pub use error::ReadError;
pub use input::{Input, quoted};
pub use kind::FileKind;
pub use tally::Tally;

/// The most bytes that a file may hold, before and after decompression.
pub const BYTES_MAX: u64 = 1 << 30;
/// The format shows within this many bytes.
const HEAD: usize = 1 << 16;
/// UTF-8's byte-order mark.
const MARK: &[u8] = "\u{feff}".as_bytes();

/// What a cloud's or a mesh's file holds, in its own units.
#[derive(Debug, PartialEq)]
pub enum Geometry {
    /// The finite points of a file that has no faces, and any doubt that they are what was meant.
    Points(Vec<Vector>, Option<String>),
    Mesh(Mesh),
}

impl Geometry {
    /// Leaves out points that are NaN or infinite, as sensors mark a missing return.
    pub fn points(points: Vec<Vector>) -> Self {
        Self::doubted(points, None)
    }

    /// The same, with a `doubt` to warn of.
    pub fn doubted(mut points: Vec<Vector>, doubt: Option<String>) -> Self {
        points.retain(is_finite);
        Self::Points(points, doubt)
    }
}

pub fn is_finite(point: &Vector) -> bool {
    point.iter().all(|coordinate| coordinate.is_finite())
}

/// A file that is within the limit, at its start.
pub struct Opened<R> {
    pub bytes: R,
    pub length: u64,
    pub kind: FileKind,
}

pub fn open(file: &Path) -> Result<Opened<BufReader<File>>, ReadError> {
    // Opening a pipe would wait for its writer.
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        return Err(ReadError::NotAFile);
    }
    let extension = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    Opened::new(BufReader::with_capacity(HEAD, File::open(file)?), metadata.len(), &extension)
}

impl<R: BufRead + Seek> Opened<R> {
    /// `extension` is in lower case.
    pub fn new(mut bytes: R, length: u64, extension: &str) -> Result<Self, ReadError> {
        if length > BYTES_MAX {
            return Err(ReadError::TooManyBytes(length));
        }
        let head = bytes.fill_buf()?;
        let kind = FileKind::of(&head[..head.len().min(HEAD)], length, extension);
        Ok(Self { bytes, length, kind })
    }

    /// Reads a cloud or a mesh.
    pub fn geometry(self) -> Result<Geometry, ReadError> {
        let Self { mut bytes, length, kind } = self;
        if kind == FileKind::BinaryStl {
            return mesh::stl::read_binary(&mut Input::binary(bytes, length));
        }
        if kind.is_geometry() && is_wide(bytes.fill_buf()?) {
            let mut wide = Vec::new();
            bytes.read_to_end(&mut wide)?;
            let text = text::decode(&wide)?;
            return by_kind(Input::new(Cursor::new(text.as_bytes()), text.len() as u64)?, kind);
        }
        by_kind(Input::new(bytes, length)?, kind)
    }
}

/// Whether text that begins so is UTF-16 or UTF-32.
fn is_wide(head: &[u8]) -> bool {
    matches!(head, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, _, ..] | [_, 0, ..])
}

fn by_kind(mut input: Input<impl BufRead + Seek>, kind: FileKind) -> Result<Geometry, ReadError> {
    match kind {
        FileKind::Pcd => cloud::pcd::read(&mut input).map(Geometry::points),
        FileKind::Table => cloud::xyz::read(&mut input),
        FileKind::Ply => cloud::ply::read(&mut input),
        FileKind::TextStl => mesh::stl::read_text(&mut input),
        FileKind::Obj => mesh::obj::read(&mut input),
        FileKind::Off => mesh::off::read(&mut input),
        other => Err(ReadError::OtherKind(other)),
    }
}
