//! The keys of an obstacle.

use super::kinds::{REACH, TIME_MAX, angle, choice, list, number, point, tuple, typed, velocity};
use crate::schema::{Key, Kind};
use crate::sdf::read::RESOURCES_MAX;

/// The keys of each type of solid, with `before` and `after` added around them.
#[rustfmt::skip]
pub(super) fn solids(before: &[Key], after: &[Key]) -> Vec<(&'static str, Vec<Key>)> {
    let length = || number(0.0, REACH, "m");
    let radius = || Key::required("radius", length(), "From the middle to the surface.");
    let solids = [
        ("sphere", vec![radius()]),
        ("box", vec![Key::required("size", tuple(3, length()), "The full lengths along x, y and z.")]),
        ("cylinder", vec![radius(), Key::required("height", length(), "From bottom to top, along z.")]),
    ];
    solids.map(|(name, keys)| (name, [before, &keys, after].concat())).into()
}

#[rustfmt::skip]
pub(super) fn obstacle() -> Kind {
    let common = [
        Key::optional("velocity", velocity(), "It moves from the start of the follow phase.").or([0, 0, 0]),
        Key::optional("sensed", Kind::Flag, "Whether only the simulated depth sensor tells the pilot of it.").or(false),
        Key::optional("appears", number(0.0, TIME_MAX, "s"), "When it comes into being, from the start of the follow phase."),
    ];
    let file = |about| Key::required("file", Kind::Text, about);
    let position = || Key::optional("position", point(), "Where the file's origin is put.").or([0, 0, 0]);
    let rotation = || Key::optional("rotation", tuple(3, angle()), "Roll, pitch and yaw, about the world's x, y and z in that order.").or([0, 0, 0]);
    let scale = || Key::optional("scale", number(1e-6, 1e6, ""), "Metres in one of the file's units.").or(1);
    let floor = || Key::optional("floor", number(-REACH, REACH, "m"), "What lies wholly below this height in the world is the floor, and is dropped.");
    let cloud = [file("PCD, PLY, XYZ or CSV, relative to the scenario."), position(), rotation(), scale(), floor()];
    let mesh = [file("STL, OBJ, PLY or OFF, relative to the scenario."), position(), rotation(), scale(), floor()];
    let map = [
        file("Nav2's YAML or OctoMap's `.bt`, relative to the scenario."),
        Key::optional("image", Kind::Text, "A Nav2 map's image, relative to the scenario. By default, the one that its YAML names."),
        Key::optional("height", number(0.001, REACH, "m"), "How high a Nav2 map's cells stand. By default, 10 m."),
        Key::optional("unknown", choice(&["occupied", "free"]), "What unknown cells count as. By default, `occupied` in a Nav2 map and `free` in an OctoMap."),
        position(),
        rotation(),
        floor(),
    ];
    let resource = vec![
        Key::required("uri", Kind::Text, "As the world writes it."),
        Key::optional("from", Kind::Text, "The file in which it stands, relative to the scenario. By default, any."),
        file("The file or the model's folder that it stands for, relative to the scenario."),
    ];
    let world = [
        file("A Gazebo world or model, `.sdf` or `.world`, relative to the scenario."),
        position(),
        rotation(),
        floor(),
        Key::optional("visuals", Kind::Flag, "Whether a link that has no collision is avoided by its visuals.").or(false),
        Key::optional("ignore", list(RESOURCES_MAX, Kind::Text), "Models, links and actors to leave out, by name, and includes by name or URI."),
        Key::optional("resources", list(RESOURCES_MAX, Kind::Map(resource)), "The files that URIs stand for, in place of a search."),
    ];
    let mut variants = solids(&[Key::required("center", point(), "Its middle.")], &[]);
    for (_, keys) in variants.iter_mut().filter(|(name, _)| *name != "sphere") {
        keys.push(rotation());
    }
    for (_, keys) in variants.iter_mut().filter(|(name, _)| *name == "box") {
        keys.push(Key::optional("pad", Kind::Flag, "Whether its top may be started from and landed on.").or(false));
    }
    variants.extend([("cloud", cloud.into()), ("mesh", mesh.into()), ("map", map.into()), ("world", world.into())]);
    variants.iter_mut().for_each(|(_, keys)| keys.extend(common.clone()));
    Kind::Tagged(typed(variants))
}
