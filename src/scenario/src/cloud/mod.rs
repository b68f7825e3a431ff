//! Point cloud files: PCD, PLY, and tables of x, y and z. A PLY file may have faces too.

mod layout;
mod lzf;
pub mod pcd;
pub mod ply;
mod ply_header;
#[cfg(test)]
mod tests;
pub mod xyz;

use crate::reading::ReadError;

/// The most points that a file may hold.
pub const POINTS_MAX: u64 = 20_000_000;

/// Refuses a count of points that is past the limit.
pub fn within_limit(points: u64) -> Result<u64, ReadError> {
    if points > POINTS_MAX { Err(ReadError::TooManyPoints(points)) } else { Ok(points) }
}
