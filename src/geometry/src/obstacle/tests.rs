use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sidestep_control::{Jet, Obstacle, Sharpness, SmoothSum, Vector, VectorJet};

use super::{Body, Cloud, Instructions, Shape};

fn vector(reach: f64) -> impl Strategy<Value = Vector> {
    prop::array::uniform3(-reach..reach).prop_map(Vector::from)
}

/// From a clump within one ball to a sparse room; sometimes flat, or far from the origin.
fn points() -> impl Strategy<Value = Vec<Vector>> {
    let scale = prop::array::uniform3(prop::sample::select(vec![0.0, 0.01, 0.1, 0.1, 2.0]));
    let origin = prop_oneof![4 => vector(1.0), 1 => vector(1e8)];
    (prop::collection::vec(vector(1.0), 1..1500), scale, origin).prop_map(
        |(unit, scale, origin)| {
            unit.iter().map(|point| origin + point.component_mul(&Vector::from(scale))).collect()
        },
    )
}

fn solid() -> impl Strategy<Value = Shape> {
    let length = || 0.01..0.5;
    prop_oneof![
        length().prop_map(|radius| Shape::Sphere { radius }),
        prop::array::uniform3(length()).prop_map(|size| Shape::Box { size: size.into() }),
        (length(), length()).prop_map(|(radius, height)| Shape::Cylinder { radius, height }),
    ]
}

fn motion() -> impl Strategy<Value = VectorJet<5>> {
    prop::array::uniform5(vector(1.0)).prop_map(VectorJet::from_derivatives)
}

fn sharpness() -> impl Strategy<Value = f64> {
    prop::sample::select(vec![0.02, 0.05, 0.1, 0.3, 1.0, 25.0])
}

fn body(cloud: Cloud) -> Body {
    Body::fixed(Shape::Cloud(Arc::new(cloud)), Vector::zeros())
}

fn least_distance(points: &[Vector], from: &Vector) -> f64 {
    points.iter().map(|point| (point - from).norm()).fold(f64::INFINITY, f64::min)
}

fn assert_close<const N: usize>(found: Jet<N>, expected: Jet<N>) {
    let size = expected.0.iter().fold(0.0, |size, entry| entry.abs().max(size));
    assert!(
        (found - expected).0.iter().all(|error| error.abs() <= 1e-7 * size),
        "{found:?} {expected:?}"
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::with_cases(96)
    })]

    #[test]
    fn thinning_and_culling_keep_the_distance_to_every_original_point(
        points in points(),
        tolerance in 0.001..0.05,
        queries in prop::collection::vec((vector(0.5), 0.0..1.0), 20),
    ) {
        let body = body(Cloud::new(&points, tolerance));
        let placed = body.after(0.0);
        // Coordinates are only this exact.
        let rounding = 1e-15 * (1.0 + points[0].norm());
        for point in &points {
            prop_assert!(placed.nearest(point, rounding).is_some(), "no ball holds {point}");
        }
        for (offset, within) in queries {
            let query = points[0] + offset;
            let truth = least_distance(&points, &query);
            prop_assert!((placed.distance(&query) - truth).abs() <= rounding);
            match placed.nearest(&query, within) {
                Some(ball) => {
                    prop_assert!(ball.distance(&query) <= truth + rounding);
                    prop_assert!(ball.distance(&query) >= truth - 2.0 * tolerance - rounding);
                }
                None => prop_assert!(truth > within),
            }
        }
    }

    #[test]
    fn the_index_finds_what_a_full_scan_finds(points in points(), offset in vector(3.0)) {
        let query = points[0] + offset;
        for cloud in [Cloud::new(&points, 0.0), Cloud::unindexed(&points)] {
            let ball = body(cloud).after(0.0).nearest(&query, f64::INFINITY).unwrap();
            prop_assert!(points.contains(&ball.center));
            prop_assert!((ball.distance(&query) - least_distance(&points, &query)).abs() < 1e-14);
        }
    }

    #[test]
    fn single_precision_never_picks_the_wrong_point_of_an_unindexed_cloud(
        directions in prop::collection::vec(vector(1.0), 65..600),
        center in prop_oneof![vector(1.0), vector(1e4)],
        size in prop::sample::select(vec![1e-25, 1e-3, 1.0, 1e3, 1e20]),
        offset in vector(1.0),
        nudge in prop::sample::select(vec![0.0, 1e-12, 1e-8, 1e-6, 1.0, 1e9]),
    ) {
        // From the middle of a sphere, all of its points are as near to within rounding.
        let points: Vec<_> = directions.iter().map(|way| (center + way.normalize()) * size).collect();
        let query = (center + offset * nudge) * size;
        let square = |point: &&Vector| (*point - query).iter().map(|gap| gap * gap).sum::<f64>();
        let nearest = points.iter().min_by(|one, other| square(one).total_cmp(&square(other)));
        let (cloud, least) = (Cloud::unindexed(&points), square(&nearest.unwrap()).sqrt());
        prop_assume!(super::block::is_near(&query));
        for instructions in Instructions::available().into_iter().chain(Instructions::EMULATED) {
            let cloud = cloud.clone().with_instructions(instructions);
            let found = |within| cloud.nearest(&query, within).map(|ball| ball.center);
            prop_assert_eq!(found(f64::INFINITY), nearest.copied());
            prop_assert_eq!(found(least * (1.0 + 1e-15)), nearest.copied());
            prop_assert_eq!(found(least * (1.0 - 1e-15)), None);
        }
    }

    #[test]
    fn every_instruction_set_gives_the_same_bits(
        points in points(),
        motion in motion(),
        h in sharpness(),
    ) {
        let (cloud, motion) = (Cloud::new(&points, 0.005), motion + VectorJet::constant(points[0]));
        let answers = |instructions| {
            let body = body(cloud.clone().with_instructions(instructions));
            let (placed, query) = (body.after(0.0), motion.value());
            let sum = placed.smooth_sum(motion, Sharpness::from_h(h));
            (placed.nearest(&query, 1.0), placed.distance(&query), sum)
        };
        for instructions in Instructions::available().into_iter().chain(Instructions::EMULATED) {
            prop_assert_eq!(answers(instructions), answers(Instructions::PORTABLE), "{:?}", instructions);
        }
    }

    #[test]
    fn the_smooth_distance_follows_its_definition(
        points in prop::collection::vec(vector(1.0), 2..40),
        motion in motion(),
        velocity in vector(1.0),
        h in sharpness(),
    ) {
        let relative = motion - VectorJet::from_derivatives([Vector::zeros(), velocity]).resize();
        let offsets = || points.iter().map(|&point| relative - VectorJet::constant(point));
        let half_square = |r: VectorJet<5>| r.dot(r) * 0.5;
        let sum = offsets().fold(Jet::default(), |sum, r| sum + half_square(r).powf(-1.0 / h));
        let share = |r: VectorJet<5>| r.0[0] * (half_square(r).powf(-1.0 / h - 1.0) / sum) * sum.powf(-h);
        let gradient_x = offsets().fold(Jet::default(), |total, r| total + share(r));

        let (sharpness, (some, others)) = (Sharpness::from_h(h), points.split_at(points.len() / 2));
        let moving = Body { velocity, ..body(Cloud::new(some, 0.0)) };
        let wide = moving.after(0.0).smooth_sum(motion, sharpness).unwrap();
        let found = wide.merge(SmoothSum::over(others, relative, sharpness).unwrap()).distance();
        assert_close(found.value, sum.powf(-h));
        assert_close(found.gradient.0[0], gradient_x.resize());
    }

    #[test]
    fn a_solids_nearest_ball_and_its_samples_agree_with_its_distance(
        shape in solid(),
        query in vector(0.6),
    ) {
        let spacing = 0.04;
        let (samples, body) = (shape.sample(spacing), Body::fixed(shape, Vector::zeros()));
        let placed = body.after(0.0);
        let distance = placed.distance(&query);
        let ball = placed.nearest(&query, f64::INFINITY).unwrap();
        prop_assert!((ball.distance(&query).max(0.0) - distance.max(0.0)).abs() < 1e-12);
        prop_assert!(samples.iter().all(|sample| placed.distance(sample).abs() < 1e-12));
        prop_assert!(least_distance(&samples, &query) <= distance.abs() + spacing);
    }
}

#[test]
fn the_smooth_distance_stays_finite_on_a_point_and_for_a_small_h() {
    let body = body(Cloud::new([Vector::zeros(), Vector::x()], 0.0));
    for (position, h) in
        [(Vector::zeros(), 0.1), (Vector::y() * 1e-3, 1e-3), (Vector::y() * 1e3, 1e-3)]
    {
        let motion = VectorJet::from_derivatives([position, Vector::z()]).resize();
        let found = body.after(0.0).smooth_sum(motion, Sharpness::from_h(h)).unwrap().distance();
        assert!(found.value.0.iter().all(|entry| entry.is_finite()), "{found:?}");
    }
}

#[test]
fn what_is_not_a_number_is_no_point_and_finds_none() {
    let nan = Vector::repeat(f64::NAN);
    let empty = body(Cloud::new([nan, Vector::repeat(f64::INFINITY)], 0.01));
    assert_eq!(empty.after(0.0).distance(&Vector::zeros()), f64::INFINITY);
    assert_eq!(empty.after(0.0).nearest(&Vector::zeros(), f64::INFINITY), None);
    assert_eq!(body(Cloud::new([Vector::x()], 0.01)).after(0.0).nearest(&nan, 9.0), None);
}
