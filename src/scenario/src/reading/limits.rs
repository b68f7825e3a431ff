//! How large an obstacle's file may be.

use super::ReadError;

/// The most bytes that a file may hold, before and after decompression.
pub const BYTES_MAX: u64 = 1 << 30;
/// The most points that a file may hold.
pub const POINTS_MAX: u64 = 20_000_000;
/// The most triangles that a file may hold.
pub const TRIANGLES_MAX: u64 = 5_000_000;
/// The most boxes that a map's cells may merge into.
pub const BOXES_MAX: u64 = 2_000_000;
/// How many of a file's first bytes are looked at to tell its kind.
pub const HEAD_BYTES: usize = 1 << 16;

/// Returns `bytes`, or refuses a count over [`BYTES_MAX`].
pub fn bytes_within_limit(bytes: u64) -> Result<u64, ReadError> {
    if bytes > BYTES_MAX {
        return Err(ReadError::TooManyBytes { found: bytes, limit: BYTES_MAX });
    }
    Ok(bytes)
}

/// Returns `points`, or refuses a count over [`POINTS_MAX`].
pub fn points_within_limit(points: u64) -> Result<u64, ReadError> {
    if points > POINTS_MAX {
        return Err(ReadError::TooManyPoints { found: points, limit: POINTS_MAX });
    }
    Ok(points)
}

/// Returns `triangles`, or refuses a count over [`TRIANGLES_MAX`].
pub fn triangles_within_limit(triangles: u64) -> Result<u64, ReadError> {
    if triangles > TRIANGLES_MAX {
        return Err(ReadError::TooMany { limit: TRIANGLES_MAX, unit: "triangles" });
    }
    Ok(triangles)
}
