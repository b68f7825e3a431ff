//! What several warnings need to know or to say about a point.

use sidestep_control::Vector;
use sidestep_geometry::{Course, CourseShape};
use sidestep_pilot::Fence;

/// The points that the vehicle is to come to rest at.
pub fn goal_points(course: &Course) -> Vec<Vector> {
    match &course.shape {
        CourseShape::Setpoints { points, .. } => points.clone(),
        CourseShape::Curve(path) if path.is_closed() || path.is_moving() => Vec::new(),
        CourseShape::Curve(path) => vec![path.point(path.domain().1, 0.0)],
    }
}

/// Formats a point (m) as a scenario writes it, rounded to the centimetre.
pub fn show(point: &Vector) -> String {
    // Adding zero turns -0 into 0.
    let [x, y, z] = [point.x, point.y, point.z].map(|value| (value * 100.0).round() / 100.0 + 0.0);
    format!("[{x}, {y}, {z}]")
}

/// How far `point` is beyond the fence along an axis, in m.
pub(super) fn beyond(fence: &Fence, point: &Vector) -> f64 {
    (fence.min - point).max().max((point - fence.max).max())
}
