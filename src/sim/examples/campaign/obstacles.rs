//! A random start near a course, and random obstacles on it or near it.

use sidestep_control::Vector;
use sidestep_geometry::{Body, CourseShape, Shape};
use sidestep_pilot::Limits;
use sidestep_scenario::Flight;

use crate::checkpoints::{SPACING, SPARE, along, goals};
use crate::draw::{Draw, list, rounded};

const MOVING_SHARE: f64 = 0.3;
/// Moving obstacles and laps are timed for at most this speed, in m/s. The bends of so small a
/// room hold a faster vehicle back.
const PACE_MAX: f64 = 1.5;
/// The share of courses whose goals a fixed obstacle may cover. Those flights end early.
const COVERED_SHARE: f64 = 0.2;
/// Beyond the safety distance, no obstacle is this near to the vehicle's start, in m. A start on the
/// floor gets what `docs/safety.md` asks for as well, since a refused flight would test nothing.
const ROOM_AT_START: f64 = 0.15;
/// The heights over the floor that have that room, in m: where it stands, and its headroom.
const START_HEIGHTS: [f64; 2] = [0.06, 0.16];
/// Nor is one that moves this near to where the vehicle is when it sets off, in m.
const ROOM_AT_CUE: f64 = 0.3;

/// The scenario's lines for the start, the duration and the obstacles. `distance` is the safety
/// distance plus the position's stated error, in m, and `loss` is the link's. Obstacles move only if
/// they `may_move`.
pub fn start_and_obstacles(
    draw: &mut Draw,
    flight: &Flight,
    distance: f64,
    loss: f64,
    may_move: bool,
) -> String {
    let (course, pace) = (&flight.course, flight.course.speed.min(PACE_MAX));
    let fastest = Limits::new(&flight.settings.airframe).obstacle_speed_max.min(course.speed / 2.0);
    let fastest = if may_move { fastest } else { 0.0 };
    let route = along(course);
    let first = route[0].at(0.0);
    let height = if draw.chance(0.2) { draw.between(0.5, 1.5) } else { 0.0 };
    let aside = Vector::new(draw.between(-0.7, 0.7), draw.between(-0.7, 0.7), 0.0);
    let start = (first + aside).xy().push(height).map(rounded);
    let mut yaml = format!("start: {}\n", list(&start));

    let length = route.len() as f64 * SPACING;
    let mut entries = vec![first];
    let time_to_end = match &course.shape {
        CourseShape::Curve(path) if path.is_closed() => {
            yaml += &format!("duration: {}\n", (2.0 * length / pace + 10.0).ceil());
            // A lap may begin wherever the vehicle comes up to it.
            let climb = (0..=4).map(|step| start.xy().push(0.4 * f64::from(step)));
            entries.extend(climb.map(|point| path.point(path.closest(&point, 0.0), 0.0)));
            length / pace
        }
        CourseShape::Curve(_) => length / pace,
        CourseShape::Setpoints { points, hold } => hold * points.len() as f64,
    };

    yaml += "obstacles:\n";
    let kept_clear = if draw.chance(COVERED_SHARE) { Vec::new() } else { goals(course) };
    let mut wanted = draw.count(1, 8);
    while wanted > 0 {
        let index = draw.count(0, route.len() - 1);
        let arrival = time_to_end * index as f64 / route.len() as f64;
        let body = body(draw, route[index].at(arrival), arrival, fastest);
        let room = |point: &Vector| body.after(0.0).distance(point) - distance;
        let is_fair = if body.velocity == Vector::zeros() {
            kept_clear.iter().all(|(goal, due)| room(&goal.at(*due)) >= SPARE)
        } else {
            entries.iter().chain([&start]).all(|point| room(point) >= ROOM_AT_CUE)
        };
        let lifts = START_HEIGHTS.iter().all(|height| {
            room(&(start + Vector::z() * *height)) >= ROOM_AT_START + (0.6 * loss).min(0.09)
        });
        if room(&start) >= ROOM_AT_START && (lifts || start.z > 0.0) && is_fair {
            yaml += &line(&body);
            wanted -= 1;
        }
    }
    yaml
}

/// Half are centred within 5 cm of `point`, and the rest within 50 cm. One that moves is there at
/// `arrival` (s), which is when the vehicle is due. `fastest` is in m/s.
fn body(draw: &mut Draw, point: Vector, arrival: f64, fastest: f64) -> Body {
    let shape = shape(draw);
    let reach = draw.one_of([0.05, 0.5]);
    let place = point + draw.direction() * draw.between(0.0, reach);
    let mut velocity = Vector::zeros();
    if draw.chance(MOVING_SHARE) {
        let direction = draw.direction().component_mul(&Vector::new(1.0, 1.0, 0.3)).normalize();
        // Cut towards zero, so that none is too fast.
        velocity = (direction * draw.between(0.2, 1.0) * fastest).map(|v| (v * 1e3).trunc() / 1e3);
    }
    Body { velocity, ..Body::fixed(shape, (place - velocity * arrival).map(rounded)) }
}

fn shape(draw: &mut Draw) -> Shape {
    match draw.count(0, 4) {
        0 => Shape::Sphere { radius: draw.between(0.03, 0.3) },
        1 => Shape::Box { size: Vector::from_fn(|_, _| draw.between(0.1, 0.6)) },
        2 => {
            // A wall or a shelf.
            let mut size = Vector::from_fn(|_, _| draw.between(0.5, 1.2));
            size[draw.count(0, 2)] = draw.between(0.01, 0.05);
            Shape::Box { size }
        }
        3 => Shape::Cylinder { radius: draw.between(0.05, 0.25), height: draw.between(0.2, 2.0) },
        // A pole.
        _ => Shape::Cylinder { radius: draw.between(0.005, 0.03), height: 4.0 },
    }
}

/// As an item of the scenario's `obstacles`.
pub fn line(body: &Body) -> String {
    let shape = match &body.shape {
        Shape::Sphere { radius } => format!("sphere, radius: {radius}"),
        Shape::Box { size } => format!("box, size: {}", list(size)),
        Shape::Cylinder { radius, height } => {
            format!("cylinder, radius: {radius}, height: {height}")
        }
        Shape::Cloud(_) => unreachable!("the campaign draws solids"),
    };
    let (center, velocity) = (list(&body.position), list(&body.velocity));
    format!("  - {{type: {shape}, center: {center}, velocity: {velocity}}}\n")
}
