//! The files that a world names. Each one that is found is noted, so that a record can name its copy.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::search::{self, RESOURCE_PATHS};
use super::xml::{self, Element, shown};
use crate::error::Problem;

/// The most URIs in a world and its includes.
pub const RESOURCES_MAX: usize = 10_000;

/// The file that a URI stands for.
#[derive(Clone)]
pub struct Resource {
    pub uri: String,
    /// The file that has the URI. With `None`, the entry applies to the URI in any file.
    pub from: Option<PathBuf>,
    pub file: PathBuf,
}

pub struct Resources {
    world: PathBuf,
    /// The resources that the scenario gives. They are not searched for.
    given: Vec<Resource>,
    /// The resources that the world has needed so far.
    pub used: Vec<Resource>,
    found: HashMap<(String, Rc<Path>), PathBuf>,
    documents: HashMap<PathBuf, Rc<Element>>,
}

impl Resources {
    pub fn new(world: &Path, given: Vec<Resource>) -> Self {
        let (used, found, documents) = Default::default();
        Self { world: world.to_owned(), given, used, found, documents }
    }

    /// The file that the element `uri` names, if there is one.
    pub fn find(&mut self, uri: &Element) -> Result<Option<PathBuf>, Problem> {
        let key = (uri.text.clone(), uri.file.clone());
        if let Some(file) = self.found.get(&key) {
            return Ok(Some(file.clone()));
        }
        let fits = |given: &&Resource| {
            given.uri == uri.text && given.from.as_ref().is_none_or(|from| *from == *uri.file)
        };
        let given = self.given.iter().find(fits).map(|given| given.file.clone());
        let search = || search::find(&uri.text, &uri.file, &self.world);
        let Some(path) = given.or_else(search) else { return Ok(None) };
        let file = if path.is_dir() { search::model_file(&path)? } else { path };
        if !file.is_file() {
            let (name, file) = (shown(&uri.text), file.display());
            return Err(
                uri.refuse(format!("{name} stands for `{file}`, and there is no such file"))
            );
        } else if self.used.len() == RESOURCES_MAX {
            return Err(uri.refuse(format!("the world names more than {RESOURCES_MAX} files")));
        }
        let from = Some(uri.file.to_path_buf());
        self.used.push(Resource { uri: uri.text.clone(), from, file: file.clone() });
        self.found.insert(key, file.clone());
        Ok(Some(file))
    }

    /// The root element of `file`, which is read only once.
    pub fn document(&mut self, file: &Path) -> Result<Rc<Element>, Problem> {
        if !self.documents.contains_key(file) {
            self.documents.insert(file.to_owned(), xml::load(file)?);
        }
        Ok(self.documents[file].clone())
    }
}

/// The refusal of a `uri` that names no file. `what` is `include` or `mesh`, and `owner` is what
/// `ignore` would have to name.
pub fn missing(uri: &Element, what: &str, owner: &str) -> Problem {
    let (cause, fix) = if search::is_url(&uri.text) {
        let fix = "fetch it with `gz fuel download -u URL`".to_owned();
        ("is not in the local Fuel cache, and nothing is downloaded", fix)
    } else {
        let fix = format!("add the folder that holds it to {}", RESOURCE_PATHS[0]);
        ("is not on the resource path, nor beside the file", fix)
    };
    let problem = uri.refuse(format!("the {what} {} {cause}", shown(&uri.text)));
    problem.fix(format!("{fix}, or leave it out with `ignore: [{owner:?}]`"))
}
