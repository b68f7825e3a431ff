//! Occupancy maps, from their files.

use std::fmt::Display;
use std::io::{BufRead, Seek};
use std::path::Path;
use std::sync::Arc;

use sidestep_control::{Attitude, Vector};
use sidestep_geometry::{Cloud, Shape};

use super::placement::{floor, rotation};
use crate::error::{Place, Problem};
use crate::files::{self, Files};
use crate::map::nav2::{self, MapYaml};
use crate::map::{self, CellBlock, octomap};
use crate::reading::{self, FileKind, FileTally, Input, Opened};
use crate::schema::{Data, Value};

/// How high a Nav2 map's cells stand when the scenario does not say, in m. It is above a room's
/// ceiling, so that no detour goes over a wall.
const HEIGHT: f64 = 10.0;

/// The cells to avoid, and where their grid is in the map's frame.
struct MapCells {
    blocks: Vec<CellBlock>,
    /// A cell's edges, in m.
    size: Vector,
    /// The corner of cell zero, in m.
    origin: Vector,
    /// About `origin`, in rad.
    yaw: f64,
    tally: FileTally,
}

pub fn shape(values: &mut Value, files: &mut Files) -> Result<(Shape, FileTally), Problem> {
    let file = files.find(&mut values["file"])?;
    let opened = reading::open(&file).map_err(unreadable(&values["file"], &file))?;
    let is_yaml = files::is_yaml(&file.to_string_lossy().to_lowercase());
    let MapCells { mut blocks, size, origin, yaw, tally } = match opened.kind {
        FileKind::OctoMap => octomap_cells(opened, &file, values)?,
        FileKind::Nav2Map => nav2_cells(&file, values, files)?,
        FileKind::Table if is_yaml => nav2_cells(&file, values, files)?,
        other => return Err(unreadable(&values["file"], &file)(other)),
    };
    let turn = Attitude::from_euler_angles(0.0, 0.0, yaw);
    let (rotation, offset) = (rotation(values) * turn, turn.inverse() * origin);
    let corners = |block: &CellBlock| {
        [block.min, block.max]
            .map(|at| offset + Vector::from(at.map(f64::from)).component_mul(&size))
    };
    let (up, floor) = (rotation.inverse() * Vector::z(), floor(values));
    // Blocks below the `floor` are dropped before merging. A floor cell that had been merged into
    // a wall would be kept.
    blocks.retain(|block| {
        let [low, high] = corners(block).map(|corner| corner.component_mul(&up));
        low.sup(&high).sum() > floor + 1e-9
    });
    let blocks = map::merged(blocks).map_err(unreadable(&values["file"], &file))?;
    let cloud = Cloud::of_boxes(blocks.iter().map(corners).collect(), rotation);
    Ok((Shape::Cloud(Arc::new(cloud)), FileTally { boxes: blocks.len(), ..tally }))
}

fn unreadable<E: Display>(name: &Value, file: &Path) -> impl Fn(E) -> Problem + use<E> {
    let (place, file) = (name.place, file.display().to_string());
    move |cause| place.problem(format!("cannot read `{file}`: {cause}"))
}

/// Whether unknown cells are avoided. If the key `unknown` was left out, it is set to `default`, so
/// that the resolved YAML has it.
fn avoids_unknown(unknown: &mut Value, default: &str) -> bool {
    if unknown.given().is_none() {
        unknown.data = Data::Text(default.into());
    }
    unknown.text() == "occupied"
}

fn octomap_cells(
    opened: Opened<impl BufRead + Seek>,
    file: &Path,
    values: &mut Value,
) -> Result<MapCells, Problem> {
    for key in ["height", "image"] {
        if let Some(value) = values[key].given() {
            let cause = format!("`{key}` goes with a Nav2 map, and this is an OctoMap");
            return Err(value.problem(cause).fix("remove it"));
        }
    }
    let is_assumed = values["unknown"].given().is_none();
    let avoid_unknown = avoids_unknown(&mut values["unknown"], "free");
    let tree = Input::new(opened.bytes, opened.length)
        .and_then(|mut input| octomap::read(&mut input, avoid_unknown))
        .map_err(unreadable(&values["file"], file))?;
    let assumed_free = if is_assumed { tree.unknown_share } else { 0.0 };
    Ok(MapCells {
        blocks: tree.blocks,
        size: Vector::repeat(tree.resolution),
        origin: Vector::zeros(),
        yaw: 0.0,
        tally: FileTally { assumed_free, ..FileTally::default() },
    })
}

fn nav2_cells(file: &Path, values: &mut Value, files: &mut Files) -> Result<MapCells, Problem> {
    let text = files::read_text(file).map_err(unreadable(&values["file"], file))?;
    let map_yaml = MapYaml::parse(&text).map_err(|Problem { place, cause, fix }| {
        let cause = match place {
            Place::At { line, .. } => format!("line {line}: {cause}"),
            _ => cause,
        };
        Problem { fix, ..unreadable(&values["file"], file)(cause) }
    })?;
    // A record may rename its copy of the image. Its scenario then has the key `image`, which
    // overrides the name in the map's YAML.
    let image = match values["image"].given() {
        Some(_) => files.find(&mut values["image"])?,
        None => files.find_from(file, &map_yaml.image, &mut values["image"])?,
    };
    if values["height"].given().is_none() {
        values["height"].data = Data::Number(HEIGHT);
    }
    let avoid_unknown = avoids_unknown(&mut values["unknown"], "occupied");
    let grid = reading::open(&image)
        .and_then(nav2::read_image)
        .and_then(|image| map_yaml.grid(&image, avoid_unknown))
        .map_err(unreadable(&values["image"], &image))?;
    let ([x, y, yaw], edge) = (map_yaml.origin, map_yaml.resolution);
    let frees_unknown_grey = avoid_unknown && grid.frees_unknown_grey;
    Ok(MapCells {
        blocks: grid.blocks,
        size: Vector::new(edge, edge, values["height"].number()),
        origin: Vector::new(x, y, 0.0),
        yaw,
        tally: FileTally { frees_unknown_grey, ..FileTally::default() },
    })
}
