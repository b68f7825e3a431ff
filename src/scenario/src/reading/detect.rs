//! Tells a file's kind from its content. The extension decides only where the content is unclear.

use super::kind::{
    FileKind, TO_ANY, TO_BINARY_TREE, TO_CLOUD, TO_MAP, TO_MESH, TO_OBSTACLES, TO_SOLIDS,
    TO_UNPACK, TO_WORLD,
};
use crate::mesh::{obj, off, stl};
use crate::text::{self, is_wide};

/// The formats that begin with fixed bytes.
const SIGNATURES: [(&[u8], FileKind); 15] = [
    (b"# Octomap OcTree binary file", FileKind::OctoMap),
    (
        b"# Octomap OcTree file",
        FileKind::Other("an OctoMap in the full `.ot` form", TO_BINARY_TREE),
    ),
    (b"LASF", FileKind::Other("a LAS scan", TO_CLOUD)),
    (b"ASTM-E57", FileKind::Other("an E57 scan", TO_CLOUD)),
    (b"\x93NUMPY", FileKind::Other("a NumPy array", TO_CLOUD)),
    (b"\x89PNG", FileKind::Other("a PNG image", TO_MAP)),
    (b"\xff\xd8\xff", FileKind::Other("a JPEG image", TO_MAP)),
    (b"glTF", FileKind::Other("a glTF model", TO_MESH)),
    (b"Kaydara FBX", FileKind::Other("an FBX model", TO_MESH)),
    (b"ISO-10303-21", FileKind::Other("a STEP or IFC model", TO_MESH)),
    (b"# vtk DataFile", FileKind::Other("a VTK file", TO_MESH)),
    (b"PK\x03\x04", FileKind::Other("a ZIP archive, as 3MF and XLSX are", TO_UNPACK)),
    (b"\x1f\x8b", FileKind::Other("a gzip archive", TO_UNPACK)),
    (b"\x89MCAP", FileKind::Other("a ROS bag", "save one of its clouds as PCD")),
    (b"#ROSBAG", FileKind::Other("a ROS bag", "save one of its clouds as PCD")),
];

/// The kind of a file of `length` bytes that begins with `head`.
pub fn file_kind(head: &[u8], length: u64, extension: &str) -> FileKind {
    if stl::binary_length(head) == Some(length) {
        return FileKind::BinaryStl;
    }
    if let Some((_, kind)) = SIGNATURES.iter().find(|(first, _)| head.starts_with(first)) {
        return *kind;
    }
    // The head may end within a character.
    let decode = |cut| text::decode(&head[..head.len().saturating_sub(cut)]).ok();
    let decoded = (0..4).find_map(|cut| decode(cut).filter(|_| cut == 0 || is_wide(head)));
    let is_text = decoded.is_some();
    let text = decoded.unwrap_or_else(|| String::from_utf8_lossy(head));
    let text = text.trim_start_matches('\u{feff}').replace('\r', "\n").to_lowercase();
    let head = Head { text: &text, extension };
    if head.has_line("ply") && head.has_line("format") {
        FileKind::Ply
    } else if head.has_line("fields") && head.has_line("data") {
        FileKind::Pcd
    } else if is_text {
        head.text_kind()
    } else {
        head.binary_kind()
    }
}

/// The start of a file, in lower case.
struct Head<'a> {
    text: &'a str,
    extension: &'a str,
}

impl Head<'_> {
    /// The lines that are not blank or comments.
    fn lines(&self) -> impl Iterator<Item = &str> {
        self.text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
    }

    fn has_line(&self, first: &str) -> bool {
        self.lines().any(|line| first_word(line) == first)
    }

    /// Whether it has `key` as YAML or JSON write one.
    fn has_key(&self, key: &str) -> bool {
        let parts = self.lines().flat_map(|line| line.split(['{', ',']));
        let mut keys = parts.filter_map(|part| Some(part.split_once(':')?.0));
        keys.any(|found| found.trim().trim_matches(['"', '\'']) == key)
    }

    fn text_kind(&self) -> FileKind {
        let first = self.lines().next().unwrap_or_default();
        let is_yaml = matches!(self.extension, "yaml" | "yml");
        let has_keys = |keys: &[&str]| keys.iter().filter(|key| self.has_key(key)).count();
        let has_vertex = self.lines().any(obj::is_vertex);
        let is_stl = self.has_line("facet") && self.has_line("vertex") || self.has_line("endsolid");
        let is_off = |line: &str| off::is_keyword(line) && line.ends_with("off");
        // A row of a table may have the label `P2`.
        let is_image = matches!(first_word(first), "p2" | "p3" | "p5" | "p6");
        if is_image && (first.len() == 2 || matches!(self.extension, "pgm" | "ppm" | "pnm")) {
            FileKind::PGM
        } else if first.starts_with('<') && first.contains(['>', '=']) && self.text.contains("</") {
            self.xml_kind()
        } else if first.starts_with('{') && self.has_key("asset") || self.extension == "gltf" {
            FileKind::Other("a glTF model", TO_MESH)
        } else if has_keys(&["image", "resolution", "origin"]) + usize::from(is_yaml) >= 3 {
            FileKind::Nav2Map
        } else if has_keys(&["path", "vehicles", "obstacles"]) + usize::from(is_yaml) >= 2 {
            FileKind::Other("a scenario", TO_OBSTACLES)
        } else if is_stl || first.starts_with("solid") && first.contains("endfacet") {
            FileKind::TextStl
        } else if off::is_keyword(first_word(first)) || self.lines().take(20).any(is_off) {
            FileKind::Off
        } else if has_vertex && (obj::is_keyword(first_word(first)) || self.has_line("f")) {
            FileKind::Obj
        } else {
            match self.extension {
                "pcd" => FileKind::Pcd,
                "ply" => FileKind::Ply,
                "stl" => FileKind::TextStl,
                "obj" => FileKind::Obj,
                "off" => FileKind::Off,
                "dxf" => FileKind::Other("a DXF drawing", TO_MESH),
                "sdf" | "world" | "dae" | "urdf" => self.xml_kind(),
                _ => FileKind::Table,
            }
        }
    }

    fn xml_kind(&self) -> FileKind {
        let has = |tag| self.text.contains(tag);
        if has("<collada") {
            FileKind::COLLADA
        } else if has("<sdf") || has("<world") {
            FileKind::Other("a Gazebo world or model (SDF)", TO_WORLD)
        } else if has("<robot") {
            FileKind::Other("a URDF model", TO_SOLIDS)
        } else {
            FileKind::Other("an XML or HTML file", TO_ANY)
        }
    }

    fn binary_kind(&self) -> FileKind {
        let first = self.lines().next().unwrap_or_default();
        // Some exporters fill a solid's name, or the file's end, with zeros.
        if self.text.contains("endfacet") || self.text.contains("end facet") {
            FileKind::TextStl
        } else if self.extension == "stl" || first.starts_with("solid") {
            FileKind::BinaryStl
        } else if self.is_netpbm() {
            FileKind::PGM
        } else if self.text.starts_with("bm") {
            FileKind::Other("a BMP image", TO_MAP)
        } else if off::is_keyword(first_word(first)) {
            FileKind::Other("a binary OFF mesh", "save it as text, or as STL")
        } else {
            match self.extension {
                "pcd" if !is_wide(self.text.as_bytes()) => FileKind::Pcd,
                "ply" if !is_wide(self.text.as_bytes()) => FileKind::Ply,
                "bt" => FileKind::Other("an OctoMap without a text header", TO_BINARY_TREE),
                _ => FileKind::Other("not a text file, nor a known binary one", TO_ANY),
            }
        }
    }

    fn is_netpbm(&self) -> bool {
        matches!(self.text.as_bytes(), [b'p', b'1'..=b'6', next, ..] if next.is_ascii_whitespace())
    }
}

fn first_word(line: &str) -> &str {
    line.split_whitespace().next().unwrap_or_default()
}
