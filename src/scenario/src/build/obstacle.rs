//! Obstacles, and live sources of them.

use std::sync::Arc;

use sidestep_control::Attitude;
use sidestep_geometry::{Body, Cloud, Epoch, Shape};
use sidestep_perception::{Source, SourceKind};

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

pub fn sources(list: &Value) -> Result<Vec<Source>, Problem> {
    let mut sources: Vec<Source> = Vec::new();
    for values in list.items() {
        let (value, source) = (&values["topic"], source(values));
        let topic = &source.topic;
        if !is_topic(topic) {
            let fix = "use words of letters, digits and underscores, with `/` between them";
            return Err(value.problem(format!("`{topic}` cannot be a ROS 2 topic")).fix(fix));
        }
        if sources.iter().any(|other| other.topic == *topic) {
            return Err(value.problem(format!("two sources have the topic `{topic}`")));
        }
        sources.push(source);
    }
    Ok(sources)
}

fn source(values: &Value) -> Source {
    let (topic, timeout) = (values["topic"].text().to_owned(), values["timeout"].number());
    let kind = match values["type"].text() {
        "cloud" => SourceKind::Cloud,
        "scan" => SourceKind::Scan,
        _ => {
            let kind = SourceKind::Tracked(solid(&values["shape"]));
            return Source { timeout, ..Source::new(topic, kind) };
        }
    };
    Source {
        open_space: kind == SourceKind::Scan && values["open_space"].flag(),
        topic,
        kind,
        timeout,
        range: values["range"].number(),
        voxel: values["voxel"].number(),
        memory: values["memory"].number(),
        own_radius: values["own_radius"].number(),
        floor: values["floor"].number(),
    }
}

fn is_topic(name: &str) -> bool {
    let words = name.strip_prefix("~/").or(name.strip_prefix('/')).unwrap_or(name);
    words.split('/').all(|word| {
        word.starts_with(|c: char| !c.is_ascii_digit())
            && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    })
}

fn solid(values: &Value) -> Shape {
    match values["type"].text() {
        "sphere" => Shape::Sphere { radius: values["radius"].number() },
        "box" => Shape::Box { size: values["size"].vector() },
        _ => {
            Shape::Cylinder { radius: values["radius"].number(), height: values["height"].number() }
        }
    }
}
