//! Exact solids in a tree of boxes: a mesh, a map, a turned shape, or many obstacles as one.

mod build;
mod item;
mod ray;
mod search;
mod sketch;
mod solid;
mod surface;
mod triangle;

use std::sync::Arc;

pub(super) use item::Item;
use nalgebra::Matrix3;
use search::{Branch, Estimate, Hit, ITEM, Nearest, Question, SignedDistance, TreeWalk};
use sidestep_control::{Attitude, Ball, Sharpness, SmoothSum, Vector, VectorJet};
pub use sketch::Sketch;
pub use solid::Solid;

use super::block::{FAR, is_near};
use super::bounds::Bounds;
use super::instructions::Instructions;
use super::intrusion::{Intrusion, View};

#[derive(Clone, Debug)]
pub(super) struct Solids {
    items: Vec<Item>,
    branches: Vec<Branch>,
    /// The box round the items, without the margin.
    bounds: Bounds,
    /// What every item is grown by, in m.
    pub margin: f64,
    /// Whether the items are all clouds of points.
    is_points: bool,
}

impl Solids {
    /// Indexes `items`, and leaves out those that are not finite.
    pub fn new(mut items: Vec<Item>) -> Self {
        items.retain(Item::is_usable);
        let branches = if items.is_empty() { Vec::new() } else { build::build(&mut items) };
        let spans = items.iter().map(|item| item.span(&Matrix3::identity()));
        let bounds = spans.fold(Bounds::EMPTY, |all, one| all.with(&one.min).with(&one.max));
        let of_points = |item: &Item| matches!(item, Item::Nested(cloud, _) if cloud.is_points());
        let is_points = !items.is_empty() && items.iter().all(of_points);
        Self { items, branches, bounds, margin: 0.0, is_points }
    }

    /// Indexes plain solids, with no nested cloud.
    pub fn of(solids: impl IntoIterator<Item = Solid>) -> Self {
        Self::new(solids.into_iter().map(Item::Solid).collect())
    }

    /// The only item, if that is a solid with no margin.
    pub fn lone_solid(&self) -> Option<Solid> {
        match self.items[..] {
            [Item::Solid(solid)] if self.margin == 0.0 => Some(solid),
            _ => None,
        }
    }

    pub fn items(&self) -> &[Item] {
        &self.items
    }

    pub fn is_points(&self) -> bool {
        self.is_points
    }

    pub fn bounds(&self) -> Option<[Vector; 2]> {
        self.bounds.grown(self.margin)
    }

    /// Every solid, those of nested clouds too, without the margins.
    pub fn solids(&self) -> Box<dyn Iterator<Item = Solid> + '_> {
        Box::new(self.items.iter().flat_map(|item| {
            let (own, nested) = match item {
                Item::Solid(solid) => (Some(*solid), None),
                Item::Nested(cloud, position) => {
                    let moved = |solid: Solid| solid.moved(&Attitude::identity(), position);
                    (None, Some(cloud.solids().map(moved)))
                }
            };
            own.into_iter().chain(nested.into_iter().flatten())
        }))
    }

    /// The most that any of [`Self::solids`] is grown by, in m.
    pub fn growth(&self) -> f64 {
        let nested = self.items.iter().map(|item| match item {
            Item::Solid(_) => 0.0,
            Item::Nested(cloud, _) => cloud.growth(),
        });
        self.margin + nested.fold(0.0, f64::max)
    }

    /// The same items, turned about the origin.
    pub fn turned(&self, rotation: &Attitude) -> Self {
        let turn = |item: &Item| match item {
            Item::Solid(solid) => Item::Solid(solid.moved(rotation, &Vector::zeros())),
            Item::Nested(cloud, position) => {
                Item::Nested(Arc::new(cloud.turned(rotation)), rotation * position)
            }
        };
        Self { margin: self.margin, ..Self::new(self.items.iter().map(turn).collect()) }
    }

    #[inline(always)]
    fn ask<Q: Question>(&self, instructions: Instructions, question: Q) -> Q {
        instructions.run(TreeWalk { branches: &self.branches, items: &self.items, question })
    }

    /// The nearest point, as a ball of the margin's radius, if that is `within` (m).
    pub fn nearest(&self, instructions: Instructions, point: &Vector, within: f64) -> Option<Ball> {
        let reach = within + self.margin;
        let valid = reach >= 0.0 && is_near(point);
        let center = valid.then(|| self.ask(instructions, Nearest::new(point, reach)).found)??;
        Some(Ball { center, radius: self.margin })
    }

    /// See [`super::Placed::clearance`].
    pub fn clearance(
        &self,
        instructions: Instructions,
        point: &Vector,
        within: f64,
    ) -> Option<f64> {
        let reach = within + self.margin;
        let valid = reach >= 0.0 && is_near(point);
        let least = valid.then(|| self.ask(instructions, Estimate::new(point, reach)).least)?;
        (least <= reach.min(FAR / 4.0).powi(2)).then(|| least.sqrt() - self.margin)
    }

    /// Searches the items for a nearer intruder than `intrusion` has found.
    pub fn intrude(&self, intrusion: &mut Intrusion, view: View) {
        if let Some(root) = self.branches.first() {
            self.intrude_from(root, intrusion, View { growth: view.growth + self.margin, ..view });
        }
    }

    fn intrude_from(&self, branch: &Branch, intrusion: &mut Intrusion, view: View) {
        intrusion.boxes(&branch.boxes, &branch.axes, view, |intrusion, lane| {
            let child = branch.children[lane];
            if child & ITEM == 0 {
                return self.intrude_from(&self.branches[child as usize], intrusion, view);
            }
            match &self.items[(child & !ITEM) as usize] {
                Item::Solid(solid) => intrusion.solid(solid, view),
                Item::Nested(cloud, position) => {
                    cloud.intrude(intrusion, View { center: view.center - position, ..view });
                }
            }
        });
    }

    /// The least of the items' distances from `point`, in m; negative inside one.
    pub fn distance(&self, instructions: Instructions, point: &Vector) -> f64 {
        if !is_near(point) {
            return f64::INFINITY;
        }
        self.ask(instructions, SignedDistance { point, least: f64::INFINITY }).least - self.margin
    }

    /// The published law's sum over the nested clouds of points.
    pub fn smooth_sum(&self, position: VectorJet<5>, sharpness: Sharpness) -> Option<SmoothSum> {
        let clouds = if self.is_points { &self.items[..] } else { &[] };
        let sums = clouds.iter().filter_map(|item| match item {
            Item::Solid(_) => None,
            Item::Nested(cloud, origin) => {
                cloud.smooth_sum(position - VectorJet::constant(*origin), sharpness)
            }
        });
        sums.reduce(SmoothSum::merge)
    }

    /// How far (m) a ray runs from `origin` along the unit `direction` until it meets a solid, if
    /// that is less than `reach` (m). It sees no margin.
    pub fn hit(
        &self,
        instructions: Instructions,
        origin: &Vector,
        direction: &Vector,
        reach: f64,
    ) -> Option<f64> {
        let valid = reach > 0.0 && is_near(origin) && (direction.norm() - 1.0).abs() < 0.01;
        let reach = reach.min(FAR / 2.0);
        let hit =
            valid.then(|| self.ask(instructions, Hit { origin, direction, length: reach }))?;
        (hit.length < reach).then_some(hit.length)
    }
}

impl PartialEq for Solids {
    fn eq(&self, other: &Self) -> bool {
        self.margin == other.margin && self.items == other.items
    }
}
