//! `paths.jsonl`: the path as it is drawn, anew whenever it changes or has moved.

use serde::{Deserialize, Serialize};
use sidestep_control::Vector;
use sidestep_geometry::{Course, CourseShape};

const POINTS_MAX: usize = 4000;

/// In m, in the world frame.
pub type Point = [f64; 3];

/// A vehicle's path from `time` on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outline {
    #[serde(rename = "t")]
    pub time: f64,
    pub vehicle: String,
    /// Whether the points are separate goals, and not the corners of a line.
    pub setpoints: bool,
    pub points: Vec<Point>,
}

impl Outline {
    /// `course` as it is at `path_time`, which is `time` on the vehicle's clock. Both in s.
    pub fn new(vehicle: &str, time: f64, course: &Course, path_time: f64) -> Self {
        let (setpoints, points) = match &course.shape {
            CourseShape::Curve(path) => (false, thinned(&path.outline(path_time), POINTS_MAX)),
            CourseShape::Setpoints { points, .. } => (true, thinned(points, POINTS_MAX)),
        };
        Self { time, vehicle: vehicle.into(), setpoints, points }
    }
}

/// At most `count_max` of `points`, evenly spread, the first and last among them. Rounded to 0.1 mm.
pub fn thinned(points: &[Vector], count_max: usize) -> Vec<Point> {
    let count = points.len().min(count_max);
    (0..count)
        .map(|index| points[index * (points.len() - 1) / (count - 1).max(1)])
        .filter(|point| point.iter().all(|coordinate| coordinate.is_finite()))
        .map(|point| point.map(|coordinate| (coordinate * 1e4).round() / 1e4).into())
        .collect()
}
