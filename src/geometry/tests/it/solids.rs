//! The index of solids, against a scan of every solid with geometry of the test's own.

use std::sync::Arc;

use proptest::prelude::*;
use sidestep_control::{Attitude, Obstacle, Vector};
use sidestep_geometry::{Body, Cloud, Epoch, Instructions, Shape, Sketch, Solid, gathered};

use crate::seeded;

fn vector(reach: f64) -> impl Strategy<Value = Vector> + Clone {
    prop::array::uniform3(-reach..reach).prop_map(Vector::from)
}

fn rotation() -> impl Strategy<Value = Attitude> + Clone {
    prop_oneof![Just(Attitude::identity()), vector(3.0).prop_map(Attitude::from_scaled_axis)]
}

/// Also slivers, lines and points.
fn triangle(reach: f64) -> impl Strategy<Value = Solid> + Clone {
    let factor = || prop::sample::select(vec![1.0, 1.0, 1.0, 1e-4, 1e-9, 1e-14, 0.0]);
    (vector(reach), vector(0.4), vector(0.4), -1.0..2.0, factor(), factor()).prop_map(
        |(a, edge, off, along, long, wide)| {
            Solid::Triangle([a, a + edge * long, a + edge * long * along + off * wide])
        },
    )
}

fn solid(reach: f64) -> impl Strategy<Value = Solid> + Clone {
    let length = || prop_oneof![1 => Just(0.0), 9 => 0.0..0.6];
    (vector(reach), [length(), length(), length()], rotation(), 0..3).prop_map(
        |(center, [a, b, c], rotation, kind)| match kind {
            0 => Solid::Sphere { center, radius: a / 2.0 },
            1 => Solid::Box { center, size: Vector::new(a, b, c), rotation },
            _ => Solid::Cylinder { center, radius: a / 2.0, height: b, rotation },
        },
    )
}

/// From one to over a thousand, crowded or far apart.
fn solids() -> impl Strategy<Value = Vec<Solid>> {
    let sizes = prop::sample::select(vec![(1, 0.3), (9, 1.0), (70, 0.3), (300, 9.0), (1200, 3.0)]);
    sizes.prop_flat_map(|(count, reach)| {
        let list = |one: BoxedStrategy<Solid>| prop::collection::vec(one, count..2 * count);
        let any = prop_oneof![triangle(reach), solid(reach)];
        prop_oneof![list(triangle(reach).boxed()), list(any.boxed())]
    })
}

fn body(cloud: Cloud) -> Body {
    Body::fixed(Shape::Cloud(Arc::new(cloud)), Vector::zeros())
}

/// The least of a convex function from 0 to 1, by golden sections.
fn least(function: impl Fn(f64) -> f64) -> f64 {
    let (mut near, mut best, mut far) = (0.0, 0.618_033_988_749_895, 1.0);
    let mut value = function(best);
    for _ in 0..50 {
        let next = best + (near - best) * 0.381_966_011_250_105;
        match function(next) {
            lower if lower < value => (far, best, value) = (best, next, lower),
            _ => (near, far) = (far, next),
        }
    }
    value
}

/// Signed. A triangle's is searched for, so that no formula can be wrong in the same way.
fn distance(solid: &Solid, point: &Vector) -> f64 {
    let signed = |beyond: &[f64]| match beyond.iter().copied().fold(f64::MIN, f64::max) {
        inside if inside <= 0.0 => inside,
        _ => beyond.iter().map(|gap| gap.max(0.0).powi(2)).sum::<f64>().sqrt(),
    };
    match *solid {
        Solid::Triangle([a, b, c]) => least(|u| {
            let (from, to) = (a + (c - a) * u - point, b + (c - b) * u - point);
            least(|v| (from + (to - from) * v).norm())
        }),
        Solid::Sphere { center, radius } => (point - center).norm() - radius,
        Solid::Box { center, size, rotation } => signed(&[0, 1, 2].map(|axis| {
            (rotation * Vector::ith(axis, 1.0)).dot(&(point - center)).abs() - size[axis] / 2.0
        })),
        Solid::Cylinder { center, radius, height, rotation } => {
            let (axis, offset) = (rotation * Vector::z(), point - center);
            signed(&[axis.cross(&offset).norm() - radius, axis.dot(&offset).abs() - height / 2.0])
        }
    }
}

/// A triangle is passed over only if a corner is too far for any of it to be nearer.
fn scan(solids: &[Solid], point: &Vector) -> f64 {
    solids.iter().fold(f64::INFINITY, |least, solid| match solid {
        Solid::Triangle([a, b, c])
            if (a - point).norm() - (b - a).norm().max((c - a).norm()) > least =>
        {
            least
        }
        _ => least.min(distance(solid, point)),
    })
}

const EXACT: f64 = 1e-7; // m

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_index_finds_what_a_scan_of_every_solid_finds(
        solids in solids(),
        queries in prop::collection::vec((prop_oneof![vector(0.5), vector(5.0)], 0.0..1.0), 8),
    ) {
        let body = body(Cloud::of_solids(solids.clone()));
        let placed = body.after(0.0);
        for (query, within) in queries {
            let truth = scan(&solids, &query);
            prop_assert!((placed.distance(&query) - truth).abs() < EXACT);
            let (gap, estimate) = (truth.max(0.0), placed.clearance(&query, within));
            let allowed = 0.98 * gap - EXACT..gap + EXACT;
            prop_assert!(estimate.map_or(gap > within - EXACT, |found| allowed.contains(&found)));
            let Some(ball) = placed.nearest(&query, within) else {
                prop_assert!(truth > within - EXACT);
                continue;
            };
            prop_assert!((ball.distance(&query) - truth.max(0.0)).abs() < EXACT && truth <= within);
            prop_assert!(scan(&solids, &ball.center) < EXACT);
            prop_assert!(truth > -EXACT || ball.center == query);
        }
    }

    #[test]
    fn a_ray_stops_on_the_first_solid_in_its_way(
        solids in solids(),
        rays in prop::collection::vec((vector(2.0), any::<prop::sample::Index>()), 6),
    ) {
        let cloud = Cloud::of_solids(solids.clone());
        for (origin, target) in rays {
            let target = target.get(&solids);
            let (aim, is_plain) = match *target {
                Solid::Triangle([a, b, c]) => ((a + b + c) / 3.0, target.area() > 1e-6),
                Solid::Sphere { center, radius } => (center, radius > 0.0),
                Solid::Box { center, size, .. } => (center, size.min() > 0.0),
                Solid::Cylinder { center, radius, height, .. } => (center, radius * height > 0.0),
            };
            let direction = (aim - origin).normalize();
            let alone = |solid: &Solid| Cloud::of_solids([*solid]).hit(&origin, &direction, 99.0);
            let length = cloud.hit(&origin, &direction, 99.0);
            prop_assert_eq!(length, solids.iter().filter_map(alone).reduce(f64::min));
            prop_assert!(!is_plain || length.unwrap() <= (aim - origin).norm() + EXACT);
            let Some(length) = length else { continue };
            prop_assert!(scan(&solids, &(origin + direction * length)) < EXACT);
            prop_assert!(length == 0.0 || scan(&solids, &(origin + direction * length * 0.999)) > 0.0);
        }
    }

    #[test]
    fn every_instruction_set_finds_the_same_and_allocates_nothing(
        solids in solids(),
        query in vector(2.0),
    ) {
        let cloud = Cloud::of_solids(solids);
        let answers = |instructions| {
            let cloud = cloud.clone().with_instructions(instructions);
            let (body, mut found) = (body(cloud.clone()), None);
            let heap = allocation_counter::measure(|| {
                let (placed, hit) = (body.after(0.0), cloud.hit(&query, &-query.normalize(), 9.0));
                found = Some((placed.nearest(&query, 9.0), placed.distance(&query), hit, placed.clearance(&query, 9.0)));
            });
            assert_eq!(heap.count_total, 0);
            found
        };
        for instructions in Instructions::available() {
            prop_assert_eq!(answers(instructions), answers(Instructions::PORTABLE));
        }
    }

    #[test]
    fn gathered_bodies_are_as_far_away_as_they_were_apart(
        listed in prop::collection::vec((solid(0.2), vector(3.0), rotation(), 0..8), 20..200),
        queries in prop::collection::vec(vector(3.0), 30),
    ) {
        let bodies = Vec::from_iter(listed.into_iter().map(|(solid, position, turn, kind)| {
            let cloud = |cloud| Shape::Cloud(Arc::new(cloud));
            let shape = match kind {
                0..3 => cloud(Cloud::new(solid.faces().concat(), 0.01)).turned(turn),
                3 => cloud(Cloud::of_triangles(solid.faces()).inflated(0.01)),
                4 => Shape::Sphere { radius: 0.2 },
                _ => Shape::Box { size: Vector::new(0.1, 0.5, 0.9) }.turned(turn),
            };
            let velocity = Vector::x() * f64::from(position.z > 2.7);
            let epoch = if position.z < -2.7 { Epoch::VehicleTime(1.0) } else { Epoch::PathStart };
            Body { shape, position, velocity, epoch }
        }));
        let merged = gathered(&bodies);
        let is_loose = |body: &&Body| body.position.z.abs() > 2.7;
        prop_assert!(bodies.iter().filter(is_loose).eq(merged.iter().filter(is_loose)));
        prop_assert!(merged.len() <= 64 + bodies.iter().filter(is_loose).count());
        for (query, of_points) in queries.iter().zip([false, true].into_iter().cycle()) {
            let measure = |bodies: &[Body]| {
                let alike = bodies.iter().filter(|body| body.shape.is_points() == of_points);
                alike.map(|body| body.after(2.0)).fold([9.0_f64; 2], |least, placed| {
                    let seen = placed.nearest(query, 9.0).map_or(9.0, |ball| ball.distance(query));
                    [least[0].min(placed.distance(query)), least[1].min(seen.max(0.0))]
                })
            };
            for placed in merged.iter().map(|body| body.after(0.0)) {
                let gap = placed.nearest(query, 99.0).unwrap().distance(query).max(0.0);
                let estimate = placed.clearance(query, gap + 0.001).unwrap().max(0.0);
                prop_assert!((0.979 * gap - EXACT..gap + EXACT).contains(&estimate));
            }
            let (apart, together) = (measure(&bodies), measure(&merged));
            prop_assert!((apart[0] - together[0]).abs() + (apart[1] - together[1]).abs() < 1e-12);
        }
    }

    #[test]
    fn the_bounds_the_balls_and_the_sketch_follow_the_surface(
        solids in prop::collection::vec(prop_oneof![triangle(1.0), solid(1.0)], 1..3),
        queries in prop::collection::vec(vector(2.0), 30),
    ) {
        let cloud = Cloud::of_solids(solids.clone());
        let balls = body(Cloud::from_balls(Vec::from_iter(cloud.centers()), cloud.radius()));
        let exact = body(cloud);
        let [least, most] = exact.shape.bounds().unwrap();
        for query in queries.iter().filter(|query| exact.after(0.0).distance(query) > 0.0) {
            let on = exact.after(0.0).nearest(query, 9.0).unwrap().center;
            prop_assert!((-0.02..=0.0).contains(&balls.after(0.0).distance(&on)));
            prop_assert!((on - least).min().min((most - on).min()) > -EXACT);
        }
        let sketch = Sketch::new(solids.clone(), 0, 20, |_| 1, |_| 0.0);
        prop_assert!(sketch.solids.is_empty() && (1..=20).contains(&sketch.points.len()));
        prop_assert!(sketch.points.iter().all(|point| scan(&solids, point) < EXACT));
        prop_assert!(solids.iter().all(|solid| solid.faces().len() == solid.face_count()));
    }
}

#[test]
fn shapes_and_cells_turn_about_their_origin() {
    let quarter = Attitude::from_euler_angles(0.0, 0.0, std::f64::consts::FRAC_PI_2);
    let plank = Shape::Box { size: Vector::new(4.0, 2.0, 1.0) };
    assert_eq!(plank.clone().turned(Attitude::identity()), plank);
    let [_, most] = plank.turned(quarter).bounds().unwrap();
    assert!((most - Vector::new(1.0, 2.0, 0.5)).norm() < EXACT);
    let cell = body(Cloud::of_boxes(vec![[Vector::x(), Vector::new(3.0, 1.0, 1.0)]], quarter));
    assert!((cell.after(0.0).distance(&Vector::new(-0.5, 2.0, 0.5)) + 0.5).abs() < EXACT);
}

#[test]
fn a_wall_too_large_for_the_index_is_not_lost_among_many() {
    let mut bodies = vec![Body::fixed(Shape::Sphere { radius: 0.1 }, Vector::z()); 99];
    bodies.push(Body::fixed(Shape::Box { size: Vector::new(0.1, 1e30, 1e30) }, Vector::x()));
    let merged = gathered(&bodies);
    assert_eq!((merged.len(), &merged[0]), (2, &bodies[99]));
}

/// Halving the space sets only one of them apart at a time, which would make a very deep tree.
#[test]
fn solids_that_crowd_towards_a_point_or_coincide_are_all_found() {
    let ball = |x: f64| Solid::Sphere { center: Vector::x() * x, radius: 0.0 };
    let places = Vec::from_iter((0..3000).map(|index| 1e4 * 0.5_f64.powi(index.min(400))));
    let crowd = body(Cloud::of_solids(places.iter().copied().map(ball)));
    assert!(places.iter().all(|&x| crowd.after(0.0).distance(&(Vector::x() * x)) == 0.0));
}

#[test]
fn what_is_not_a_number_is_no_solid_and_finds_none() {
    let (nan, origin) = (Vector::repeat(f64::NAN), Vector::zeros());
    let empty = body(Cloud::of_triangles(vec![[nan, origin, origin]]));
    assert_eq!((empty.shape.bounds(), empty.after(0.0).distance(&origin)), (None, f64::INFINITY));
    assert_eq!(empty.after(0.0).nearest(&origin, f64::INFINITY), None);
    let face = Cloud::of_triangles(vec![[Vector::x(), Vector::y(), Vector::z()]]);
    assert_eq!([face.hit(&nan, &Vector::x(), 9.0), face.hit(&origin, &nan, 9.0)], [None; 2]);
    let face = body(face);
    assert_eq!(face.after(0.0).nearest(&nan, 9.0), None);
    assert_eq!(face.after(0.0).nearest(&origin, f64::NAN), None);
}
