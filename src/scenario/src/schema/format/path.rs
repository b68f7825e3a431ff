//! The keys of a path.

use super::kinds::{TIME_MAX, choice, list, number, point, tuple, typed};
use crate::schema::{Key, Kind, Tagged};

#[rustfmt::skip]
pub(super) fn path() -> Kind {
    let speed = || Key::optional("speed", number(0.01, 20.0, "m/s"), "The speed to fly at.").or(0.3);
    let points = || Key::optional("points", list(100_000, point()), "In the order of flight. Required, unless there is a `file`.");
    let table = || Key::optional("file", Kind::Text, "A table of x, y and z in place of `points`, relative to the scenario.");
    let id = || Key::optional("id", Kind::Text, "Whose rows to fly, where the file has several vehicles in a column `id`.");
    let position = || Key::optional("position", point(), "Added to every point.").or([0, 0, 0]);
    let timed = |about| Key::optional("timed", Kind::Flag, about).or(false);
    let axis = |name| Key::required(name, Kind::Text, "An expression in s and t, in m.");
    let range = Key::optional("s", tuple(2, number(-1e6, 1e6, "")), "The first and the last value of s.");
    let variants = vec![
        ("parametric", vec![axis("x"), axis("y"), axis("z"), range.or([0.0, std::f64::consts::TAU]), speed()]),
        ("waypoints", vec![
            points(), table(), id(), position(),
            Key::optional("closed", Kind::Flag, "Whether the last point leads back to the first.").or(false),
            timed("Whether to be at each point at its time, in the file's column `t`."),
            speed(),
        ]),
        ("trajectory", vec![
            Key::required("file", Kind::Text, "A polynomial CSV of Crazyswarm2's, relative to the scenario."),
            position(),
            timed("Whether to keep the file's timing, pauses and yaw."),
            speed(),
        ]),
        ("setpoints", vec![
            points(), table(), id(), position(),
            Key::optional("hold", number(0.0, TIME_MAX, "s"), "The time for each setpoint.").or(5),
            speed(),
        ]),
        ("commanded", vec![
            Key::optional("speed", number(0.01, 20.0, "m/s"), "The most speed that `cmd_vel` is flown at.").or(0.3),
            Key::optional("frame", choice(&["body", "world"]), "The axes of a command that names no frame.").or("body"),
            Key::optional("timeout", number(0.05, 5.0, "s"), "After this long without a command, the vehicle hovers.").or(0.5),
            Key::optional("height", number(0.3, 30.0, "m"), "How high over its start the vehicle climbs before it obeys.").or(0.5),
        ]),
    ];
    Kind::Tagged(Tagged { first_is_default: true, ..typed(variants) })
}
