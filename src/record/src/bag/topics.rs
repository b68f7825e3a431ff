//! A record's rows, paths, obstacles and events as ROS 2 messages.

use std::collections::BTreeMap;

use nalgebra::Quaternion;
use sidestep_control::{Attitude, Vector};
use sidestep_geometry::{Shape, Sketch};

use super::msg::{self, Header, Message};
use crate::RecordError;
use crate::drawing::{DrawnObstacle, DrawnShape, DrawnSolid};
use crate::manifest::Manifest;
use crate::outline::{self, Outline};
use crate::record::{Item, Record};
use crate::row::Row;

const WORLD: &str = "world";

/// An encoded message, and where and when it is published.
pub struct BagMessage {
    /// In ns.
    pub stamp: u64,
    pub topic: String,
    /// The type, as `package/Name`.
    pub type_name: &'static str,
    pub cdr: Vec<u8>,
}

/// Calls `send` with each message of a record, in the order of time.
///
/// The topics are under `/record`, so that playing a bag commands no running vehicle.
pub fn send_all(
    record: &Record,
    mut send: impl FnMut(BagMessage) -> Result<(), RecordError>,
) -> Result<(), RecordError> {
    let Manifest { vehicles, obstacles, .. } = &record.manifest;
    let mut queue = Queue::default();
    for (index, obstacle) in obstacles.iter().enumerate() {
        let (stamp, frame) = (stamp(record.start()), obstacle_frame(index));
        let cloud = cloud(stamp, &frame, obstacle);
        queue.add(stamp, format!("/record/{frame}"), &cloud);
    }
    for vehicle in vehicles {
        for entry in record.events_of(vehicle) {
            queue.add(stamp(entry.time), topic(&vehicle.name, "events"), &entry.event.to_string());
        }
    }
    let mut progress: Vec<_> = record
        .extents()
        .map(|extent| ReplayProgress { rows_left: extent.rows, stamp: 0 })
        .collect();
    record.replay(|index, item| {
        let name = &vehicles[index].name;
        match item {
            Item::Outline(outline) => {
                queue.add(stamp(outline.time), topic(name, "path"), &path(outline));
            }
            Item::Row(row) => {
                // The obstacles move by the first vehicle's clock.
                queue.add_row(name, row, if index == 0 { obstacles } else { &[] });
                let rows_left = progress[index].rows_left.saturating_sub(1);
                progress[index] = ReplayProgress { rows_left, stamp: stamp(row.time) };
            }
        }
        let unfinished = progress.iter().filter(|vehicle| vehicle.rows_left > 0);
        let reached = unfinished.map(|vehicle| vehicle.stamp).min();
        reached.map_or(Ok(()), |stamp| queue.take_until(stamp).try_for_each(&mut send))
    })?;
    queue.take_until(u64::MAX).try_for_each(send)
}

/// How far the replay has got through one vehicle's rows.
struct ReplayProgress {
    rows_left: usize,
    /// The last row's stamp, in ns. No later row has an earlier one.
    stamp: u64,
}

/// Messages that wait until no earlier one can come.
#[derive(Default)]
struct Queue {
    /// By stamp, and then in the order in which they came.
    waiting: BTreeMap<(u64, usize), BagMessage>,
    added: usize,
}

impl Queue {
    fn add<M: Message>(&mut self, stamp: u64, topic: String, message: &M) {
        let message = BagMessage { stamp, topic, type_name: M::TYPE, cdr: message.to_cdr() };
        self.waiting.insert((stamp, self.added), message);
        self.added += 1;
    }

    fn add_row(&mut self, name: &str, row: &Row, obstacles: &[DrawnObstacle]) {
        let stamp = stamp(row.time);
        self.add(stamp, "/tf".into(), &transforms(name, row, obstacles));
        self.add(stamp, topic(name, "odom"), &odometry(name, row));
        if row.thrust.is_finite() {
            let wrench = msg::WrenchStamped {
                header: Header::new(stamp, name),
                force: [0.0, 0.0, row.thrust],
                torque: row.torque.into(),
            };
            self.add(stamp, topic(name, "wrench"), &wrench);
        }
        let figures = [("clearance", row.clearance), ("path_error", row.path_error)];
        for (leaf, value) in figures.into_iter().filter(|(_, value)| value.is_finite()) {
            self.add(stamp, topic(name, leaf), &value);
        }
    }

    fn take_until(&mut self, stamp: u64) -> impl Iterator<Item = BagMessage> {
        self.waiting.extract_if(..=(stamp, usize::MAX), |_, _| true).map(|(_, message)| message)
    }
}

fn topic(vehicle: &str, leaf: &str) -> String {
    format!("/record/{vehicle}/{leaf}")
}

/// From s to ns. A record's times are whole microseconds.
fn stamp(time: f64) -> u64 {
    ((time * 1e6).round() as u64).saturating_mul(1000)
}

fn obstacle_frame(index: usize) -> String {
    format!("obstacle_{index}")
}

fn pose(position: Vector, attitude: Quaternion<f64>) -> msg::Pose {
    msg::Pose { position: position.into(), orientation: attitude.coords.into() }
}

fn transforms(vehicle: &str, row: &Row, obstacles: &[DrawnObstacle]) -> msg::TfMessage<'static> {
    let header = Header::new(stamp(row.time), WORLD);
    let stamped =
        |child_frame_id, transform| msg::TransformStamped { header, child_frame_id, transform };
    let mut transforms = vec![stamped(vehicle.to_owned(), pose(row.position, row.attitude))];
    for (index, obstacle) in obstacles.iter().enumerate() {
        let moved = Vector::from(obstacle.velocity) * row.path_time;
        let position = Vector::from(obstacle.position) + moved;
        transforms.push(stamped(obstacle_frame(index), pose(position, Quaternion::identity())));
    }
    msg::TfMessage { transforms }
}

/// The twist is in the body frame, as `nav_msgs/Odometry` specifies.
fn odometry<'a>(vehicle: &'a str, row: &Row) -> msg::Odometry<'a> {
    let velocity = Attitude::new_normalize(row.attitude).inverse() * row.velocity;
    msg::Odometry {
        header: Header::new(stamp(row.time), WORLD),
        child_frame_id: vehicle,
        pose: pose(row.position, row.attitude),
        pose_covariance: Default::default(),
        linear: velocity.into(),
        angular: row.body_rates.into(),
        twist_covariance: Default::default(),
    }
}

fn path(outline: &Outline) -> msg::Path<'static> {
    let header = Header::new(stamp(outline.time), WORLD);
    let poses = outline.points.iter().map(|&point| pose(point.into(), Quaternion::identity()));
    msg::Path { header, poses: poses.map(|pose| msg::PoseStamped { header, pose }).collect() }
}

/// Points on an obstacle's surface, in its own frame.
fn cloud<'a>(stamp: u64, frame: &'a str, obstacle: &DrawnObstacle) -> msg::PointCloud2<'a> {
    const FLOAT32: u8 = 7;
    const POINT_SIZE: u32 = 12;
    const SPACING: f64 = 0.02; // m
    const SAMPLES_MAX: usize = 30_000;
    let surface = |shape: Shape| outline::thinned(&shape.sample(SPACING), SAMPLES_MAX);
    let points = match obstacle.form {
        DrawnShape::Sphere { radius } => surface(Shape::Sphere { radius }),
        DrawnShape::Box { size } => surface(Shape::Box { size: size.into() }),
        DrawnShape::Cylinder { radius, height } => surface(Shape::Cylinder { radius, height }),
        DrawnShape::Cloud { ref points, ref parts } => {
            let dots =
                Sketch::new(parts.iter().map(DrawnSolid::solid), 0, SAMPLES_MAX, |_| 1, |_| 0.0);
            [points.clone(), outline::thinned(&dots.points, SAMPLES_MAX)].concat()
        }
    };
    let field = |name, offset| msg::PointField { name, offset, datatype: FLOAT32, count: 1 };
    let width = points.len() as u32;
    msg::PointCloud2 {
        header: Header::new(stamp, frame),
        height: 1,
        width,
        fields: vec![field("x", 0), field("y", 4), field("z", 8)],
        is_bigendian: false,
        point_step: POINT_SIZE,
        row_step: POINT_SIZE * width,
        data: points.iter().flatten().flat_map(|&value| (value as f32).to_le_bytes()).collect(),
        is_dense: true,
    }
}
