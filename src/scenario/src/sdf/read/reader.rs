//! The state that is kept while one world is read. `scope`, `include`, `population`, `shape` and
//! `mesh` each add the methods that read their elements.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use sidestep_control::Vector;

use super::resources::{Resource, Resources};
use super::xml::{Element, shown};
use crate::error::Problem;

/// How deep models may be nested, through includes too.
const DEPTH_MAX: usize = 32;
/// The most elements and frames that are visited. Includes multiply them.
const VISITS_MAX: usize = 3_000_000;

/// What a scenario says about its world.
pub struct WorldRequest<'a> {
    pub file: &'a Path,
    /// The names and URIs of what is left out.
    pub ignore: HashSet<&'a str>,
    /// Whether a link with no collision is avoided by its visuals.
    pub visuals: bool,
    /// The URIs whose files the scenario gives, so that they are not searched for.
    pub resources: Vec<Resource>,
}

/// The parts of a world that may not be avoided as the user expects, for the warnings.
#[derive(Clone, Debug, Default)]
pub struct WorldNotes {
    /// Links with visuals and no collision.
    pub visual_only: Vec<String>,
    /// Models that a plugin may move.
    pub driven: Vec<String>,
    /// COLLADA files whose up axis is not z.
    pub not_z_up: Vec<String>,
    /// Whether the world's floor was left out although the scenario lifts or tilts it.
    pub has_moved_floor: bool,
}

pub struct WorldReader<'a> {
    pub request: &'a WorldRequest<'a>,
    pub resources: Resources,
    pub notes: WorldNotes,
    pub ignored: HashSet<String>,
    /// The chain of includes that is being read.
    pub open_files: Vec<PathBuf>,
    /// By file and submesh.
    pub meshes: HashMap<(PathBuf, Option<String>), Vec<[Vector; 3]>>,
    depth: usize,
    visits: usize,
}

impl<'a> WorldReader<'a> {
    pub fn new(request: &'a WorldRequest<'a>) -> Self {
        Self {
            request,
            resources: Resources::new(request.file, request.resources.clone()),
            notes: WorldNotes::default(),
            ignored: HashSet::new(),
            open_files: Vec::from_iter(request.file.canonicalize()),
            meshes: HashMap::new(),
            depth: 0,
            visits: 0,
        }
    }

    pub fn ignores(&mut self, name: &str) -> bool {
        let is_ignored = self.request.ignore.contains(name);
        self.ignored.extend(is_ignored.then(|| name.to_owned()));
        is_ignored
    }

    pub fn count_visits(&mut self, visits: usize, at: &Element) -> Result<(), Problem> {
        self.visits += visits;
        if self.visits > VISITS_MAX {
            let cause = format!("with its includes, the world has more than {VISITS_MAX} parts");
            return Err(at.refuse(cause));
        }
        Ok(())
    }

    /// Calls `read` one level of nesting down, or refuses `model` if that is past [`DEPTH_MAX`].
    pub fn descend_into<T>(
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

/// Refuses a file whose root element is not SDF's.
pub fn check_root(root: &Element) -> Result<(), Problem> {
    match root.name.as_str() {
        "sdf" | "gazebo" => Ok(()),
        "robot" => Err(root.refuse("it is a URDF model").fix("convert it with `gz sdf -p`")),
        other => Err(root.refuse(format!("it begins with <{other:.40}>, and SDF with <sdf>"))),
    }
}

/// The refusal of an `<actor>`, whose motion cannot be read.
pub fn actor_problem(element: &Element, name: &str) -> Problem {
    let problem = element.refuse(format!("the actor {} follows a script", shown(name)));
    problem.fix(format!("leave it out with `ignore: [{name:?}]`, and list an obstacle for it"))
}
