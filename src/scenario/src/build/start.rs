//! Where each simulated vehicle starts.

use std::f64::consts::TAU;

use sidestep_control::Vector;
use sidestep_geometry::{Course, CourseShape};

use crate::error::Problem;
use crate::schema::Value;
use crate::{Flight, Obstacle, VEHICLE_RADIUS};

/// The room that a default start has beyond the safety distance and inside the fence, in m.
const ROOM: f64 = 0.1;
/// The heights over a default start that must be clear, in m: those of the climb.
const HEIGHTS: [f64; 4] = [0.0, 0.1, 0.2, 0.3];
/// Free floor is looked for on this many rings, [`ROOM`] apart.
const RINGS: u32 = 30;
const DIRECTIONS: u32 = 16;

/// The start that `value` gives, or else the floor below the course's first point.
pub fn written(value: &Value, course: &Course) -> Result<Vector, Problem> {
    match (value.given().map(Value::vector), &course.shape) {
        (Some(start), _) if start.z < 0.0 => {
            Err(value.problem("`start` is below the floor").fix("z is up, and the floor is at 0"))
        }
        (Some(start), _) => Ok(start),
        (None, CourseShape::Curve(path)) => Ok(path.point(path.domain().0, 0.0).xy().push(0.0)),
        (None, CourseShape::Setpoints { points, .. }) => Ok(points[0].xy().push(0.0)),
    }
}

/// Moves each start that the scenario does not give to the nearest free floor, and writes it down.
pub fn settle(root: &mut Value, flights: &mut [Flight], obstacles: &[Obstacle]) {
    let vehicles = match root["vehicles"].given() {
        Some(_) => root["vehicles"].items_mut(),
        None => std::slice::from_mut(root),
    };
    let (given, open): (Vec<_>, Vec<_>) =
        flights.iter_mut().zip(vehicles).partition(|(_, values)| values["start"].given().is_some());
    let mut taken: Vec<_> = given.iter().map(|(flight, _)| flight.start).collect();
    for (flight, values) in open {
        let free = spots(flight.start).find(|spot| is_free(spot, flight, obstacles, &taken));
        flight.start = free.unwrap_or(flight.start);
        values["start"].set_vector(&flight.start);
        taken.push(flight.start);
    }
}

/// `center`, then points ever farther from it.
fn spots(center: Vector) -> impl Iterator<Item = Vector> {
    let spot = move |ring: u32, direction: u32| {
        let (sin, cos) = (TAU * f64::from(direction) / f64::from(DIRECTIONS)).sin_cos();
        center + Vector::new(cos, sin, 0.0) * ROOM * f64::from(ring)
    };
    let rings = (1..=RINGS).flat_map(move |ring| (0..DIRECTIONS).map(move |way| spot(ring, way)));
    [center].into_iter().chain(rings)
}

fn is_free(spot: &Vector, flight: &Flight, obstacles: &[Obstacle], taken: &[Vector]) -> bool {
    let fenced = flight.settings.fence.is_none_or(|fence| {
        (spot - fence.min).xy().min().min((fence.max - spot).xy().min()) >= ROOM
    });
    let clearance = flight.settings.distance + ROOM;
    let is_clear = |point: Vector| {
        obstacles.iter().all(|obstacle| obstacle.body.after(0.0).distance(&point) >= clearance)
            && taken.iter().all(|other| (other - point).norm() >= clearance + VEHICLE_RADIUS)
    };
    fenced && HEIGHTS.into_iter().all(|height| is_clear(spot + Vector::z() * height))
}
