//! A scenario as SDF.

mod faces;
mod model;
mod stl;
mod world;

use std::path::PathBuf;

use sidestep_control::Vector;

pub use model::{obstacle_model, obstacle_name};
pub use world::{World, world};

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

/// `text` as it must stand in an XML element or attribute. A character that XML cannot hold in any
/// form becomes U+FFFD. It is not fit for a comment.
pub fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => out += "&amp;",
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '"' => out += "&quot;",
            '\'' => out += "&apos;",
            '\t' | '\n' | '\r' | '\u{7f}'..='\u{9f}' => out += &format!("&#{};", character as u32),
            ..' ' | '\u{fffe}' | '\u{ffff}' => out.push(char::REPLACEMENT_CHARACTER),
            _ => out.push(character),
        }
    }
    out
}

/// The three numbers, as SDF parts them.
fn spaced(vector: &Vector) -> String {
    format!("{} {} {}", vector.x, vector.y, vector.z)
}
