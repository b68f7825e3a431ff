//! `paths.jsonl`: the path as it is drawn and judged, anew whenever it changes or has moved.

use serde::{Deserialize, Serialize};
use sidestep_control::Vector;
use sidestep_geometry::{Body, Course, CourseShape, PathSpec, Stations};
use sidestep_scenario::{Flight, Scenario};

use crate::row::Row;

const POINTS_MAX: usize = 4000;
/// How far an outline may deviate from a path that was sent in flight, in m. A planner sends
/// several paths a second, so their outlines are written with few points.
const SENT_TOLERANCE: f64 = 0.001;
/// How often a moving path is drawn anew, in s.
const PERIOD: f64 = 0.2;
/// Up to this speed a tracked body counts as standing still, since tracking is noisy. In m/s.
const STILL: f64 = 0.02;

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
    /// The scenario's waypoints. Only the first outline of a path has them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub waypoints: Vec<Point>,
    /// The parts that lie within the safety distance of an obstacle that stands still. Each
    /// has its start and its end, as shares of the path's length.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub obstructed: Vec<[f64; 2]>,
}

impl Outline {
    /// The places at which the flight is judged: the setpoints, or evenly spaced points along the
    /// line. `count` fixes the number of the latter.
    pub fn stations(&self, count: Option<usize>) -> Stations {
        let points: Vec<Vector> = self.points.iter().map(|&point| point.into()).collect();
        if self.setpoints {
            Stations { points, cell: 0.0 }
        } else {
            Stations::along(&points, count)
        }
    }
}

/// Draws one vehicle's outlines as its flight goes.
pub struct Outliner {
    pub vehicle: String,
    pub course: Course,
    /// Whether `course` has replaced the scenario's.
    is_sent: bool,
    waypoints: Vec<Point>,
    /// The safety distance, in m.
    distance: f64,
    /// The scenario's obstacles that stand still.
    listed: Vec<Body>,
    /// The still obstacles that the pilot last reported. `None` once an outline has used them.
    reported: Option<Vec<Body>>,
    /// The last outline that was drawn of `course`.
    drawn: Option<Outline>,
    /// The path time at which it was drawn, in s.
    drawn_at: f64,
}

impl Outliner {
    pub fn new(scenario: &Scenario, flight: &Flight) -> Self {
        Self::among(scenario.fixed_bodies(), flight)
    }

    /// `listed` are the obstacles that stand still.
    pub fn among(listed: Vec<Body>, flight: &Flight) -> Self {
        let waypoints = match &flight.spec {
            PathSpec::Waypoints { points, .. } => thinned(points, points.len()),
            _ => Vec::new(),
        };
        Self {
            vehicle: flight.name.clone(),
            course: flight.course.clone(),
            is_sent: false,
            waypoints,
            distance: flight.settings.distance,
            listed,
            reported: None,
            drawn: None,
            drawn_at: 0.0,
        }
    }

    pub fn set_course(&mut self, course: Course) {
        (self.course, self.waypoints, self.drawn) = (course, Vec::new(), None);
        self.is_sent = true;
    }

    /// Sets the obstacles that the pilot knows of now, including those from live sources.
    pub fn set_surroundings(&mut self, mut bodies: Vec<Body>) {
        bodies.retain(|body| body.velocity.norm() <= STILL);
        self.reported = Some(bodies);
    }

    /// Returns a new outline if the path, or what obstructs it, has changed by the time of `row`.
    pub fn update(&mut self, row: &Row) -> Option<&Outline> {
        let moves = matches!(&self.course.shape, CourseShape::Curve(path) if path.is_moving());
        let is_stale = moves && (row.path_time - self.drawn_at).abs() >= PERIOD;
        let reported = self.reported.take();
        let holds = |last: &Outline| {
            reported.as_ref().is_none_or(|bodies| self.obstructed(last, bodies) == last.obstructed)
        };
        if !is_stale && self.drawn.as_ref().is_some_and(holds) {
            return None;
        }
        let mut outline = self.draw(row);
        outline.obstructed = self.obstructed(&outline, &reported.unwrap_or_default());
        self.drawn_at = row.path_time;
        Some(self.drawn.insert(outline))
    }

    /// The outline at the time of `row`, without its obstructed parts.
    fn draw(&mut self, row: &Row) -> Outline {
        let (setpoints, points) = match &self.course.shape {
            CourseShape::Curve(path) if self.is_sent && !path.is_moving() => {
                (false, thinned(&simplified(&path.outline(0.0), SENT_TOLERANCE), POINTS_MAX))
            }
            CourseShape::Curve(path) => (false, thinned(&path.outline(row.path_time), POINTS_MAX)),
            CourseShape::Setpoints { points, .. } => (true, thinned(points, points.len())),
        };
        Outline {
            time: row.time,
            vehicle: self.vehicle.clone(),
            setpoints,
            points,
            waypoints: std::mem::take(&mut self.waypoints),
            obstructed: Vec::new(),
        }
    }

    /// The parts of `outline` that the listed obstacles or the `reported` ones obstruct.
    fn obstructed(&self, outline: &Outline, reported: &[Body]) -> Vec<[f64; 2]> {
        let (stations, bodies) = (outline.stations(None), self.listed.iter().chain(reported));
        let share = |index: usize| index as f64 / stations.points.len() as f64;
        let parts = runs(stations.obstructed(bodies, self.distance)).into_iter();
        parts.map(|[first, last]| [share(first), share(last + 1)]).collect()
    }
}

/// The first and the last index of each run of `flags` that are set.
pub fn runs(flags: impl Iterator<Item = bool>) -> Vec<[usize; 2]> {
    let mut runs: Vec<[usize; 2]> = Vec::new();
    for (index, _) in flags.enumerate().filter(|&(_, is_set)| is_set) {
        match runs.last_mut() {
            Some([_, last]) if *last + 1 == index => *last = index,
            _ => runs.push([index, index]),
        }
    }
    runs
}

/// Simplifies a line by the method of Ramer, Douglas and Peucker. None of `points` is farther than
/// `tolerance` (m) from the result.
pub fn simplified(points: &[Vector], tolerance: f64) -> Vec<Vector> {
    let Some(&first) = points.first() else { return Vec::new() };
    let (mut kept, mut from) = (vec![first], 0);
    let mut ahead = Vec::from_iter(Some(points.len() - 1).filter(|&last| last > 0));
    while let Some(&to) = ahead.last() {
        let chord = points[to] - points[from];
        let distance = |index: usize| {
            let offset = points[index] - points[from];
            let share = offset.dot(&chord) / chord.norm_squared().max(f64::MIN_POSITIVE);
            (index, (offset - chord * share.clamp(0.0, 1.0)).norm())
        };
        match (from + 1..to).map(distance).max_by(|one, other| one.1.total_cmp(&other.1)) {
            Some((farthest, distance)) if distance > tolerance => ahead.push(farthest),
            _ => {
                kept.push(points[to]);
                from = to;
                ahead.pop();
            }
        }
    }
    kept
}

/// At most `count_max` of `points`, evenly spread, the first and last among them. Rounded to 0.1 mm.
pub fn thinned(points: &[Vector], count_max: usize) -> Vec<Point> {
    let count = points.len().min(count_max);
    (0..count)
        .map(|index| points[index * (points.len() - 1) / (count - 1).max(1)])
        .filter(|point| point.iter().all(|coordinate| coordinate.is_finite()))
        .map(rounded)
        .collect()
}

/// Rounds a point to 0.1 mm.
pub fn rounded(point: Vector) -> Point {
    point.map(|coordinate| (coordinate * 1e4).round() / 1e4).into()
}
