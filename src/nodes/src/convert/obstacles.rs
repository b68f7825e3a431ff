//! Obstacles.

use std::sync::Arc;

use r2r::builtin_interfaces::msg::Time;
use sidestep_control::Vector;
use sidestep_geometry::{Body, Cloud, Epoch, Shape};

use super::obstacle_error::{ObstacleError, length};
use super::solids::{solids, solids_message};
use super::{Xyz, point, seconds, vector3};
use crate::msg;

const SPHERE: u8 = msg::Obstacle::SPHERE as u8;
const BOX: u8 = msg::Obstacle::BOX as u8;
const CYLINDER: u8 = msg::Obstacle::CYLINDER as u8;
const CLOUD: u8 = msg::Obstacle::CLOUD as u8;

/// Builds a cloud's or a mesh's index, which takes time. A stamp becomes [`Epoch::VehicleTime`] on the ROS
/// clock: the caller moves it to the vehicle's. A moving body with a zero stamp gets `unstamped`.
pub fn obstacle(message: &msg::Obstacle, unstamped: Epoch) -> Result<Body, ObstacleError> {
    let (position, velocity) = (message.position.vector(), message.velocity.vector());
    if !position.iter().chain(&velocity).all(|number| number.is_finite()) {
        return Err(ObstacleError::Motion);
    }
    let msg::Obstacle { radius, height, size, points, .. } = message;
    let shape = match message.shape {
        SPHERE => Shape::Sphere { radius: length(*radius)? },
        BOX => Shape::Box { size: Vector::new(length(size.x)?, length(size.y)?, length(size.z)?) },
        CYLINDER => Shape::Cylinder { radius: length(*radius)?, height: length(*height)? },
        CLOUD => {
            let (triples, []) = points.as_chunks::<3>() else {
                return Err(ObstacleError::Points(points.len()));
            };
            let centers: Vec<Vector> =
                triples.iter().map(|xyz| xyz.map(f64::from).into()).collect();
            Shape::Cloud(Arc::new(Cloud::from_balls(centers, length(*radius)?)))
        }
        _ => Shape::Cloud(Arc::new(Cloud::of_solids(solids(message)?).inflated(length(*radius)?))),
    };
    let epoch = match seconds(&message.stamp) {
        0.0 if velocity == Vector::zeros() => Epoch::PathStart,
        0.0 => unstamped,
        stamp => Epoch::VehicleTime(stamp),
    };
    Ok(Body { shape, position, velocity, epoch })
}

/// The inverse of [`obstacle`]: [`Epoch::VehicleTime`] is read as a time on the ROS clock.
pub fn obstacle_message(body: &Body) -> msg::Obstacle {
    let stamp = match body.epoch {
        Epoch::PathStart => Time::default(),
        Epoch::VehicleTime(time) => Time { sec: time as i32, nanosec: (time.fract() * 1e9) as u32 },
    };
    let (position, velocity) = (point(&body.position), vector3(&body.velocity));
    let base = msg::Obstacle { position, velocity, stamp, ..Default::default() };
    match body.shape {
        Shape::Sphere { radius } => msg::Obstacle { shape: SPHERE, radius, ..base },
        Shape::Box { size } => msg::Obstacle { shape: BOX, size: vector3(&size), ..base },
        Shape::Cylinder { radius, height } => {
            msg::Obstacle { shape: CYLINDER, radius, height, ..base }
        }
        Shape::Cloud(ref cloud) => {
            if let Some(msg::Obstacle { shape, radius, points, .. }) = solids_message(cloud) {
                return msg::Obstacle { shape, radius, points, ..base };
            }
            // The balls grow by what rounding to f32 moves their centres.
            let mut rounding = 0.0_f64;
            let mut points = Vec::new();
            for center in cloud.centers() {
                let rounded = center.cast::<f32>();
                rounding = rounding.max((rounded.cast::<f64>() - center).norm());
                points.extend(rounded.iter());
            }
            msg::Obstacle { shape: CLOUD, radius: cloud.radius() + rounding, points, ..base }
        }
    }
}
