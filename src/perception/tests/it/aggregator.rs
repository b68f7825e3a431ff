use proptest::prelude::*;
use sidestep_control::Vector;
use sidestep_geometry::{Body, Epoch, Shape};
use sidestep_perception::{
    Aggregator, DecodeError, Fault, FrameError, Measurement, Pose, Rays, Reading, Source,
    SourceKind,
};

use crate::clearance;

/// Where the vehicle and its camera are.
const VEHICLE: Vector = Vector::new(0.0, 0.0, 1.0);

fn camera() -> Source {
    Source::new("points", SourceKind::Cloud)
}

fn aggregator(sources: &[Source]) -> Aggregator {
    let mut aggregator = Aggregator::new("world", sources);
    aggregator.frames_mut().insert("world", "camera", None, Pose::from(VEHICLE));
    aggregator
}

fn reading(stamp: f64, frame: &str, hits: &[[f32; 3]]) -> Result<Reading, DecodeError> {
    let measurement = Measurement::Rays(Rays { hits: hits.into(), ..Rays::default() });
    Ok(Reading { stamp, frame: frame.into(), measurement })
}

fn show(aggregator: &mut Aggregator, source: usize, time: f64, hits: &[[f32; 3]]) -> Vec<Body> {
    aggregator.locate_vehicle(time, VEHICLE);
    aggregator.receive(source, reading(time, "camera", hits));
    aggregator.update(time);
    aggregator.bodies()
}

fn fault(aggregator: &mut Aggregator, now: f64) -> Option<Fault> {
    aggregator.update(now);
    aggregator.faults(now).next().map(|(_, fault)| fault)
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn the_memory_covers_every_point_of_a_message(
        hits in prop::collection::vec(prop::array::uniform3(-2f32..2.0), 1..300),
        turn in prop::array::uniform3(-2.0..2.0),
        voxel in 0.005..0.2,
    ) {
        let source = Source { voxel, own_radius: 0.0, floor: f64::NEG_INFINITY, ..camera() };
        let (mut aggregator, pose) = (aggregator(&[source]), Pose::new(VEHICLE, turn.into()));
        aggregator.frames_mut().insert("world", "camera", None, pose);
        // Points of the same message lie behind each other, yet none may clear another.
        let bodies = (0..5).map(|time| show(&mut aggregator, 0, time.into(), &hits)).last().unwrap();
        for hit in hits {
            let point = pose.rotation * Vector::from(hit.map(f64::from)) + VEHICLE;
            prop_assert!(clearance(&bodies, point) <= 0.0);
        }
    }
}

#[test]
fn a_large_memory_is_coarser_far_away_and_still_covers_every_point() {
    let wall = |x: f32| (0..200 * 200).map(move |i| [x, (i / 200) as f32, (i % 200) as f32]);
    let hits = [0.5, -1.5, 2.5].into_iter().flat_map(wall);
    let hits: Vec<_> = hits.map(|[x, y, z]| [x, y * 0.02 - 2.0, z * 0.012]).collect();
    let bodies = show(&mut aggregator(&[Source { range: 5.0, ..camera() }]), 0, 1.0, &hits);
    let balls = |body: &Body| body.shape.sample(0.0).len();
    assert!(bodies.len() == 2 && bodies.iter().map(balls).sum::<usize>() < 22_000);
    assert!(clearance(&bodies, VEHICLE) > 0.5 - 0.052);
    for hit in hits.iter().step_by(41) {
        assert!(clearance(&bodies, Vector::from(hit.map(f64::from)) + VEHICLE) <= 0.0);
    }
}

#[test]
fn silence_is_never_taken_for_free_space() {
    let mut aggregator = aggregator(&[camera()]);
    assert_eq!(fault(&mut aggregator, 0.0), Some(Fault::Silent));
    show(&mut aggregator, 0, 1.0, &[[1.0, 0.0, 0.0]]);
    assert_eq!(fault(&mut aggregator, 1.4), None);
    assert_eq!(fault(&mut aggregator, 1000.0), Some(Fault::Silent));
    assert!(clearance(&aggregator.bodies(), [1.0, 0.0, 1.0]) <= 0.0);
}

#[test]
fn a_source_that_cannot_be_used_says_why() {
    let why = |reading, vehicle_time| {
        let mut aggregator = aggregator(&[camera()]);
        aggregator.locate_vehicle(vehicle_time, VEHICLE);
        aggregator.receive(0, reading);
        fault(&mut aggregator, 10.0).unwrap()
    };
    let unconnected = FrameError::Unconnected { frame: "lidar".into(), target: "world".into() };
    assert_eq!(why(reading(10.0, "lidar", &[]), 10.0), unconnected.into());
    assert_eq!(why(reading(2.0, "camera", &[]), 10.0), Fault::Stamp(8.0));
    assert_eq!(why(reading(10.0, "camera", &[]), 9.0), Fault::NoVehicle);
    let unreadable = DecodeError::MissingField("x");
    assert_eq!(why(Err(unreadable.clone()), 10.0), unreadable.into());
}

#[test]
fn a_cloud_waits_for_the_transform_at_its_stamp() {
    let mut aggregator = aggregator(&[camera()]);
    aggregator.frames_mut().insert("world", "moving", Some(1.0), Pose::translation(0.0, 0.0, 1.0));
    aggregator.locate_vehicle(1.1, VEHICLE);
    aggregator.receive(0, reading(1.1, "moving", &[[1.0, 0.0, 0.0]]));
    assert_eq!(fault(&mut aggregator, 1.1), Some(FrameError::NotYet("moving".into()).into()));
    aggregator.frames_mut().insert("world", "moving", Some(1.2), Pose::translation(0.0, 2.0, 1.0));
    assert_eq!(fault(&mut aggregator, 1.2), None);
    assert!(clearance(&aggregator.bodies(), [1.0, 1.0, 1.0]) <= 0.0);
}

#[test]
fn the_vehicles_own_points_and_the_floor_are_no_obstacles() {
    let bodies =
        show(&mut aggregator(&[camera()]), 0, 1.0, &[[0.05, 0.03, 0.0], [1.0, 0.0, -0.99]]);
    assert_eq!(clearance(&bodies, VEHICLE), f64::INFINITY);
}

#[test]
fn what_leaves_the_view_is_remembered_until_it_expires() {
    let mut aggregator = aggregator(&[Source { memory: 5.0, ..camera() }]);
    show(&mut aggregator, 0, 0.0, &[[1.0, 0.0, 0.0]]);
    for time in 1..9 {
        let bodies = show(&mut aggregator, 0, time.into(), &[[0.0, 2.0, 0.0], [0.5, 0.0, 0.0]]);
        assert_eq!(clearance(&bodies, [1.0, 0.0, 1.0]) <= 0.0, time <= 5);
    }
}

#[test]
fn what_is_seen_through_three_times_is_cleared_by_its_own_source_only() {
    let mut aggregator = aggregator(&[camera(), camera()]);
    (0..2).for_each(|source| drop(show(&mut aggregator, source, 0.0, &[[1.0, 0.01, 0.01]])));
    for time in 1..5 {
        let bodies = show(&mut aggregator, 0, time.into(), &[[2.0, 0.02, 0.02]]);
        assert_eq!(clearance(&bodies[..1], [1.0, 0.01, 1.01]) <= 0.0, time < 3);
        assert!(clearance(&bodies[1..], [1.0, 0.01, 1.01]) <= 0.0);
    }
}

#[test]
fn a_tracked_bodys_velocity_is_estimated_and_a_jump_is_not_a_speed() {
    let ball = SourceKind::Tracked(Shape::Sphere { radius: 0.1 });
    let mut aggregator = aggregator(&[Source::new("pose", ball)]);
    let mut measure = |stamp, position| {
        let measurement = Measurement::Position(position);
        aggregator.receive(0, Ok(Reading { stamp, frame: "camera".into(), measurement }));
        aggregator.update(stamp);
        aggregator.bodies().remove(0)
    };
    let velocity = Vector::new(0.5, -0.2, 0.0);
    let noisy = |step: i32| {
        let time = f64::from(step) / 100.0;
        measure(time, velocity * time + Vector::repeat(0.002 * (1e3 * time).sin()))
    };
    let body = (0..=100).map(noisy).last().unwrap();
    assert!((body.velocity - velocity).norm() < 0.01);
    assert!((body.position - VEHICLE - velocity).norm() < 0.005);
    assert_eq!(body.epoch, Epoch::VehicleTime(1.0));
    assert_eq!(measure(1.01, Vector::x() * 3.0).velocity, Vector::zeros());
    assert_eq!(measure(1.02, Vector::repeat(f64::NAN)).position, VEHICLE + Vector::x() * 3.0);
}
