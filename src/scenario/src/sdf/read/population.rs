//! `<population>`: many copies of one model. Only Gazebo Classic reads it.

use std::collections::HashSet;

use sidestep_control::Vector;

use super::content::NestedModel;
use super::pose::{Parent, Pose};
use super::reader::WorldReader;
use super::xml::{Element, shown};
use crate::error::Problem;

const POPULATION_MAX: f64 = 100_000.0;

impl WorldReader<'_> {
    /// The copies of a population's model, but for those that were saved into `world`.
    pub(super) fn population(
        &mut self,
        population: &Element,
        world: &Element,
    ) -> Result<Vec<NestedModel>, Problem> {
        let model = population.required("model")?;
        self.count_visits(world.children.len(), population)?;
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
            copies.push(NestedModel { pose, parent: Parent::Scope, ..copy });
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
