//! What only Gazebo Classic reads: a saved `<state>`, and a `<population>`.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use sidestep_control::Vector;

use super::Reader;
use super::pose::{Parent, Pose};
use super::scope::{Content, Nested};
use super::xml::{Element, shown};
use crate::error::Problem;

const POPULATION_MAX: f64 = 100_000.0;

/// The models that the state of `world` adds.
pub fn insertions(world: &Element) -> impl Iterator<Item = &Rc<Element>> {
    world.all("state").flat_map(|state| state.all("insertions")).flat_map(|it| &it.children)
}

/// Moves, stretches and deletes links as the state of `world` says.
pub fn apply_state(world: &Element, content: &mut Content) -> Result<(), Problem> {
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

impl Reader<'_> {
    /// The copies of a population's model, but for those that were saved into `world`.
    pub(super) fn population(
        &mut self,
        population: &Element,
        world: &Element,
    ) -> Result<Vec<Nested>, Problem> {
        let model = population.required("model")?;
        self.spend(world.children.len(), population)?;
        let saved: HashSet<_> = world.all("model").filter_map(|it| it.attribute("name")).collect();
        let origin = Pose::of(population)?;
        let mut copies = Vec::new();
        for (index, offset) in offsets(population)?.into_iter().enumerate() {
            let name = format!("{}_clone_{index}", model.attribute("name").unwrap_or_default());
            if saved.contains(name.as_str()) || self.ignores(&name) {
                continue;
            }
            let Some(offset) = offset else {
                let name = population.attribute("name").unwrap_or_default();
                let cause = format!("the population {} is placed anew at each start", shown(name));
                let fix = "give it a `grid` or a `linear` distribution, or list its models";
                return Err(population.refuse(cause).fix(fix));
            };
            let pose = Pose::at((origin * Pose::at(offset)).position);
            let copy = self.model(model, None, Some(&name), "")?;
            copies.push(Nested { pose, parent: Parent::Scope, ..copy });
        }
        Ok(copies)
    }
}

/// Where each copy stands in the population's frame, unless that is left to chance.
fn offsets(population: &Element) -> Result<Vec<Option<Vector>>, Problem> {
    let within_limit = |count: f64| {
        let is_count = (0.0..=POPULATION_MAX).contains(&count) && count.fract() == 0.0;
        let cause = format!("its count must be a whole number up to {POPULATION_MAX}");
        is_count.then_some(count as usize).ok_or_else(|| population.refuse(cause))
    };
    let count = |owner: &Element, name| within_limit(owner.required(name)?.numbers::<1>()?[0]);
    let distribution = population.required("distribution")?;
    let kind = distribution.text_of("type").unwrap_or("random");
    if kind == "grid" {
        let (rows, columns) = (count(distribution, "rows")?, count(distribution, "cols")?);
        let [x, y, _] = distribution.required("step")?.numbers()?;
        let place = |at| Vector::new(x * (at % columns) as f64, y * (at / columns) as f64, 0.0);
        return Ok((0..within_limit(rows as f64 * columns as f64)?).map(place).map(Some).collect());
    }
    let count = count(population, "model_count")?;
    let Some(axis) = ["linear-x", "linear-y", "linear-z"].iter().position(|it| *it == kind) else {
        return Ok(vec![None; count]);
    };
    let size = Vector::from(population.required("box")?.required("size")?.numbers::<3>()?);
    let place = |at: usize| {
        let mut place = size / 2.0;
        place[axis] = size[axis] * at as f64 / count as f64;
        Some(place)
    };
    Ok((0..count).map(place).collect())
}
