//! A record's rows, paths, obstacles and events as ROS 2 messages.

use nalgebra::Quaternion;
use sidestep_control::{Attitude, Vector};
use sidestep_geometry::{Shape, Sketch};

use super::cdr::Cdr;
use crate::drawing::{Form, Obstacle, Part};
use crate::outline::{self, Outline};
use crate::record::Record;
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

/// All of a record, in the order of time.
///
/// The topics are under `/record`, so that playing a bag commands no running vehicle.
pub fn messages(record: &Record) -> Vec<Message> {
    let mut all = Vec::new();
    let mut add = |stamp, topic: String, kind, content| {
        all.push(Message { stamp, topic, kind, content });
    };
    for (index, obstacle) in record.manifest.obstacles.iter().enumerate() {
        let (stamp, frame) = (stamp(record.start()), obstacle_frame(index));
        let cloud = cloud(stamp, &frame, obstacle);
        add(stamp, format!("/record/{frame}"), "sensor_msgs/PointCloud2", cloud);
    }
    for (index, (vehicle, rows)) in record.tracks().enumerate() {
        let name = &vehicle.name;
        let topic = |leaf| format!("/record/{name}/{leaf}");
        // The obstacles move by the first vehicle's clock.
        let obstacles = if index == 0 { &record.manifest.obstacles[..] } else { &[] };
        for row in rows {
            let stamp = stamp(row.time);
            add(stamp, "/tf".into(), "tf2_msgs/TFMessage", transforms(name, row, obstacles));
            add(stamp, topic("odom"), "nav_msgs/Odometry", odometry(name, row));
            if row.thrust.is_finite() {
                let wrench = Cdr::new().header(stamp, name).f64s(&[0.0, 0.0, row.thrust]);
                let wrench = wrench.f64s(row.torque.as_slice());
                add(stamp, topic("wrench"), "geometry_msgs/WrenchStamped", wrench);
            }
            let figures = [("clearance", row.clearance), ("path_error", row.path_error)];
            for (leaf, value) in figures.into_iter().filter(|(_, value)| value.is_finite()) {
                add(stamp, topic(leaf), "std_msgs/Float64", Cdr::new().f64s(&[value]));
            }
        }
        for outline in record.outlines.iter().filter(|outline| outline.vehicle == *name) {
            add(stamp(outline.time), topic("path"), "nav_msgs/Path", path(outline));
        }
        for entry in record.events_of(vehicle) {
            let text = Cdr::new().string(&entry.event.to_string());
            add(stamp(entry.time), topic("events"), "std_msgs/String", text);
        }
    }
    all.sort_by_key(|message| message.stamp);
    all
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
