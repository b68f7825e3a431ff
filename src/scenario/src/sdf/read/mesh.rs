//! `<mesh>`: the triangles of a file, or of a named part of it.

use std::io::Cursor;
use std::path::Path;

use sidestep_control::Vector;

use super::collada;
use super::reader::WorldReader;
use super::resources::missing;
use super::xml::{self, Element, shown, unreadable};
use crate::error::Problem;
use crate::files;
use crate::reading::{self, BYTES_MAX, FileKind, Geometry, Opened};

impl WorldReader<'_> {
    /// `owner` is the name of the mesh's model.
    pub(super) fn mesh(
        &mut self,
        mesh: &Element,
        owner: &str,
    ) -> Result<Vec<[Vector; 3]>, Problem> {
        let uri = mesh.required("uri")?;
        let file = self.resources.find(uri)?.ok_or_else(|| missing(uri, "mesh", owner))?;
        let submesh = mesh.child("submesh");
        let part = submesh.and_then(|it| it.text_of("name")).filter(|it| *it != "__default__");
        let key = (file.clone(), part.map(str::to_owned));
        if !self.meshes.contains_key(&key) {
            let refuse = |cause| uri.refuse(format!("the mesh of {}: {cause}", shown(owner)));
            let triangles = self.triangles(&file, part);
            let triangles = triangles.map_err(|it| Problem { fix: it.fix, ..refuse(it.cause) })?;
            if triangles.is_empty() {
                let part = part.map(|part| format!(" in a submesh {}", shown(part)));
                let cause =
                    format!("`{}` has no faces{}", file.display(), part.unwrap_or_default());
                return Err(refuse(cause));
            }
            self.meshes.insert(key.clone(), triangles);
        }
        let mut triangles = self.meshes[&key].clone();
        let is_centered = mesh.flag(submesh.and_then(|it| it.text_of("center")))?;
        let origin =
            if is_centered && part.is_some() { middle(&triangles) } else { Vector::zeros() };
        let scale = mesh.vector_or("scale", Vector::repeat(1.0))?;
        triangles.iter_mut().flatten().for_each(|it| *it = (*it - origin).component_mul(&scale));
        Ok(triangles)
    }

    fn triangles(&mut self, file: &Path, part: Option<&str>) -> Result<Vec<[Vector; 3]>, Problem> {
        let opened = reading::open(file).map_err(|error| unreadable(file, error))?;
        let is_dae = file.extension().is_some_and(|it| it.eq_ignore_ascii_case("dae"));
        let geometry = match (opened.kind, part) {
            (kind, _) if kind == FileKind::COLLADA || is_dae && !kind.is_geometry() => {
                let root = xml::load(file)?;
                if !collada::is_z_up(&root) {
                    let name = file.file_name().unwrap_or_default();
                    self.notes.not_z_up.push(name.to_string_lossy().into());
                }
                return collada::triangles(&root, part);
            }
            (FileKind::Obj, Some(part)) => {
                let text = files::read_text_up_to(file, BYTES_MAX >> 20);
                let text = obj_group(&text.map_err(|error| unreadable(file, error))?, part);
                let (length, kind) = (text.len() as u64, FileKind::Obj);
                Opened { bytes: Cursor::new(text), length, kind }.geometry()
            }
            (_, Some(_)) => return Err(unreadable(file, "only COLLADA and OBJ have a <submesh>")),
            (_, None) => opened.geometry(),
        };
        Ok(match geometry.map_err(|error| unreadable(file, error))? {
            Geometry::Points(..) => Vec::new(),
            Geometry::Mesh(mut mesh) => {
                // Gazebo does not collide with vertices that no face uses.
                mesh.triangles.truncate(mesh.triangles.len() - mesh.loose);
                // A face that is written once for each side is one face.
                mesh.triangles.dedup_by(|&mut [a, b, c], before| *before == [a, c, b]);
                mesh.triangles
            }
        })
    }
}

/// An OBJ file's `text`, with blank lines for the faces outside the object or group `name`.
fn obj_group(text: &str, name: &str) -> String {
    let (mut kept, mut is_object, mut is_group) = (String::new(), false, false);
    for line in text.replace("\\\r\n", " ").replace("\\\n", " ").lines() {
        let (keyword, rest) = line.trim().split_once(char::is_whitespace).unwrap_or_default();
        let keyword = keyword.to_lowercase();
        match keyword.as_str() {
            "o" => (is_object, is_group) = (rest.trim() == name, false),
            "g" => is_group = rest.trim() == name || rest.split_whitespace().any(|it| it == name),
            _ => {}
        }
        if is_object || is_group || !matches!(keyword.as_str(), "f" | "fo" | "l") {
            kept += line;
        }
        kept.push('\n');
    }
    kept
}

/// The middle of the box round `triangles`, of which there is at least one.
fn middle(triangles: &[[Vector; 3]]) -> Vector {
    let grow = |[least, most]: [Vector; 2], corner| [least.inf(corner), most.sup(corner)];
    let [least, most] = triangles.iter().flatten().fold([triangles[0][0]; 2], grow);
    (least + most) / 2.0
}
