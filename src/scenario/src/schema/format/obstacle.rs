//! The keys of an obstacle.

use super::{Key, Kind, REACH, TIME_MAX, angle, number, point, tuple, typed, velocity};

/// Each solid's keys, between those that a use of it adds.
#[rustfmt::skip]
pub(super) fn solids(before: &[Key], after: &[Key]) -> Vec<(&'static str, Vec<Key>)> {
    let length = || number(0.0, REACH, "m");
    let radius = || Key::required("radius", length(), "From the middle to the surface.");
    let solids = [
        ("sphere", vec![radius()]),
        ("box", vec![Key::required("size", tuple(3, length()), "The full lengths along x, y and z.")]),
        ("cylinder", vec![radius(), Key::required("height", length(), "From bottom to top. It stands upright.")]),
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
    let cloud = [
        Key::required("file", Kind::Text, "PCD, PLY, XYZ or CSV, relative to the scenario."),
        Key::optional("position", point(), "Where the file's origin is put.").or([0, 0, 0]),
        Key::optional("rotation", tuple(3, angle()), "Roll, pitch and yaw, about the world's x, y and z in that order.").or([0, 0, 0]),
        Key::optional("scale", number(1e-6, 1e6, ""), "Metres in one of the file's units.").or(1),
        Key::optional("floor", number(-REACH, REACH, "m"), "Points below this height in the world are the floor, and are dropped."),
    ];
    let mut variants = solids(&[Key::required("center", point(), "Its middle.")], &common);
    variants.push(("cloud", [&cloud[..], &common].concat()));
    Kind::Tagged(typed(variants))
}
