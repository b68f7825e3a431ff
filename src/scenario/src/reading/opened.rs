//! Opens an obstacle's file, and hands it to the reader for its kind.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Seek};
use std::path::Path;

use super::limits::HEAD_BYTES;
use super::{FileKind, Geometry, Input, ReadError, bytes_within_limit, detect};
use crate::{cloud, mesh, text};

/// An open file of a known kind and an allowed size, positioned at its first byte.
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
    Opened::new(BufReader::with_capacity(HEAD_BYTES, File::open(file)?), metadata.len(), &extension)
}

impl<R: BufRead + Seek> Opened<R> {
    /// `extension` is in lower case.
    pub fn new(mut bytes: R, length: u64, extension: &str) -> Result<Self, ReadError> {
        bytes_within_limit(length)?;
        let head = bytes.fill_buf()?;
        let kind = detect::file_kind(&head[..head.len().min(HEAD_BYTES)], length, extension);
        Ok(Self { bytes, length, kind })
    }

    /// Reads a cloud or a mesh.
    pub fn geometry(self) -> Result<Geometry, ReadError> {
        let Self { mut bytes, length, kind } = self;
        if kind == FileKind::BinaryStl {
            return mesh::stl::read_binary(&mut Input::binary(bytes, length));
        }
        if kind.is_geometry() && text::is_wide(bytes.fill_buf()?) {
            let mut wide = Vec::new();
            bytes.read_to_end(&mut wide)?;
            let text = text::decode(&wide)?;
            return by_kind(Input::new(Cursor::new(text.as_bytes()), text.len() as u64)?, kind);
        }
        by_kind(Input::new(bytes, length)?, kind)
    }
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
