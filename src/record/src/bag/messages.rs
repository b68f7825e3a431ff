//! A record's rows, paths, obstacles and events as ROS 2 messages.

use std::collections::BTreeMap;

use nalgebra::Quaternion;
use sidestep_control::{Attitude, Vector};
use sidestep_geometry::{Shape, Sketch};

use super::cdr::Cdr;
use crate::RecordError;
use crate::drawing::{Form, Obstacle, Part};
use crate::manifest::Manifest;
use crate::outline::{self, Outline};
use crate::record::{Item, Record};
use crate::row::Row;

const WORLD: &str = "world";

/// One message, and where and when it is published.
pub struct Message {
    /// In ns.
    pub stamp: u64,
    pub topic: String,
    /// The type, as `package/Name`.
    pub kind: &'static str,
    pub content: Cdr,
}

/// Hands `send` all of a record, in the order of time.
///
/// The topics are under `/record`, so that playing a bag commands no running vehicle.
pub fn send_all(
    record: &Record,
    mut send: impl FnMut(Message) -> Result<(), RecordError>,
) -> Result<(), RecordError> {
    let Manifest { vehicles, obstacles, .. } = &record.manifest;
    let mut queue = Queue::default();
    for (index, obstacle) in obstacles.iter().enumerate() {
        let (stamp, frame) = (stamp(record.start()), obstacle_frame(index));
        let cloud = cloud(stamp, &frame, obstacle);
        queue.add(stamp, format!("/record/{frame}"), "sensor_msgs/PointCloud2", cloud);
    }
    for vehicle in vehicles {
        for entry in record.events_of(vehicle) {
            let text = Cdr::new().string(&entry.event.to_string());
            queue.add(stamp(entry.time), topic(&vehicle.name, "events"), "std_msgs/String", text);
        }
    }
    // Of each vehicle: how many rows are to come, and the stamp that none of them is before.
    let mut coming: Vec<_> = record.extents().map(|extent| (extent.rows, 0)).collect();
    record.replay(|index, item| {
        let name = &vehicles[index].name;
        match item {
            Item::Outline(outline) => {
                queue.add(stamp(outline.time), topic(name, "path"), "nav_msgs/Path", path(outline));
            }
            Item::Row(row) => {
                // The obstacles move by the first vehicle's clock.
                queue.add_row(name, row, if index == 0 { obstacles } else { &[] });
                coming[index] = (coming[index].0.saturating_sub(1), stamp(row.time));
            }
        }
        let reached = coming.iter().filter(|&&(rows, _)| rows > 0).map(|&(_, stamp)| stamp).min();
        reached.map_or(Ok(()), |stamp| queue.take_until(stamp).try_for_each(&mut send))
    })?;
    queue.take_until(u64::MAX).try_for_each(send)
}

/// Messages that wait until no earlier one can come.
#[derive(Default)]
struct Queue {
    /// By stamp, and then in the order in which they came.
    waiting: BTreeMap<(u64, usize), Message>,
    added: usize,
}

impl Queue {
    fn add(&mut self, stamp: u64, topic: String, kind: &'static str, content: Cdr) {
        self.waiting.insert((stamp, self.added), Message { stamp, topic, kind, content });
        self.added += 1;
    }

    fn add_row(&mut self, name: &str, row: &Row, obstacles: &[Obstacle]) {
        let stamp = stamp(row.time);
        self.add(stamp, "/tf".into(), "tf2_msgs/TFMessage", transforms(name, row, obstacles));
        self.add(stamp, topic(name, "odom"), "nav_msgs/Odometry", odometry(name, row));
        if row.thrust.is_finite() {
            let wrench = Cdr::new().header(stamp, name).f64s(&[0.0, 0.0, row.thrust]);
            let wrench = wrench.f64s(row.torque.as_slice());
            self.add(stamp, topic(name, "wrench"), "geometry_msgs/WrenchStamped", wrench);
        }
        let figures = [("clearance", row.clearance), ("path_error", row.path_error)];
        for (leaf, value) in figures.into_iter().filter(|(_, value)| value.is_finite()) {
            self.add(stamp, topic(name, leaf), "std_msgs/Float64", Cdr::new().f64s(&[value]));
        }
    }

    fn take_until(&mut self, stamp: u64) -> impl Iterator<Item = Message> {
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

fn transforms(vehicle: &str, row: &Row, obstacles: &[Obstacle]) -> Cdr {
    let transform = |message: Cdr, child: &str, position: &Vector, attitude: &Quaternion<f64>| {
        message.header(stamp(row.time), WORLD).string(child).pose(position, attitude)
    };
    let own = transform(Cdr::new().u32(1 + obstacles.len()), vehicle, &row.position, &row.attitude);
    obstacles.iter().enumerate().fold(own, |message, (index, obstacle)| {
        let moved = Vector::from(obstacle.velocity) * row.path_time;
        let position = Vector::from(obstacle.position) + moved;
        transform(message, &obstacle_frame(index), &position, &Quaternion::identity())
    })
}

/// The twist is in the body frame, as the message asks.
fn odometry(vehicle: &str, row: &Row) -> Cdr {
    const NO_COVARIANCE: [f64; 36] = [0.0; 36];
    let velocity = Attitude::new_normalize(row.attitude).inverse() * row.velocity;
    let message = Cdr::new().header(stamp(row.time), WORLD).string(vehicle);
    let message = message.pose(&row.position, &row.attitude).f64s(&NO_COVARIANCE);
    message.f64s(velocity.as_slice()).f64s(row.body_rates.as_slice()).f64s(&NO_COVARIANCE)
}

fn path(outline: &Outline) -> Cdr {
    let stamp = stamp(outline.time);
    let message = Cdr::new().header(stamp, WORLD).u32(outline.points.len());
    outline.points.iter().fold(message, |message, &point| {
        message.header(stamp, WORLD).pose(&point.into(), &Quaternion::identity())
    })
}

/// Points on an obstacle's surface, in its own frame.
fn cloud(stamp: u64, frame: &str, obstacle: &Obstacle) -> Cdr {
    const FLOAT32: u8 = 7;
    const POINT_SIZE: usize = 12;
    const SPACING: f64 = 0.02; // m
    const SAMPLES_MAX: usize = 30_000;
    let surface = |shape: Shape| outline::thinned(&shape.sample(SPACING), SAMPLES_MAX);
    let points = match obstacle.form {
        Form::Sphere { radius } => surface(Shape::Sphere { radius }),
        Form::Box { size } => surface(Shape::Box { size: size.into() }),
        Form::Cylinder { radius, height } => surface(Shape::Cylinder { radius, height }),
        Form::Cloud { ref points, ref parts } => {
            let dots = Sketch::new(parts.iter().map(Part::solid), 0, SAMPLES_MAX, |_| 1, |_| 0.0);
            [points.clone(), outline::thinned(&dots.points, SAMPLES_MAX)].concat()
        }
    };
    let mut message = Cdr::new().header(stamp, frame).u32(1).u32(points.len()).u32(3);
    for (name, offset) in [("x", 0), ("y", 4), ("z", 8)] {
        message = message.string(name).u32(offset).u8(FLOAT32).u32(1);
    }
    let (big_endian, dense, size) = (0, 1, POINT_SIZE * points.len());
    let message = message.u8(big_endian).u32(POINT_SIZE).u32(size).u32(size);
    points.iter().flatten().fold(message, |message, &value| message.f32(value)).u8(dense)
}
