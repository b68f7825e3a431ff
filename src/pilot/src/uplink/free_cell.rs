//! One convex cell of free space, grown round a point by cutting off the nearest obstacle each time.

use arrayvec::ArrayVec;
use sidestep_control::{Ball, Vector};
use sidestep_geometry::{Cut, Intruder, Intrusion};
use sidestep_onboard::protocol::{Cell, Face, on_grid};

use super::outlook::single;
use super::tuning::{
    FACE_GIVE, LEAST_RADIUS_LIMIT, MOST_ROUNDS, POINT_GAP_LEAST, POINT_GAP_SHARE,
    RADIUS_PER_CLEARANCE, SOLID_GAP,
};
use crate::world::World;

pub(super) struct FreeCell {
    /// As the vehicle gets it.
    pub cell: Cell,
    /// A little larger than `cell`, and not rounded.
    cuts: ArrayVec<Cut, { Cell::FACES }>,
}

/// The points that a face rests on.
#[derive(Clone, Copy)]
struct Support {
    /// The nearest ball of their hull, from the centre.
    ball: Ball,
    /// The least offset that the face may come to, in m.
    least: f64,
}

/// The nearest part of a fixed obstacle within `radius` of `center` (m) that `cuts` leave.
fn intrusion<'a>(world: &World, center: &Vector, cuts: &'a [Cut], radius: f64) -> Intrusion<'a> {
    let mut intrusion = Intrusion::new(cuts, radius);
    world.still().for_each(|seen| intrusion.search(center, &seen.placed, seen.padding));
    intrusion
}

/// The plane that cuts off a `ball`, whose centre is relative to the cell's.
fn cut_before(ball: &Ball, is_point: bool) -> Cut {
    let range = ball.center.norm();
    let gap = if is_point { POINT_GAP_LEAST + POINT_GAP_SHARE * range } else { SOLID_GAP };
    Cut { normal: ball.center / range, offset: range - ball.radius - gap }
}

impl Support {
    /// With one more `ball` behind the face, if that costs little. This is a step of Gilbert's
    /// algorithm, and turns a face that rests on one point of a wall parallel to the wall.
    fn with(self, ball: &Ball) -> Option<Self> {
        let (from, way) = (self.ball.center, ball.center - self.ball.center);
        let share = (-from.dot(&way) / way.norm_squared()).clamp(0.0, 1.0);
        let ball = Ball { center: from + way * share, radius: self.ball.radius.max(ball.radius) };
        (share > 0.0 && cut_before(&ball, true).offset >= self.least)
            .then_some(Self { ball, ..self })
    }
}

impl FreeCell {
    /// A cell round the nearest place to `point` (m) that a packet can hold. `None` if that place
    /// is not free.
    pub fn grown(world: &World, point: &Vector) -> Option<Self> {
        let center: Vector = on_grid(&single(point)).cast();
        let mut cuts = ArrayVec::<Cut, { Cell::FACES }>::new();
        let mut supports = [None::<Support>; Cell::FACES];
        let (mut most, mut radius) = (f64::from(Cell::RADIUS_MAX), 0.0);
        for round in 0..=MOST_ROUNDS {
            let Intrusion { distance, found, .. } = intrusion(world, &center, &cuts, most);
            radius = distance;
            let Some(Intruder { ball, is_point }) = found.filter(|_| round < MOST_ROUNDS) else {
                break;
            };
            let cut = cut_before(&ball, is_point);
            if cut.offset <= 0.0 {
                return None;
            }
            most = most.min((RADIUS_PER_CLEARANCE * distance).max(LEAST_RADIUS_LIMIT));
            let refitted =
                supports.iter().enumerate().filter(|_| is_point).find_map(|(index, it)| {
                    Some((index, it.and_then(|support| support.with(&ball))?))
                });
            if let Some((index, support)) = refitted {
                (supports[index], cuts[index]) = (Some(support), cut_before(&support.ball, true));
            } else if cuts.try_push(cut).is_ok() {
                let least = cut.offset - FACE_GIVE * distance;
                supports[cuts.len() - 1] = is_point.then_some(Support { ball, least });
            } else {
                break;
            }
        }
        let face = |cut: &Cut| Face { normal: single(&cut.normal), offset: cut.offset as f32 };
        let faces = std::array::from_fn(|index| cuts.get(index).map(face).unwrap_or_default());
        let cell = Cell { center: single(&center), radius: radius as f32, faces }.narrowed();
        (cell.radius > 0.0).then_some(Self { cell, cuts })
    }

    /// Whether no fixed obstacle of `world` reaches into it.
    pub fn is_free(&self, world: &World) -> bool {
        /// For the rounding of the radius, in m.
        const SPARE: f64 = 1e-5;
        let (center, radius) = (self.cell.center.cast(), f64::from(self.cell.radius) - SPARE);
        intrusion(world, &center, &self.cuts, radius).found.is_none()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use sidestep_control::{Attitude, Obstacle};
    use sidestep_geometry::{Body, Cloud, Shape, Solid, gathered};

    use super::*;

    fn vector(reach: f64) -> impl Strategy<Value = Vector> + Clone {
        prop::array::uniform3(-reach..reach).prop_map(Vector::from)
    }

    fn body() -> impl Strategy<Value = Body> {
        let cloud = |cloud: Cloud| Shape::Cloud(Arc::new(cloud));
        let triangle =
            move |corners: [Vector; 3]| Solid::Triangle(corners.map(|it| corners[0] + it / 3.0));
        let shape = prop_oneof![
            (0.0..0.4).prop_map(|radius| Shape::Sphere { radius }),
            vector(0.8).prop_map(|size| Shape::Box { size: size.abs() }),
            (0.0..0.3, 0.0..3.0).prop_map(|(radius, height)| Shape::Cylinder { radius, height }),
            prop::collection::vec(vector(0.4), 1..700)
                .prop_map(move |it| cloud(Cloud::new(it, 0.01))),
            prop::collection::vec(
                [vector(0.5), vector(0.5), vector(0.5)].prop_map(triangle),
                1..40
            )
            .prop_map(move |it| cloud(Cloud::of_solids(it).inflated(0.02))),
        ];
        (shape, vector(2.0), vector(1.5)).prop_map(|(shape, turn, position)| {
            Body::fixed(shape.turned(Attitude::from_scaled_axis(turn)), position)
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn no_obstacle_is_nearer_to_a_place_than_the_edge_of_the_cell(
            bodies in prop::collection::vec(body(), 1..60),
            seed in vector(1.5),
            offsets in prop::collection::vec(vector(1.0), 60),
        ) {
            let indexed = gathered(&bodies);
            let clearance = |place: &Vector| {
                let balls = bodies.iter().filter_map(|body| body.after(0.0).nearest(place, 9.0));
                balls.map(|ball| ball.distance(place)).fold(9.0, f64::min)
            };
            let Some(free) = FreeCell::grown(&World::of(&indexed), &seed) else {
                prop_assert!(clearance(&seed) < 0.03);
                return Ok(());
            };
            let depth = |place: &Vector| f64::from(free.cell.depth(&single(place)));
            prop_assert!(free.is_free(&World::of(&bodies)));
            prop_assert!(depth(&seed) > 0.85 * clearance(&seed).min(3.0) - 0.025);
            for offset in offsets {
                let place = seed + offset * f64::from(free.cell.radius);
                prop_assert!(depth(&place) <= clearance(&place).max(0.0) + 1e-5);
            }
            let speck = [Body::fixed(Shape::Sphere { radius: 0.0 }, free.cell.center.cast())];
            prop_assert!(!free.is_free(&World::of(&speck)));
        }
    }
}
