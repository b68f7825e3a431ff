//! Reads a world's file, and turns the shapes of its links into solids.

use std::collections::HashSet;
use std::path::Path;

use sidestep_control::Vector;
use sidestep_geometry::Solid;

use super::reader::{WorldNotes, WorldReader, WorldRequest, check_root};
use super::resources::Resource;
use super::state;
use super::xml::{self, shown, unreadable};
use crate::error::Problem;
use crate::reading::{self, FileKind, triangles_within_limit};

/// The farthest that a shape may reach from the world's origin, in m.
const REACH: f64 = 1e7;

/// One collision, in the world's frame.
pub struct Collision {
    pub solids: Vec<Solid>,
    pub is_plane: bool,
}

pub struct LoadedWorld {
    pub collisions: Vec<Collision>,
    pub notes: WorldNotes,
    /// Every file that was read but the world's own.
    pub resources: Vec<Resource>,
    /// The entries of [`WorldRequest::ignore`] that matched something in the world.
    pub ignored: HashSet<String>,
}

pub fn read(request: &WorldRequest) -> Result<LoadedWorld, Problem> {
    let root =
        xml::load(request.file).map_err(|problem| other_kind(request.file).unwrap_or(problem))?;
    check_root(&root)?;
    if let Some(second) = root.all("world").nth(1) {
        return Err(second.refuse("it has a second <world>").fix("keep one in each file"));
    } else if let (Some(_), Some(model)) = (root.child("world"), root.child("model")) {
        return Err(model.refuse("this <model> is outside the <world>"));
    } else if ["world", "model", "actor"].iter().all(|name| root.child(name).is_none()) {
        return Err(root.refuse("it has no <world> and no <model>"));
    }
    let world = root.child("world").unwrap_or(&root);
    let mut reader = WorldReader::new(request);
    let mut content = reader.scope(world, "")?;
    state::apply_state(world, &mut content)?;
    let (mut collisions, mut count) = (Vec::new(), 0);
    for link in &content.links {
        for (pose, element) in &link.shapes {
            let (pose, mut solids) = (link.pose * *pose, reader.solids(element, link)?);
            solids.iter_mut().for_each(|it| *it = it.moved(&pose.rotation, &pose.position));
            if !solids.iter().all(is_within_reach) {
                let name = shown(&link.name);
                return Err(element.refuse(format!("{name} reaches more than {REACH} m away")));
            }
            count = triangles_within_limit(count + solids.len() as u64)
                .map_err(|it| element.refuse(it))?;
            let shapes = &element.required("geometry")?.children;
            collisions
                .push(Collision { solids, is_plane: shapes.iter().all(|it| it.name == "plane") });
        }
    }
    let WorldReader { notes, resources, ignored, .. } = reader;
    Ok(LoadedWorld { collisions, notes, resources: resources.used, ignored })
}

fn is_within_reach(solid: &Solid) -> bool {
    let is_near = |points: &[Vector]| points.iter().flatten().all(|it| it.abs() <= REACH);
    match solid {
        Solid::Triangle(corners) => is_near(corners),
        Solid::Box { center, .. }
        | Solid::Cylinder { center, .. }
        | Solid::Sphere { center, .. } => is_near(&[*center]) && is_near(&solid.bounds()),
    }
}

/// The refusal of a file that another `type` reads.
fn other_kind(file: &Path) -> Option<Problem> {
    let kind = reading::open(file).ok()?.kind;
    (!matches!(kind, FileKind::Other(..) | FileKind::Table)).then(|| unreadable(file, kind))
}
