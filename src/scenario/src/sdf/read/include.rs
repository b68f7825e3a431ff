//! `<include>`: a model from another file.

use super::content::NestedModel;
use super::reader::{WorldReader, actor_problem, check_root};
use super::resources::missing;
use super::xml::{self, Element, shown};
use crate::error::Problem;

/// Stands in for Gazebo's own floor where that is not installed.
const GROUND_PLANE: &str = r#"<sdf><model name="ground_plane"><link name="link"><collision>
    <geometry><plane/></geometry></collision></link></model></sdf>"#;

/// The SDF of a model that every Gazebo has, or fetches.
fn stock(uri: &str) -> Option<&'static str> {
    let uri = uri.to_lowercase().replace("%20", " ");
    let on_fuel = || Some(uri.split_once("/openrobotics/models/")?.1);
    match uri.strip_prefix("model://").or_else(on_fuel)?.trim_end_matches('/') {
        "ground_plane" | "ground plane" => Some(GROUND_PLANE),
        "sun" => Some("<sdf><light/></sdf>"),
        _ => None,
    }
}

impl WorldReader<'_> {
    /// The model that `include` names. A light gives none, as does what is ignored.
    pub(super) fn include(
        &mut self,
        include: &Element,
        prefix: &str,
    ) -> Result<Option<NestedModel>, Problem> {
        let (uri, given_name) = (include.required("uri")?, include.text_of("name"));
        let full_name = given_name.map(|name| format!("{prefix}{name}"));
        if self.ignores(&uri.text) | full_name.as_ref().is_some_and(|name| self.ignores(name)) {
            return Ok(None);
        }
        let refuse = |cause: &str| uri.refuse(format!("the include {} {cause}", shown(&uri.text)));
        if include.child("experimental.params").is_some() {
            return Err(refuse("is changed by <experimental:params>, which is not read"));
        }
        let root = match (self.resources.find(uri)?, stock(&uri.text)) {
            (Some(file), _) => self.resources.document(&file)?,
            (None, Some(text)) => xml::parse(text, uri.text.as_ref())?,
            (None, None) => {
                return Err(missing(uri, "include", full_name.as_ref().unwrap_or(&uri.text)));
            }
        };
        let file = root.file.canonicalize().unwrap_or_else(|_| root.file.to_path_buf());
        if self.open_files.contains(&file) {
            return Err(refuse("is in a cycle: it includes itself"));
        }
        check_root(&root)?;
        let is_part = |it: &&std::rc::Rc<Element>| matches!(&*it.name, "model" | "actor" | "world");
        let model = match Vec::from_iter(root.children.iter().filter(is_part))[..] {
            [] if root.child("light").is_some() => return Ok(None),
            [model] if model.name != "world" => model,
            _ => return Err(refuse("must hold just one model or light")),
        };
        let name = given_name.or(model.attribute("name")).unwrap_or_default();
        if self.ignores(&format!("{prefix}{name}")) {
            return Ok(None);
        } else if model.name == "actor" {
            return Err(actor_problem(include, &format!("{prefix}{name}")));
        }
        let is_merged = include.flag(include.attribute("merge"))?;
        self.open_files.push(file);
        let nested = self.model(model, Some(include), (!is_merged).then_some(name), prefix);
        self.open_files.pop();
        nested.map(Some)
    }
}
