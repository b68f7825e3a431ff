//! Where the vehicle is sent but may not be: outside the fence, out of range, on the floor, or at
//! an obstacle.

use sidestep_control::Vector;
use sidestep_geometry::{Course, CourseShape, Path};
use sidestep_pilot::Fence;

use super::Subject;
use crate::error::Problem;
use crate::{Model, VEHICLE_RADIUS};

/// The points along a curve that are looked at.
const SAMPLES: usize = 1000;
/// The times at which a moving curve is looked at.
const INSTANTS: usize = 50;

pub(super) fn problems(subject: &Subject<'_>) -> Vec<Problem> {
    let points = path_points(subject);
    let mut problems = Vec::from_iter(start(subject));
    problems.extend(outside_fence(subject, &points));
    problems.extend(out_of_range(subject, &points));
    problems.extend(on_floor(subject, &points));
    problems.extend(buried(subject, &points).or_else(|| blocked_goal(subject)));
    problems.extend(other_vehicles(subject));
    problems
}

fn path_points(subject: &Subject<'_>) -> Vec<Vector> {
    match &subject.flight.course.shape {
        CourseShape::Setpoints { points, .. } => points.clone(),
        CourseShape::Curve(path) if path.is_moving() => {
            let time = |instant| subject.flight.horizon() * instant as f64 / INSTANTS as f64;
            (0..=INSTANTS).flat_map(|instant| samples(path, time(instant), SAMPLES / 10)).collect()
        }
        CourseShape::Curve(path) => samples(path, 0.0, SAMPLES).collect(),
    }
}

fn samples(path: &Path, time: f64, count: usize) -> impl Iterator<Item = Vector> {
    let (from, to) = path.domain();
    (0..=count).map(move |index| path.point(from + (to - from) * index as f64 / count as f64, time))
}

/// The points that the vehicle is to come to rest at.
fn goals(course: &Course) -> Vec<Vector> {
    match &course.shape {
        CourseShape::Setpoints { points, .. } => points.clone(),
        CourseShape::Curve(path) if path.is_closed() || path.is_moving() => Vec::new(),
        CourseShape::Curve(path) => vec![path.point(path.domain().1, 0.0)],
    }
}

/// A point, in m, as a scenario has it, to the centimetre.
pub fn show(point: &Vector) -> String {
    // Adding zero turns -0 into 0.
    let [x, y, z] = [point.x, point.y, point.z].map(|value| (value * 100.0).round() / 100.0 + 0.0);
    format!("[{x}, {y}, {z}]")
}

/// How far `point` is beyond the fence along an axis, in m.
fn beyond(fence: &Fence, point: &Vector) -> f64 {
    (fence.min - point).max().max((point - fence.max).max())
}

/// The index of an obstacle that stays for good within the safety distance of `point`.
fn fixed_obstacle_at(subject: &Subject<'_>, point: &Vector) -> Option<usize> {
    subject.scenario.bodies().position(|body| {
        body.velocity == Vector::zeros()
            && body.after(0.0).distance(point) < subject.flight.settings.distance
    })
}

fn start(subject: &Subject<'_>) -> Option<Problem> {
    let (start, settings) = (&subject.flight.start, &subject.flight.settings);
    let near = subject.scenario.obstacles.iter().position(|obstacle| {
        obstacle.is_there(0.0) && obstacle.body.after(0.0).distance(start) < settings.distance
    });
    // A fence may begin above the floor: the vehicle takes off into it.
    let outside = |fence: Fence| beyond(&fence, &start.xy().push(start.z.max(fence.min.z))) > 0.0;
    let fault = match near {
        Some(index) => format!("within the safety distance of `obstacles.{index}`"),
        None if settings.fence.is_some_and(outside) => "outside the fence".into(),
        None => return None,
    };
    let cause = format!("the start, {}, is {fault}", show(start));
    Some(subject.problem(&subject.values["start"], cause).fix("choose another `start`"))
}

fn outside_fence(subject: &Subject<'_>, points: &[Vector]) -> Option<Problem> {
    const ROUNDING: f64 = 1e-6; // m
    let fence = subject.flight.settings.fence?;
    let point = points.iter().max_by(|a, b| beyond(&fence, a).total_cmp(&beyond(&fence, b)))?;
    let excess = beyond(&fence, point);
    let cause = format!("the path is {excess:.3} m outside the fence at {}", show(point));
    (excess > ROUNDING).then(|| subject.problem(&subject.values["path"], cause))
}

fn out_of_range(subject: &Subject<'_>, points: &[Vector]) -> Option<Problem> {
    /// In m. The firmware reports each coordinate as 16 bits of mm.
    const RANGE: f64 = 32.0;
    if subject.scenario.simulation.model == Model::Ideal {
        return None;
    }
    let on_path = points.iter().map(|point| ("path", point));
    let mut places = on_path.chain([("start", &subject.flight.start)]);
    let (key, point) = places.find(|(_, point)| point.amax() > RANGE)?;
    let cause = format!(
        "the {key} reaches {}, and a Crazyflie reports no coordinate beyond {RANGE} m",
        show(point)
    );
    Some(subject.problem(&subject.values[key], cause).fix("move the flight nearer to the origin"))
}

fn on_floor(subject: &Subject<'_>, points: &[Vector]) -> Option<Problem> {
    let lowest = points.iter().min_by(|a, b| a.z.total_cmp(&b.z)).filter(|point| point.z <= 0.0)?;
    let path = &subject.values["path"];
    let fix = match path["type"].text() {
        "trajectory" => "lift it, as with `position: [0, 0, 1]`",
        _ => "z is up, and the vehicle takes off and lands by itself",
    };
    let cause = format!("the path is on or below the floor at {}", show(lowest));
    Some(subject.problem(path, cause).fix(fix))
}

/// A curve may well run through an obstacle, but little is left of one that mostly does.
fn buried(subject: &Subject<'_>, points: &[Vector]) -> Option<Problem> {
    let CourseShape::Curve(_) = subject.flight.course.shape else { return None };
    let inside = points.iter().filter(|point| fixed_obstacle_at(subject, point).is_some()).count();
    let cause = format!(
        "{} % of the path is inside an obstacle or within the safety distance of one, for good",
        100 * inside / points.len()
    );
    (3 * inside > 2 * points.len()).then(|| subject.problem(&subject.values["path"], cause))
}

fn blocked_goal(subject: &Subject<'_>) -> Option<Problem> {
    goals(&subject.flight.course).iter().find_map(|goal| {
        let index = fixed_obstacle_at(subject, goal)?;
        let cause = format!(
            "the goal {} is inside `obstacles.{index}` or within the safety distance of it",
            show(goal)
        );
        Some(subject.problem(&subject.values["path"], cause).fix("the vehicle stops short of it"))
    })
}

fn other_vehicles(subject: &Subject<'_>) -> Option<Problem> {
    let flight = subject.flight;
    let apart = flight.settings.distance + VEHICLE_RADIUS;
    let near = |a: &Vector, b: &Vector| (a - b).norm() < apart;
    let end = goals(&flight.course).pop();
    let mut earlier = subject.scenario.flights.iter().take_while(|other| other.name != flight.name);
    earlier.find_map(|other| {
        let (key, verb) = match end.zip(goals(&other.course).pop()) {
            _ if near(&flight.start, &other.start) => ("start", "starts"),
            Some((own, others)) if near(&own.xy().push(0.0), &others.xy().push(0.0)) => {
                ("path", "lands")
            }
            _ => return None,
        };
        let cause = format!("it {verb} less than {apart:.2} m from where {} does", other.name);
        Some(subject.problem(&subject.values[key], cause))
    })
}
