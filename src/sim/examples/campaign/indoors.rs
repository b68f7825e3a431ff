//! What rooms, mazes and traps have in common: a fence, fixed walls, and points to fly to.

use sidestep_control::Vector;
use sidestep_geometry::{Body, Shape};

use crate::draw::{Draw, list, lists, rounded};
use crate::obstacles::line;

/// The least that a door or a lane leaves free on each side beyond the berth, in m. The pilot's
/// margin peaks at 0.16 m on the worst link.
pub const PASSAGE_SPARE: f64 = 0.2;
/// What a start and a goal leave free beyond the berth, in m: enough to take off on any link.
pub const STANDING_SPARE: f64 = 0.24;

/// A fenced course. All lengths are in m.
pub struct Indoors {
    /// The fence's least and greatest corner.
    pub fence: [Vector; 2],
    pub bodies: Vec<Body>,
    /// The first is above the start.
    pub points: Vec<Vector>,
    /// Whether a path leads through the points. If not, all but the first are setpoints.
    pub is_path: bool,
}

/// The width of a door or a lane, in m. `berth` is the safety distance plus the position's error.
pub fn passage(draw: &mut Draw, berth: f64) -> f64 {
    rounded(2.0 * (berth + draw.between(PASSAGE_SPARE, 0.45)))
}

/// The height of a point to fly to, in m.
pub fn flight_height(draw: &mut Draw) -> f64 {
    draw.between(0.7, 1.5)
}

/// The fence's height, in m.
pub fn ceiling(draw: &mut Draw) -> f64 {
    draw.between(2.2, 3.0)
}

/// The box between two opposite corners.
pub fn block(corner: Vector, opposite: Vector) -> Body {
    let [corner, opposite] = [corner, opposite].map(|point| point.map(rounded));
    let size = (opposite - corner).abs().map(rounded);
    Body::fixed(Shape::Box { size }, (corner + opposite).map(|twice| rounded(twice) / 2.0))
}

impl Indoors {
    /// The scenario's lines for all of it. `speed` is in m/s, and the safety `distance` in m.
    pub fn yaml(&self, draw: &mut Draw, speed: f64, distance: f64) -> String {
        let [min, max] = self.fence.map(|corner| list(&corner.map(rounded)));
        let first = self.points[0];
        let start = if draw.chance(0.2) { first } else { first.xy().push(0.0) };
        let path = if self.is_path {
            format!("waypoints, points: [{}]", lists(&self.points))
        } else {
            format!("setpoints, points: [{}], hold: 2", lists(&self.points[1..]))
        };
        format!(
            "safety: {{distance: {distance}, fence: {{min: {min}, max: {max}}}}}\n\
             path: {{type: {path}, speed: {speed}}}\nstart: {}\nobstacles:\n{}",
            list(&start),
            self.bodies.iter().map(line).collect::<String>(),
        )
    }
}
