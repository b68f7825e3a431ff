//! Merges many fixed obstacles into one index, so that a query need not visit each of them.

use std::sync::Arc;

use sidestep_control::Vector;

use super::solids::{Item, Solid, Solids};
use super::{Body, Cloud, Epoch, Shape};

/// Up to so many fixed bodies of one kind stay as they are.
const FEW: usize = 32;

/// The same obstacles, with the many fixed ones merged in an index: the solids and meshes in one
/// body, and the clouds of points in another. Those come last, and the others keep their order.
///
/// A body is fixed if it has no velocity and its epoch is [`Epoch::PathStart`].
pub fn gathered(bodies: &[Body]) -> Vec<Body> {
    let kind = |body: &Body| {
        let is_fixed = body.velocity == Vector::zeros() && body.epoch == Epoch::PathStart;
        // What the index cannot hold, such as a wall of 10³⁰ m, must stay an obstacle.
        let fits = || item(body).is_some_and(|item| item.is_usable());
        (is_fixed && fits()).then(|| usize::from(body.shape.is_points()))
    };
    let mut counts = [0; 2];
    bodies.iter().filter_map(kind).for_each(|kind| counts[kind] += 1);
    let (mut kept, mut merged) = (Vec::new(), [Vec::new(), Vec::new()]);
    for body in bodies {
        match kind(body).filter(|&kind| counts[kind] > FEW) {
            Some(kind) => merged[kind].extend(item(body)),
            None => kept.push(body.clone()),
        }
    }
    let cloud = |items| Arc::new(Cloud::of_index(Solids::new(items)));
    let body = |items| Body::fixed(Shape::Cloud(cloud(items)), Vector::zeros());
    kept.extend(merged.into_iter().filter(|items| !items.is_empty()).map(body));
    kept
}

fn item(body: &Body) -> Option<Item> {
    let Shape::Cloud(cloud) = &body.shape else {
        return Solid::of(&body.shape, body.position).map(Item::Solid);
    };
    Some(match cloud.lone_solid() {
        Some(solid) => Item::Solid(solid.moved(&Default::default(), &body.position)),
        None => Item::Nested(cloud.clone(), body.position),
    })
}
