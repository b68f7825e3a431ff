//! Where the vehicle is sent but may not be: outside the fence, out of range, on the floor, or at
//! an obstacle.

use sidestep_control::{Obstacle, Vector};
use sidestep_geometry::{Body, CLOSED_SHARE_MAX, CourseShape, Path, PathSpec, Shape};
use sidestep_pilot::{Pad, Plan, StartRoom};

use super::points::{beyond, goal_points, show};
use super::start;
use super::subject::Subject;
use crate::crowding::Stance;
use crate::error::Problem;
use crate::{Flight, Model, VEHICLE_RADIUS};

/// The points along a curve that are looked at.
const SAMPLES: usize = 1000;
/// The times at which a moving curve is looked at.
const INSTANTS: usize = 50;

pub(super) fn problems(subject: &Subject<'_>) -> Vec<Problem> {
    let points = path_points(subject);
    let mut problems = Vec::from_iter(start::problem(subject));
    problems.extend(outside_fence(subject, &points));
    problems.extend(out_of_range(subject, &points));
    problems.extend(on_floor(subject, &points));
    problems.extend(mostly_obstructed(subject).or_else(|| blocked_goal(subject)));
    problems.extend(closed_waypoints(subject));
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

/// Whether an obstacle stays for good within the safety distance of `point`.
pub(super) fn is_closed(subject: &Subject<'_>, point: &Vector) -> bool {
    subject.fixed.iter().any(|body| closes(subject, body, point))
}

fn closes(subject: &Subject<'_>, body: &Body, point: &Vector) -> bool {
    body.velocity == Vector::zeros()
        && body.after(0.0).nearest(point, subject.flight.settings.distance).is_some()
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

/// Warns of a path that is mostly inside obstacles. One that only passes through them is normal.
fn mostly_obstructed(subject: &Subject<'_>) -> Option<Problem> {
    let share = subject.flight.closed_share(subject.fixed);
    let cause = format!(
        "{:.0} % of the path is inside an obstacle or within the safety distance of one, for good",
        (100.0 * share).floor()
    );
    let problem = subject.problem(&subject.values["path"], cause);
    (share > CLOSED_SHARE_MAX)
        .then(|| problem.fix("with over half closed, a flight is `incomplete`"))
}

fn blocked_goal(subject: &Subject<'_>) -> Option<Problem> {
    let Flight { course, settings, .. } = subject.flight;
    let mut goals = goal_points(course);
    let landing = goals.pop_if(|end| Plan::lands_at(settings, end));
    let (goal, pad) = match goals.iter().find(|goal| is_closed(subject, goal)) {
        Some(goal) => (goal, None),
        None => (landing.as_ref()?, Pad::under(&settings.pads, &landing?)),
    };
    let is_in_the_way = |body| closes(subject, body, goal) && !pad.is_some_and(|pad| pad.is(body));
    let index = subject.scenario.bodies().position(is_in_the_way)?;
    let cause = format!(
        "the goal {} is inside `obstacles.{index}` or within the safety distance of it",
        show(goal)
    );
    let Body { shape, position, .. } = &subject.scenario.obstacles[index].body;
    let is_on_a_box = matches!(shape, Shape::Box { size } if goal.z > position.z + 0.49 * size.z);
    let fix = match Pad::under(&settings.pads, goal).filter(|_| pad.is_none()) {
        Some(_) => format!(
            "only a path's end is landed on, and only on a pad that is at least {:.2} m wide",
            2.0 * StartRoom::new(settings, 0.0).drift
        ),
        None if is_on_a_box => "to land on that box, give it `pad: true`".into(),
        None => "the vehicle stops short of it".into(),
    };
    Some(subject.problem(&subject.values["path"], cause).fix(fix))
}

/// Warns of waypoints that obstacles keep the vehicle from. The end of an open path has its own
/// warning, and a waypoint at the start may be on a pad, so both are left out.
fn closed_waypoints(subject: &Subject<'_>) -> Option<Problem> {
    const NAMED_MAX: usize = 10;
    let Flight { spec: PathSpec::Waypoints { points, closed }, start, settings, .. } =
        subject.flight
    else {
        return None;
    };
    let on_the_way = (1..).zip(&points[..points.len() - usize::from(!closed)]);
    let is_start = |point: &Vector| (point - start).norm() < settings.distance;
    let missed = on_the_way.filter(|(_, point)| !is_start(point) && is_closed(subject, point));
    let missed: Vec<_> = missed.collect();
    let named =
        missed.iter().take(NAMED_MAX).map(|(number, at)| format!("{number} at {}", show(at)));
    let more = (missed.len() > NAMED_MAX).then(|| format!("and {} more", missed.len() - NAMED_MAX));
    let cause = format!(
        "the vehicle will miss each waypoint that is inside an obstacle or within the safety \
         distance of one: {}",
        named.chain(more).collect::<Vec<_>>().join(", ")
    );
    (!missed.is_empty()).then(|| subject.problem(&subject.values["path"], cause))
}

pub(super) fn other_vehicles<'a>(subject: &Subject<'a>) -> Option<Problem> {
    let flight = subject.flight;
    let apart = flight.settings.distance + VEHICLE_RADIUS;
    let near = |a: &Vector, b: &Vector| (a - b).norm() < apart;
    let stance = |flight: &'a Flight| {
        Stance::new(&flight.start, &flight.settings, &subject.scenario.simulation)
    };
    let (own, end) = (stance(flight), goal_points(&flight.course).pop());
    let mut earlier = subject.scenario.flights.iter().take_while(|other| other.name != flight.name);
    earlier.find_map(|other| {
        let (key, verb, apart) = match end.zip(goal_points(&other.course).pop()) {
            _ if own.is_crowded_by_vehicle(&stance(other).position()) => {
                ("start", "starts", own.clearance + VEHICLE_RADIUS)
            }
            Some((own, others)) if near(&own.xy().push(0.0), &others.xy().push(0.0)) => {
                ("path", "lands", apart)
            }
            _ => return None,
        };
        let cause = format!("it {verb} less than {apart:.2} m from where {} does", other.name);
        Some(subject.problem(&subject.values[key], cause))
    })
}
