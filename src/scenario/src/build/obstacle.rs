//! Obstacles.

use std::sync::Arc;

use sidestep_control::Attitude;
use sidestep_geometry::{Body, Cloud, Epoch, Shape};

use crate::error::Problem;
use crate::files::Files;
use crate::schema::Value;
use crate::{Obstacle, cloud};

/// An obstacle and, for a cloud, the number of points in its file. `distance` is the safety
/// distance, in m.
pub fn obstacle(
    values: &mut Value,
    distance: f64,
    files: &mut Files,
) -> Result<(Obstacle, usize), Problem> {
    let (shape, position, count) = if values["type"].text() == "cloud" {
        let file = files.find(&mut values["file"])?;
        let mut points = cloud::read(&file).map_err(|error| {
            values["file"].problem(format!("cannot read `{}`: {error}", file.display()))
        })?;
        let [roll, pitch, yaw] = values["rotation"].numbers();
        let rotation = Attitude::from_euler_angles(roll, pitch, yaw).to_rotation_matrix();
        let placement = rotation.matrix() * values["scale"].number();
        points.iter_mut().for_each(|point| *point = placement * *point);
        let (count, position) = (points.len(), values["position"].vector());
        if let Some(floor) = values["floor"].given().map(Value::number) {
            points.retain(|point| position.z + point.z >= floor);
        }
        let cloud = Cloud::new(points, Cloud::tolerance_for(distance));
        (Shape::Cloud(Arc::new(cloud)), position, count)
    } else {
        (solid(values), values["center"].vector(), 0)
    };
    let body =
        Body { shape, position, velocity: values["velocity"].vector(), epoch: Epoch::PathStart };
    let appears = values["appears"].given().map(Value::number);
    Ok((Obstacle { body, sensed: values["sensed"].flag(), appears }, count))
}

pub fn solid(values: &Value) -> Shape {
    match values["type"].text() {
        "sphere" => Shape::Sphere { radius: values["radius"].number() },
        "box" => Shape::Box { size: values["size"].vector() },
        _ => {
            Shape::Cylinder { radius: values["radius"].number(), height: values["height"].number() }
        }
    }
}
