//! Live sources of obstacles.

use sidestep_perception::{DepthSensor, Source, SourceKind};

use super::obstacle::solid;
use crate::error::Problem;
use crate::schema::Value;

/// The farthest that a Multi-ranger measures, in m.
const MULTI_RANGER_RANGE: f64 = 3.49;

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

/// How far the shortest-sighted of a vehicle's sensors sees, in m. A map and a tracked body are
/// known at any distance.
pub fn least_range(sources: &[Source], camera: Option<DepthSensor>) -> Option<f64> {
    let ranges = sources.iter().filter_map(|source| match source.kind {
        SourceKind::Cloud if source.map != Some(true) => Some(source.range),
        SourceKind::Scan => Some(source.range.min(MULTI_RANGER_RANGE)),
        _ => None,
    });
    ranges.chain(camera.map(|camera| camera.range)).reduce(f64::min)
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
    let of_cloud = |key| (kind == SourceKind::Cloud).then(|| values[key].given()).flatten();
    Source {
        map: of_cloud("map").map(Value::flag),
        drop_lone: of_cloud("drop_lone").map(Value::flag),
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

/// Whether there is a `scan` among `sources`, and no cloud that may be a camera's.
pub(super) fn are_scanners(sources: &[Source]) -> bool {
    let is_camera = |source: &Source| source.kind == SourceKind::Cloud && source.map != Some(true);
    sources.iter().any(|source| source.kind == SourceKind::Scan) && !sources.iter().any(is_camera)
}
