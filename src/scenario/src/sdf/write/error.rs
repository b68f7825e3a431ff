//! What can go wrong when a world is written.

use std::path::PathBuf;

/// Why a scenario cannot be written as SDF.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SdfError {
    /// A mesh's file could not be written.
    #[error("cannot write `{}`: {source}", .file.display())]
    Write {
        /// The file or its folder.
        file: PathBuf,
        /// The cause.
        source: std::io::Error,
    },
    /// The folder for the meshes has a name that XML cannot hold.
    #[error("SDF cannot name the folder {0:?}: choose one whose path is plain text")]
    Folder(PathBuf),
}
