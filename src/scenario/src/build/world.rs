//! Gazebo worlds, from their files.

use std::sync::Arc;

use sidestep_control::Vector;
use sidestep_geometry::{Cloud, Shape, Solid};

use super::placement::{floor, rotation};
use crate::error::Problem;
use crate::files::Files;
use crate::reading::FileTally;
use crate::schema::{Data, Value};
use crate::sdf::read::{self, LoadedWorld, Resource, WorldRequest, shown};

/// A collision that lies wholly below this height is the ground, in m.
const GROUND: f64 = 0.01;

pub fn shape(values: &mut Value, files: &mut Files) -> Result<(Shape, FileTally), Problem> {
    let file = files.find(&mut values["file"])?;
    let given = |entry: &Value| Resource {
        uri: entry["uri"].text().into(),
        from: entry["from"].given().map(|from| files.path(from.text())),
        file: files.path(entry["file"].text()),
    };
    let request = WorldRequest {
        file: &file,
        ignore: values["ignore"].items().iter().map(Value::text).collect(),
        visuals: values["visuals"].flag(),
        resources: values["resources"].items().iter().map(given).collect(),
    };
    let place = values["file"].place;
    let found = read::read(&request).map_err(|problem| Problem { place, ..problem })?;
    refuse_unused(values, &found)?;
    let LoadedWorld { collisions, mut notes, resources, .. } = found;
    set_resources(&resources, &mut values["resources"], files);

    let (rotation, height) = (rotation(values), values["position"].vector().z);
    let top = |solid: &Solid| {
        let [_, highest] = solid.bounds();
        highest.z
    };
    let mut solids = Vec::new();
    for mut collision in collisions {
        let is_own_floor = collision.is_plane && collision.solids.iter().all(|it| top(it) < GROUND);
        collision.solids.iter_mut().for_each(|it| *it = it.moved(&rotation, &Vector::zeros()));
        match (collision.solids.iter().all(|it| top(it) + height < GROUND), is_own_floor) {
            (true, _) => {}
            (false, true) => notes.has_moved_floor = true,
            (false, false) => solids.append(&mut collision.solids),
        }
    }
    let floor = floor(values);
    solids.retain(|solid| top(solid) >= floor);
    let tally =
        FileTally { triangles: solids.len(), notes: Some(notes.into()), ..FileTally::default() };
    Ok((Shape::Cloud(Arc::new(Cloud::of_solids(solids))), tally))
}

/// Refuses a name in `ignore` or a URI in `resources` that the world does not have.
fn refuse_unused(values: &Value, found: &LoadedWorld) -> Result<(), Problem> {
    let names = values["ignore"].items().iter().filter(|name| !found.ignored.contains(name.text()));
    // An entry with `from` was written into a record. It may be unused, if the record is flown
    // again with a longer `ignore`.
    let entries = values["resources"].items().iter().filter(|it| it["from"].given().is_none());
    let is_unused = |uri: &&Value| found.resources.iter().all(|used| used.uri != uri.text());
    match names.chain(entries.map(|entry| &entry["uri"]).filter(is_unused)).next() {
        Some(name) => Err(name
            .problem(format!("the world has no {}", shown(name.text())))
            .fix("write a URI as the world does, and a nested model as `outer::inner`")),
        None => Ok(()),
    }
}

/// Sets the key `resources`, which is `list`, to a record's copies of the files that the world
/// used. The record then loads without Gazebo's resource path.
fn set_resources(resources: &[Resource], list: &mut Value, files: &mut Files) {
    let place = list.place;
    let text = |text: Option<String>| Value { place, data: text.map_or(Data::Unset, Data::Text) };
    let entry = |Resource { uri, from, file }: &Resource| {
        let from = from.as_ref().map(|from| files.name_in_record(from));
        let keys = [
            ("uri", Some(uri.clone())),
            ("from", from),
            ("file", Some(files.name_in_record(file))),
        ];
        Value { place, data: Data::Map(keys.map(|(key, value)| (key, text(value))).into()) }
    };
    list.data = if resources.is_empty() {
        Data::Unset
    } else {
        Data::List(resources.iter().map(entry).collect())
    };
}
