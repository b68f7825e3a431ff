//! Obstacles.

use sidestep_control::Attitude;
use sidestep_geometry::{Body, Epoch, Shape};

use super::{map, surface, world};
use crate::Obstacle;
use crate::error::Problem;
use crate::files::Files;
use crate::reading::Tally;
use crate::schema::Value;

/// An obstacle, and what its file held. `distance` is the safety distance, in m.
pub fn obstacle(
    values: &mut Value,
    distance: f64,
    files: &mut Files,
) -> Result<(Obstacle, Tally), Problem> {
    let ((shape, tally), place) = match values["type"].text() {
        "cloud" | "mesh" => (surface::shape(values, distance, files)?, "position"),
        "map" => (map::shape(values, files)?, "position"),
        "world" => (world::shape(values, files)?, "position"),
        "sphere" => ((solid(values), Tally::default()), "center"),
        _ => ((solid(values).turned(rotation(values)), Tally::default()), "center"),
    };
    let (position, velocity) = (values[place].vector(), values["velocity"].vector());
    let body = Body { shape, position, velocity, epoch: Epoch::PathStart };
    let appears = values["appears"].given().map(Value::number);
    Ok((
        Obstacle {
            body,
            sensed: values["sensed"].flag(),
            appears,
            is_pad: super::pad::is_pad(values),
        },
        tally,
    ))
}

/// The obstacle's `rotation`.
pub fn rotation(values: &Value) -> Attitude {
    let [roll, pitch, yaw] = values["rotation"].numbers();
    Attitude::from_euler_angles(roll, pitch, yaw)
}

/// The obstacle's `floor` as a height over its `position`, in m. Without one, nothing is below it.
pub fn floor(values: &Value) -> f64 {
    values["floor"].given().map_or(f64::NEG_INFINITY, Value::number) - values["position"].vector().z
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
