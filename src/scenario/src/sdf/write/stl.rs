//! The mesh files that a written world names.

use std::fs;
use std::hash::{DefaultHasher, Hasher};
use std::path::Path;

use sidestep_control::Vector;

use super::SdfError;

/// Writes `triangles` into `folder` as binary STL, and gives the file's URI.
///
/// The name ends with a hash of the content, so worlds can share a folder.
pub fn save(triangles: &[[Vector; 3]], folder: &Path, stem: &str) -> Result<String, SdfError> {
    let failed = |file: &Path| {
        let file = file.to_owned();
        |source| SdfError::Write { file, source }
    };
    let folder = std::path::absolute(folder).map_err(failed(folder))?;
    if folder.to_str().is_none_or(|text| text.contains(char::is_control)) {
        return Err(SdfError::Folder(folder));
    }
    fs::create_dir_all(&folder).map_err(failed(&folder))?;
    let bytes = encoded(triangles);
    let mut hasher = DefaultHasher::new();
    hasher.write(&bytes);
    let file = folder.join(format!("{stem}_{:016x}.stl", hasher.finish()));
    // A Gazebo that is loading the same file never sees half of it.
    let partial = file.with_extension(format!("{}.part", std::process::id()));
    fs::write(&partial, bytes).and_then(|()| fs::rename(&partial, &file)).map_err(|error| {
        let _ = fs::remove_file(&partial);
        failed(&file)(error)
    })?;
    Ok(format!("file://{}", file.display()))
}

fn encoded(triangles: &[[Vector; 3]]) -> Vec<u8> {
    let mut bytes = format!("{:79}\n", "Binary STL from Sidestep, in metres").into_bytes();
    bytes.extend((triangles.len() as u32).to_le_bytes());
    for &[a, b, c] in triangles {
        let normal = (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_else(Vector::z);
        for &number in [normal, a, b, c].iter().flatten() {
            bytes.extend((number as f32).to_le_bytes());
        }
        bytes.extend([0, 0]);
    }
    bytes
}
