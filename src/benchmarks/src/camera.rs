//! A depth camera's messages, and the aggregator's work on one.

use sidestep_control::Vector;
use sidestep_perception::{
    Aggregator, Measurement, PointCloud, PointField, Pose, Reading, Source, SourceKind,
};

/// x, y, z and four bytes of padding, as most drivers send.
const POINT_STEP: u32 = 16;
const FIELDS: [PointField<'static>; 3] = [
    PointField { name: "x", offset: 0, datatype: 7 },
    PointField { name: "y", offset: 4, datatype: 7 },
    PointField { name: "z", offset: 8, datatype: 7 },
];

/// The `data` of a `PointCloud2`.
pub fn message(points: impl IntoIterator<Item = [f32; 3]>) -> Vec<u8> {
    points.into_iter().flat_map(|[x, y, z]| [x, y, z, 0.0]).flat_map(f32::to_le_bytes).collect()
}

/// An aggregator with one camera, which has the default settings.
pub fn aggregator() -> Aggregator {
    Aggregator::new("world", &[Source::new("points", SourceKind::Cloud)])
}

/// All that the node does between receiving `data`, taken from `position` (m) at `time` (s), and
/// publishing. Gives the number of balls that it would publish.
pub fn take_in(aggregator: &mut Aggregator, time: f64, position: Vector, data: &[u8]) -> usize {
    let cloud = PointCloud {
        width: data.len() as u32 / POINT_STEP,
        height: 1,
        fields: &FIELDS,
        is_bigendian: false,
        point_step: POINT_STEP,
        row_step: data.len() as u32,
        data,
    };
    let reading = |rays| Reading {
        stamp: time,
        frame: "camera".into(),
        measurement: Measurement::Rays(rays),
    };
    aggregator.frames_mut().insert("world", "camera", Some(time), Pose::from(position));
    aggregator.locate_vehicle(time, position);
    aggregator.receive(0, cloud.decode().map(reading));
    aggregator.update(time);
    assert_eq!(aggregator.faults(time).next(), None);
    let centers = aggregator.bodies().into_iter().flat_map(|body| body.shape.sample(0.0));
    let rounded: Vec<[f32; 3]> = centers.map(|center| center.cast().into()).collect();
    std::hint::black_box(rounded).len()
}
