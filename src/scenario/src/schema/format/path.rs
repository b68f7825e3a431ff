//! The keys of a path.

use super::{Key, Kind, TIME_MAX, Tagged, list, number, point, tuple, typed};

#[rustfmt::skip]
pub(super) fn path() -> Kind {
    let speed = || Key::optional("speed", number(0.01, 20.0, "m/s"), "The speed to fly at.").or(0.3);
    let points = || Key::required("points", list(100_000, point()), "In the order of flight.");
    let axis = |name| Key::required(name, Kind::Text, "An expression in s and t, in m.");
    let range = Key::optional("s", tuple(2, number(-1e6, 1e6, "")), "The first and the last value of s.");
    let variants = vec![
        ("parametric", vec![axis("x"), axis("y"), axis("z"), range.or([0.0, std::f64::consts::TAU]), speed()]),
        ("waypoints", vec![
            points(),
            Key::optional("closed", Kind::Flag, "Whether the last point leads back to the first.").or(false),
            speed(),
        ]),
        ("trajectory", vec![
            Key::required("file", Kind::Text, "A polynomial CSV of Crazyswarm2's, relative to the scenario."),
            Key::optional("position", point(), "Added to every point.").or([0, 0, 0]),
            speed(),
        ]),
        ("setpoints", vec![
            points(),
            Key::optional("hold", number(0.0, TIME_MAX, "s"), "The time for each setpoint.").or(5),
            speed(),
        ]),
    ];
    Kind::Tagged(Tagged { first_is_default: true, ..typed(variants) })
}
