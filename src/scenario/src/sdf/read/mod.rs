//! The collision shapes of a Gazebo world or model.
//!
//! The XML becomes links, each with its pose in the world, and their shapes become solids. What
//! cannot be read is refused with its file and its line.

mod classic;
mod collada;
mod include;
mod mesh;
mod polyline;
mod pose;
mod resources;
mod scope;
mod search;
mod shape;
mod xml;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use sidestep_control::Vector;
use sidestep_geometry::Solid;

use self::resources::Resources;
pub use self::resources::{RESOURCES_MAX, Resource};
pub use self::xml::shown;
use self::xml::{Element, unreadable};
use crate::error::Problem;
use crate::mesh::within_limit;
use crate::reading::{self, FileKind};

/// How deep models may be nested, through includes too.
const DEPTH_MAX: usize = 32;
/// The most elements and frames that are visited. Includes multiply them.
const VISITS_MAX: usize = 3_000_000;
/// The farthest that a shape may reach from the world's origin, in m.
const REACH: f64 = 1e7;

/// What a scenario says about its world.
pub struct Request<'a> {
    pub file: &'a Path,
    /// The names and URIs of what is left out.
    pub ignore: HashSet<&'a str>,
    /// Whether a link with no collision is avoided by its visuals.
    pub visuals: bool,
    /// Files that are not to be searched for.
    pub resources: Vec<Resource>,
}

/// One collision, in the world's frame.
pub struct Part {
    pub solids: Vec<Solid>,
    pub is_plane: bool,
}

/// The names of what may not be avoided as the user expects.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    /// Links with visuals and no collision.
    pub only_seen: Vec<String>,
    /// Models that a plugin may move.
    pub driven: Vec<String>,
    /// COLLADA files whose up axis is not z.
    pub not_z_up: Vec<String>,
    /// Whether the world's floor was left out although the scenario lifts or tilts it.
    pub has_moved_floor: bool,
}

pub struct Found {
    pub parts: Vec<Part>,
    pub notes: Notes,
    /// Every file that was read but the world's own.
    pub resources: Vec<Resource>,
    /// Those of [`Request::ignore`] that named something.
    pub ignored: HashSet<String>,
}

struct Reader<'a> {
    request: &'a Request<'a>,
    resources: Resources,
    notes: Notes,
    ignored: HashSet<String>,
    /// The chain of includes that is being read.
    open_files: Vec<PathBuf>,
    /// By file and submesh.
    meshes: HashMap<(PathBuf, Option<String>), Vec<[Vector; 3]>>,
    depth: usize,
    visits: usize,
}

pub fn read(request: &Request) -> Result<Found, Problem> {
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
    let mut reader = Reader {
        request,
        resources: Resources::new(request.file, request.resources.clone()),
        notes: Notes::default(),
        ignored: HashSet::new(),
        open_files: Vec::from_iter(request.file.canonicalize()),
        meshes: HashMap::new(),
        depth: 0,
        visits: 0,
    };
    let mut content = reader.scope(world, "")?;
    classic::apply_state(world, &mut content)?;
    let (mut parts, mut count) = (Vec::new(), 0);
    for link in &content.links {
        for (pose, element) in &link.shapes {
            let (pose, mut solids) = (link.pose * *pose, reader.solids(element, link)?);
            solids.iter_mut().for_each(|it| *it = it.moved(&pose.rotation, &pose.position));
            if !solids.iter().all(is_within_reach) {
                let name = shown(&link.name);
                return Err(element.refuse(format!("{name} reaches more than {REACH} m away")));
            }
            count = within_limit(count + solids.len() as u64).map_err(|it| element.refuse(it))?;
            let shapes = &element.required("geometry")?.children;
            parts.push(Part { solids, is_plane: shapes.iter().all(|it| it.name == "plane") });
        }
    }
    let Reader { notes, resources, ignored, .. } = reader;
    Ok(Found { parts, notes, resources: resources.used, ignored })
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

fn check_root(root: &Element) -> Result<(), Problem> {
    match root.name.as_str() {
        "sdf" | "gazebo" => Ok(()),
        "robot" => Err(root.refuse("it is a URDF model").fix("convert it with `gz sdf -p`")),
        other => Err(root.refuse(format!("it begins with <{other:.40}>, and SDF with <sdf>"))),
    }
}

impl Reader<'_> {
    fn ignores(&mut self, name: &str) -> bool {
        let is_ignored = self.request.ignore.contains(name);
        self.ignored.extend(is_ignored.then(|| name.to_owned()));
        is_ignored
    }

    fn spend(&mut self, visits: usize, at: &Element) -> Result<(), Problem> {
        self.visits += visits;
        if self.visits > VISITS_MAX {
            let cause = format!("with its includes, the world has more than {VISITS_MAX} parts");
            return Err(at.refuse(cause));
        }
        Ok(())
    }

    /// Lets `read` go into `model`, unless that is too deep.
    fn deeper<T>(
        &mut self,
        model: &Element,
        read: impl FnOnce(&mut Self) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        if self.depth == DEPTH_MAX {
            return Err(model.refuse(format!("models are nested more than {DEPTH_MAX} deep")));
        }
        self.depth += 1;
        let found = read(self);
        self.depth -= 1;
        found
    }
}
