//! The kinds of file that a scenario may name as an obstacle, rightly or by mistake.

use std::fmt::{self, Display, Formatter};

/// A file's format. It displays as the format's name, and advice on how to use such a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Pcd,
    Ply,
    /// Any text that is in none of the other formats.
    Table,
    TextStl,
    BinaryStl,
    Obj,
    Off,
    Nav2Map,
    OctoMap,
    /// A format that is not a cloud, a mesh or a map: its name, and the advice for it.
    Other(&'static str, &'static str),
}

// The advice for a file that its obstacle's `type` does not read.
pub const TO_CLOUD: &str = "convert it to PCD, PLY or XYZ, which `type: cloud` reads";
pub const TO_MESH: &str = "export it as STL, OBJ, PLY or OFF, which `type: mesh` reads";
pub const TO_MAP: &str = "if it is a map's, give the map's YAML file with `type: map`";
pub const TO_BINARY_TREE: &str =
    "OctoMap's `convert_octree` makes it a `.bt`, which `type: map` reads";
pub const TO_SOLIDS: &str = "list its shapes as obstacles, and give its meshes `type: mesh`";
pub const TO_WORLD: &str = "give it `type: world`";
pub const TO_OBSTACLES: &str = "list its obstacles in this one";
pub const TO_UNPACK: &str = "unpack it, or export it as STL or PLY";
pub const TO_ANY: &str = "`type: cloud` reads PCD, PLY and tables, `type: mesh` reads STL, OBJ, PLY \
                      and OFF, and `type: map` reads Nav2's YAML and OctoMap's `.bt`";

impl FileKind {
    pub const PGM: Self = Self::Other("a PGM image", TO_MAP);
    pub const COLLADA: Self = Self::Other("a COLLADA model", TO_MESH);

    /// Whether it is a cloud or a mesh.
    pub fn is_geometry(self) -> bool {
        !matches!(self, Self::Nav2Map | Self::OctoMap | Self::Other(..))
    }
}

impl Display for FileKind {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let (what, reader) = match *self {
            Self::Other(what, fix) => return write!(out, "it is {what}: {fix}"),
            Self::Table => return write!(out, "it is text of another kind: {TO_ANY}"),
            Self::Pcd => ("a PCD cloud", "`type: cloud`"),
            Self::Ply => ("a PLY file", "`type: mesh` or `type: cloud`"),
            Self::TextStl | Self::BinaryStl => ("an STL mesh", "`type: mesh`"),
            Self::Obj => ("an OBJ mesh", "`type: mesh`"),
            Self::Off => ("an OFF mesh", "`type: mesh`"),
            Self::Nav2Map => ("the YAML of a Nav2 occupancy map", "`type: map`"),
            Self::OctoMap => ("an OctoMap", "`type: map`"),
        };
        write!(out, "it is {what}, which {reader} reads")
    }
}
