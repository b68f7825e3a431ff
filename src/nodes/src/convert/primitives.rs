//! Vectors, rotations and times.

use std::time::Duration;

use nalgebra::Isometry3;
use r2r::builtin_interfaces::msg::Time;
use r2r::geometry_msgs::msg::{Point, Pose, Quaternion, Transform, Vector3};
use r2r::std_msgs::msg::Header;
use sidestep_control::{Attitude, Vector};

/// A message with x, y and z.
pub trait Xyz {
    /// The same three numbers.
    fn vector(&self) -> Vector;
}

impl Xyz for Point {
    fn vector(&self) -> Vector {
        Vector::new(self.x, self.y, self.z)
    }
}

impl Xyz for Vector3 {
    fn vector(&self) -> Vector {
        Vector::new(self.x, self.y, self.z)
    }
}

/// A position as a message.
pub fn point(position: &Vector) -> Point {
    Point { x: position.x, y: position.y, z: position.z }
}

/// A free vector as a message.
pub fn vector3(vector: &Vector) -> Vector3 {
    Vector3 { x: vector.x, y: vector.y, z: vector.z }
}

/// A rotation as a message.
pub fn quaternion(attitude: &Attitude) -> Quaternion {
    Quaternion { x: attitude.i, y: attitude.j, z: attitude.k, w: attitude.w }
}

/// `None` unless the quaternion is finite and has a length.
pub fn attitude(message: &Quaternion) -> Option<Attitude> {
    let raw = nalgebra::Quaternion::new(message.w, message.x, message.y, message.z);
    Attitude::try_new(raw, 1e-6).filter(|_| raw.norm().is_finite())
}

/// A position and a rotation as a message.
pub fn pose(position: &Vector, attitude: &Attitude) -> Pose {
    Pose { position: point(position), orientation: quaternion(attitude) }
}

/// `None` if the quaternion is not a valid rotation.
pub fn transform(message: &Transform) -> Option<Isometry3<f64>> {
    Some(Isometry3::from_parts(message.translation.vector().into(), attitude(&message.rotation)?))
}

/// A stamp in s.
pub fn seconds(stamp: &Time) -> f64 {
    f64::from(stamp.sec) + f64::from(stamp.nanosec) * 1e-9
}

/// The inverse of [`seconds`]. A time before the clock's zero gives zero.
pub fn stamp(seconds: f64) -> Time {
    r2r::Clock::to_builtin_time(&Duration::try_from_secs_f64(seconds).unwrap_or_default())
}

/// A stamp in s, or `now` for a zero stamp, which its publisher has left unset.
pub fn seconds_or(stamp: &Time, now: f64) -> f64 {
    if *stamp == Time::default() { now } else { seconds(stamp) }
}

/// A message is not in the world frame.
#[derive(Debug, thiserror::Error)]
#[error("its frame is `{found}`, not `{world}`: transform it first, or set `world_frame`")]
pub struct ForeignFrame {
    found: String,
    world: String,
}

/// Accepts the `world` frame, and no frame at all.
pub fn check_frame(header: &Header, world: &str) -> Result<(), ForeignFrame> {
    match header.frame_id.trim_start_matches('/') {
        found if found.is_empty() || found == world => Ok(()),
        found => Err(ForeignFrame { found: found.to_owned(), world: world.to_owned() }),
    }
}
