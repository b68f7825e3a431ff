//! Obstacles.

use sidestep_geometry::{Body, Epoch, Shape};

use super::placement::rotation;
use super::{map, surface, world};
use crate::Obstacle;
use crate::error::Problem;
use crate::files::Files;
use crate::reading::FileTally;
use crate::schema::Value;

/// An obstacle, and what its file held. `distance` is the safety distance, in m.
pub fn obstacle(
    values: &mut Value,
    distance: f64,
    files: &mut Files,
) -> Result<(Obstacle, FileTally), Problem> {
    let ((shape, tally), place) = match values["type"].text() {
        "cloud" | "mesh" => (surface::shape(values, distance, files)?, "position"),
        "map" => (map::shape(values, files)?, "position"),
        "world" => (world::shape(values, files)?, "position"),
        "sphere" => ((solid(values), FileTally::default()), "center"),
        _ => ((solid(values).turned(rotation(values)), FileTally::default()), "center"),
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

/// The shape of a `sphere`, a `box` or a `cylinder`, before its rotation.
pub fn solid(values: &Value) -> Shape {
    match values["type"].text() {
        "sphere" => Shape::Sphere { radius: values["radius"].number() },
        "box" => Shape::Box { size: values["size"].vector() },
        _ => {
            Shape::Cylinder { radius: values["radius"].number(), height: values["height"].number() }
        }
    }
}
