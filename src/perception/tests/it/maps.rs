//! Latched maps, and latched sensors that must not pass for them.

use sidestep_control::Vector;
use sidestep_geometry::Body;
use sidestep_perception::{
    Aggregator, DecodeError, Fault, FrameError, MapCloud, Measurement, PointCloud, PointField,
    Pose, Rays, Reading, Source, SourceKind,
};

use crate::clearance;

const WALL: [f32; 3] = [1.0, 0.0, 1.0];
const DOOR: [f32; 3] = [0.0, 2.0, 1.0];

fn topic(map: Option<bool>) -> Aggregator {
    Aggregator::new("world", &[Source { map, ..Source::new("map_cloud", SourceKind::Cloud) }])
}

fn cloud(stamp: f64, frame: &str, points: &[[f32; 3]]) -> MapCloud {
    MapCloud { stamp, frame: frame.into(), points: points.into(), is_image: false }
}

/// As a latched publisher's history arrives: by the latched subscription alone.
fn latch(topic: &mut Aggregator, now: f64, cloud: MapCloud) {
    topic.receive_map(0, now, Ok(cloud));
    topic.update(now);
}

/// As any publisher's cloud arrives while the node listens.
fn send(topic: &mut Aggregator, now: f64, points: &[[f32; 3]]) {
    let measurement = Measurement::Rays(Rays { hits: points.into(), ..Rays::default() });
    topic.locate_vehicle(now, Vector::z());
    topic.receive(0, Ok(Reading { stamp: now, frame: "world".into(), measurement }));
    topic.update(now);
}

fn send_latched(topic: &mut Aggregator, now: f64, points: &[[f32; 3]]) {
    send(topic, now, points);
    latch(topic, now, cloud(now, "world", points));
}

fn fault(topic: &mut Aggregator, now: f64) -> Option<Fault> {
    topic.update(now);
    topic.faults(now).next().map(|(_, fault)| fault)
}

fn all(topic: &mut Aggregator) -> Vec<Body> {
    topic.map(0).cloned().into_iter().chain(topic.bodies()).collect()
}

fn knows(topic: &mut Aggregator, point: [f32; 3]) -> bool {
    clearance(&all(topic), point.map(f64::from)) <= 0.0
}

#[test]
fn a_latched_map_is_kept_whole_whatever_its_stamp_and_wherever_the_vehicle_is() {
    // Far beyond `range`, over 20,000 cubes, with one point on its own and one at the vehicle.
    let wall = (0..40_000).map(|i| [25.0, (i / 200) as f32 * 0.04, 0.1 + (i % 200) as f32 * 0.04]);
    let points: Vec<_> = wall.chain([WALL, [0.0, 0.0, 1.0]]).collect();
    for is_located in [false, true] {
        let mut topic = topic(None);
        if is_located {
            topic.locate_vehicle(9000.0, Vector::z());
        }
        latch(&mut topic, 9000.0, cloud(3.0, "world", &points));
        assert_eq!(fault(&mut topic, 9000.2), Some(Fault::Undecided));
        assert!(topic.awaits_map(0));
        assert_eq!([9000.4, 1e6].map(|now| fault(&mut topic, now)), [None, None]);
        let bodies = all(&mut topic);
        for point in points.iter().rev().step_by(97).chain([&WALL]) {
            assert!(clearance(&bodies, point.map(f64::from)) <= 0.0);
        }
        assert!(clearance(&bodies, [24.0, 4.0, 4.0]) > 1.0 - 0.052, "it is no coarser far away");
    }
}

#[test]
fn a_newer_map_replaces_the_last_with_no_moment_of_blindness() {
    let mut topic = topic(None);
    send_latched(&mut topic, 10.0, &[WALL]);
    assert_eq!(fault(&mut topic, 12.0), None);
    for (now, new, old) in [(12.1, DOOR, WALL), (12.2, WALL, DOOR), (60.0, DOOR, WALL)] {
        send_latched(&mut topic, now, &[new]);
        assert_eq!(fault(&mut topic, now), None);
        assert!(knows(&mut topic, new) && !knows(&mut topic, old), "{now}");
    }
    assert_eq!(fault(&mut topic, 1000.0), None);
}

#[test]
fn a_latched_sensor_that_dies_is_silent() {
    for (period, clouds) in [(0.03, 3), (0.1, 50), (1.0, 3)] {
        let mut topic = topic(None);
        let last = 10.0 + period * f64::from(clouds - 1);
        (0..clouds).for_each(|i| send_latched(&mut topic, 10.0 + period * f64::from(i), &[WALL]));
        assert_eq!(fault(&mut topic, last + 0.4), None);
        for later in [0.6, 2.0, 100.0] {
            assert_eq!(fault(&mut topic, last + later), Some(Fault::StreamEnded));
        }
        // A last gasp does not make it a map.
        send_latched(&mut topic, 200.0, &[WALL]);
        assert_eq!(fault(&mut topic, 210.0), Some(Fault::StreamEnded));
        assert!(knows(&mut topic, WALL) && topic.map(0).is_none() && !topic.takes_maps(0));
    }
}

#[test]
fn a_topic_that_streams_after_its_map_must_go_on_streaming() {
    for sender in [send, send_latched] {
        let mut topic = topic(None);
        latch(&mut topic, 10.0, cloud(1.0, "world", &[WALL]));
        assert_eq!(fault(&mut topic, 12.0), None);
        (0..10).for_each(|tenth| sender(&mut topic, 20.0 + f64::from(tenth) / 10.0, &[WALL, DOOR]));
        assert_eq!(fault(&mut topic, 21.0), None);
        assert!(fault(&mut topic, 21.5).is_some());
        assert!(knows(&mut topic, WALL) && knows(&mut topic, DOOR));
    }
}

#[test]
fn what_a_sensor_latched_before_it_hung_is_no_map() {
    let why = |clouds: &[MapCloud]| {
        let mut topic = topic(None);
        topic.frames_mut().insert("world", "cf", Some(10.0), Pose::identity());
        topic.frames_mut().insert("cf", "camera", None, Pose::identity());
        clouds.iter().for_each(|cloud| latch(&mut topic, 10.0, cloud.clone()));
        fault(&mut topic, 20.0)
    };
    let at = |stamp| cloud(stamp, "world", &[WALL]);
    assert_eq!(why(&[cloud(1.0, "camera", &[WALL])]), Some(Fault::NotAMap));
    assert_eq!(why(&[MapCloud { is_image: true, ..at(1.0) }]), Some(Fault::NotAMap));
    assert_eq!(why(&[1.0, 1.1, 1.2].map(at)), Some(Fault::StreamEnded));
    assert_eq!(why(&[1.0, 4.0, 7.0].map(at)), None, "a history of maps");
}

#[test]
fn the_scenario_can_say_which_it_is() {
    let mut sensor = topic(Some(false));
    send_latched(&mut sensor, 10.0, &[WALL]);
    assert_eq!([10.1, 20.0].map(|now| fault(&mut sensor, now)), [None, Some(Fault::Silent)]);

    let mut map = topic(Some(true));
    assert_eq!(fault(&mut map, 1.0), Some(Fault::Silent));
    for tenth in 20..30 {
        let now = f64::from(tenth) / 10.0;
        latch(&mut map, now, MapCloud { is_image: true, ..cloud(now, "world", &[WALL]) });
        assert_eq!(fault(&mut map, now), None);
    }
    assert_eq!(fault(&mut map, 100.0), None);
    assert!(knows(&mut map, WALL));
}

#[test]
fn a_map_waits_for_its_frame_and_moves_with_it() {
    let mut topic = topic(None);
    latch(&mut topic, 10.0, cloud(1.0, "map", &[WALL]));
    let unconnected = FrameError::Unconnected { frame: "map".into(), target: "world".into() };
    assert_eq!(fault(&mut topic, 50.0), Some(unconnected.into()));
    for (now, shift) in [(51.0, 1.0), (53.0, 1.5)] {
        topic.frames_mut().insert("map", "world", Some(now), Pose::translation(0.0, shift, 0.0));
        assert_eq!(topic.update(now), [0]);
        assert!(knows(&mut topic, [1.0, -shift as f32, 1.0]));
    }
    assert!(topic.update(60.0).is_empty() && topic.faults(60.0).next().is_none());
}

#[test]
fn a_newer_map_that_cannot_be_used_blinds_and_erases_nothing() {
    let mut topic = topic(Some(true));
    latch(&mut topic, 1.0, cloud(1.0, "world", &[WALL]));
    topic.receive_map(0, 2.0, Err(DecodeError::MissingField("x")));
    assert_eq!(fault(&mut topic, 9.0), Some(DecodeError::MissingField("x").into()));
    let solid = (0..1 << 21).map(|i| [i & 127, i >> 7 & 127, 9 + (i >> 14)]);
    let solid: Vec<_> = solid.map(|cube| cube.map(|index| (index as f32 + 0.5) * 0.03)).collect();
    latch(&mut topic, 10.0, cloud(10.0, "world", &solid));
    assert_eq!(fault(&mut topic, 19.0), Some(Fault::MapTooLarge));
    assert!(knows(&mut topic, WALL));
    latch(&mut topic, 20.0, cloud(20.0, "world", &[DOOR]));
    assert_eq!(fault(&mut topic, 20.0), None);
}

#[test]
fn a_maps_origin_is_a_point_and_its_floor_is_not() {
    let fields = [("x", 0), ("y", 4), ("z", 8)];
    let fields = &fields.map(|(name, offset)| PointField { name, offset, datatype: 7 });
    let data = &[0.0, 0.0, 0.0, 1.0, 0.0, -1.0].map(f32::to_le_bytes).concat();
    let (is_bigendian, point_step, row_step) = (false, 12, 24);
    let cloud =
        PointCloud { width: 2, height: 1, fields, is_bigendian, point_step, row_step, data };
    let mut topic = topic(Some(true));
    topic.frames_mut().insert("world", "map", None, Pose::translation(0.0, 0.0, 1.0));
    latch(&mut topic, 1.0, cloud.decode_map(0.0, "map").unwrap());
    assert!(knows(&mut topic, [0.0, 0.0, 1.0]) && !knows(&mut topic, [1.0, 0.0, 0.0]));
}
