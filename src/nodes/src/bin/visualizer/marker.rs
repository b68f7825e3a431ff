//! Markers, with the fields filled in that RViz insists on.

use r2r::std_msgs::msg::ColorRGBA;
use r2r::visualization_msgs::msg::Marker;
use sidestep_control::{Attitude, Vector};
use sidestep_nodes::convert;

/// Red, green, blue and opacity, each from 0 to 1.
pub type Color = [f32; 4];

/// r2r gives each of a message's constants a type of its own. This gathers those in use.
#[derive(Clone, Copy)]
pub enum MarkerType {
    Arrow = Marker::ARROW as isize,
    Cube = Marker::CUBE as isize,
    Cylinder = Marker::CYLINDER as isize,
    LineList = Marker::LINE_LIST as isize,
    LineStrip = Marker::LINE_STRIP as isize,
    Points = Marker::POINTS as isize,
    Sphere = Marker::SPHERE as isize,
    SphereList = Marker::SPHERE_LIST as isize,
    TextViewFacing = Marker::TEXT_VIEW_FACING as isize,
    TriangleList = Marker::TRIANGLE_LIST as isize,
}

/// `scale` and `position` are in m.
pub fn solid(
    name: &str,
    kind: MarkerType,
    position: &Vector,
    scale: Vector,
    color: Color,
) -> Marker {
    let [r, g, b, a] = color;
    Marker {
        ns: name.to_owned(),
        type_: kind as i32,
        pose: convert::pose(position, &Attitude::identity()),
        scale: convert::vector3(&scale),
        color: ColorRGBA { r, g, b, a },
        ..Marker::default()
    }
}

/// A marker that is made of `points`, each `width` m across.
pub fn through(
    name: &str,
    kind: MarkerType,
    points: impl IntoIterator<Item = Vector>,
    width: f64,
    color: Color,
) -> Marker {
    let points = points.into_iter().map(|point| convert::point(&point)).collect();
    Marker { points, ..solid(name, kind, &Vector::zeros(), Vector::repeat(width), color) }
}

/// Takes a marker off the screen.
pub fn deletion(name: &str, id: i32) -> Marker {
    Marker { ns: name.to_owned(), id, action: Marker::DELETE as i32, ..Marker::default() }
}
