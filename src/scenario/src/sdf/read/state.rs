//! `<state>`: where the models were when the world was saved. Only Gazebo Classic reads it.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::content::ScopeContent;
use super::pose::Pose;
use super::xml::{Element, shown};
use crate::error::Problem;

/// The models that the state of `world` adds.
pub fn insertions(world: &Element) -> impl Iterator<Item = &Rc<Element>> {
    world.all("state").flat_map(|state| state.all("insertions")).flat_map(|it| &it.children)
}

/// Moves, stretches and deletes links as the state of `world` says.
pub fn apply_state(world: &Element, content: &mut ScopeContent) -> Result<(), Problem> {
    let Some(state) = world.child("state") else { return Ok(()) };
    let mut saved = HashMap::new();
    collect(state, "", &mut saved);
    let deletions = state.all("deletions").flat_map(|deletions| deletions.all("name"));
    let deleted: HashSet<_> = deletions.map(|name| name.text.as_str()).collect();
    content.links.retain(|link| !owners(&link.name).any(|name| deleted.contains(name)));
    for link in &mut content.links {
        let states = || owners(&link.name).filter_map(|name| Some((name, *saved.get(name)?)));
        // A state's poses are in the world, so the innermost one decides.
        if let Some((name, state)) = states().find(|(_, state)| state.child("pose").is_some()) {
            let unclear = || state.refuse(format!("several parts have the name {}", shown(name)));
            let before = content.frames.get(name).ok_or_else(unclear)?;
            link.pose = Pose::of(state)? * before.inverse() * link.pose;
        }
        if let Some((_, state)) = states().find(|(_, state)| state.child("scale").is_some()) {
            link.scale = state.vector_or("scale", link.scale)?;
        }
    }
    Ok(())
}

/// A link's name, and then those of its models, from the inside out.
fn owners(name: &str) -> impl Iterator<Item = &str> {
    [name].into_iter().chain(name.rmatch_indices("::").map(|(at, _)| &name[..at]))
}

fn collect<'a>(state: &'a Element, prefix: &str, saved: &mut HashMap<String, &'a Element>) {
    for part in state.all("model").chain(state.all("link")) {
        let name = format!("{prefix}{}", part.attribute("name").unwrap_or_default());
        collect(part, &format!("{name}::"), saved);
        saved.insert(name, part);
    }
}
