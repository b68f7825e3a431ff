//! The keys of a live source of obstacles.

use sidestep_perception::{Source, SourceKind};

use super::kinds::{REACH, TIME_MAX, number, typed};
use super::obstacle::solids;
use crate::schema::{Key, Kind};

#[rustfmt::skip]
pub(super) fn source() -> Kind {
    let default = Source::new("", SourceKind::Cloud);
    let common = [
        Key::required("topic", Kind::Text, "Where its messages arrive."),
        Key::optional("timeout", number(0.01, 60.0, "s"), "After this long without a usable message the vehicle is blind.").or(default.timeout),
    ];
    let memory = [
        Key::optional("range", number(0.1, 100.0, "m"), "Farther points are not remembered.").or(default.range),
        Key::optional("voxel", number(0.005, 1.0, "m"), "The edge of the cubes that points are remembered in.").or(default.voxel),
        Key::optional("memory", number(0.01, TIME_MAX, "s"), "How long a point is remembered after it was last seen.").or(default.memory),
        Key::optional("own_radius", number(0.0, 1.0, "m"), "Points this near to the vehicle's centre are the vehicle.").or(default.own_radius),
        Key::optional("floor", number(-REACH, REACH, "m"), "Points below this height are the floor.").or(default.floor),
    ];
    let cloud = [
        Key::optional("map", Kind::Flag, "Whether each cloud is a whole map, which is kept until the next. Without it, a latched cloud that stands alone is one."),
        Key::optional("drop_lone", Kind::Flag, "Whether lone returns are dropped. Without it, those of a dense sensor are."),
    ];
    let scan = [Key::optional("open_space", Kind::Flag, "Whether a Multi-ranger that measures nothing in any direction counts as working.").or(default.open_space)];
    let shape = [Key::required("shape", Kind::Tagged(typed(solids(&[], &[]))), "The body's form, centred on its pose.")];
    Kind::Tagged(typed(vec![
        ("cloud", [&common[..], &memory, &cloud].concat()),
        ("scan", [&common[..], &memory, &scan].concat()),
        ("tracked", [&common[..], &shape].concat()),
    ]))
}
