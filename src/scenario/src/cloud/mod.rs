//! Point cloud files: PCD, PLY, and tables of x, y and z.
//!
//! A header is never believed: what it states is checked against the limits and the file's length
//! before anything of that size is allocated. A file with more points than its header states is
//! refused too, because the points left out would be obstacles that nobody avoids.

mod error;
mod input;
mod layout;
mod lzf;
mod pcd;
mod ply;
#[cfg(test)]
mod tests;
mod xyz;

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Seek};
use std::path::Path;

use sidestep_control::Vector;

pub use error::CloudError;
use input::Input;

/// The most points that a file may hold.
pub const POINTS_MAX: u64 = 20_000_000;

/// The most bytes that a file may hold, before and after decompression.
const BYTES_MAX: u64 = 1 << 30;

/// The format shows within this many bytes.
const HEAD: usize = 1 << 16;

/// The finite points of a cloud file, in its own units. Its content decides the format; only where
/// that is unclear, its extension does.
pub fn read(file: &Path) -> Result<Vec<Vector>, CloudError> {
    // Opening a pipe would wait for its writer.
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        return Err(CloudError::NotAFile);
    }
    let extension = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    parse(BufReader::with_capacity(HEAD, File::open(file)?), metadata.len(), &extension)
}

fn parse(
    mut bytes: impl BufRead + Seek,
    length: u64,
    extension: &str,
) -> Result<Vec<Vector>, CloudError> {
    if length > BYTES_MAX {
        return Err(CloudError::TooManyBytes(length));
    }
    let head = bytes.fill_buf()?;
    if head.starts_with(b"LASF") || head.starts_with(b"ASTM-E57") {
        return Err(CloudError::OtherFormat);
    }
    let is_utf16 = matches!(head, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, _, ..] | [_, 0, ..]);
    if is_utf16 {
        let mut wide = Vec::new();
        bytes.read_to_end(&mut wide)?;
        let text = crate::text::decode(&wide)?;
        by_format(Input::new(Cursor::new(text.as_bytes()), text.len() as u64)?, extension)
    } else {
        by_format(Input::new(bytes, length)?, extension)
    }
}

fn by_format(
    mut input: Input<impl BufRead + Seek>,
    extension: &str,
) -> Result<Vec<Vector>, CloudError> {
    let head = input.head()?.to_lowercase();
    let starts = |word| head.lines().any(|line| line.split_whitespace().next() == Some(word));
    if starts("ply") && starts("format") {
        ply::read(&mut input)
    } else if starts("fields") && starts("data") || extension == "pcd" {
        pcd::read(&mut input)
    } else if extension == "ply" {
        ply::read(&mut input)
    } else {
        xyz::read(&mut input)
    }
}

/// Adds `point` unless a coordinate is NaN or infinite, as sensors mark a missing return.
fn keep_finite(points: &mut Vec<Vector>, point: [f64; 3]) {
    if point.iter().all(|coordinate| coordinate.is_finite()) {
        points.push(point.into());
    }
}

fn within_limit(points: u64) -> Result<u64, CloudError> {
    if points > POINTS_MAX { Err(CloudError::TooManyPoints(points)) } else { Ok(points) }
}
