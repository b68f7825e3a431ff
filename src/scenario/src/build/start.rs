//! Where each simulated vehicle starts.

use std::f64::consts::TAU;

use sidestep_control::Vector;
use sidestep_geometry::Course;
use sidestep_pilot::Pad;

use crate::crowding::Stance;
use crate::error::Problem;
use crate::schema::Value;
use crate::{Flight, Obstacle, Simulation};

/// The room that a default start has beyond the safety distance and inside the fence, in m.
const ROOM: f64 = 0.1;
/// The room that a default start has beyond the least that the pilot takes off with, in m. It
/// allows for noise in the position.
const SPARE: f64 = 0.02;
/// The heights over a default start that must be clear, in m: those of the climb.
const HEIGHTS: [f64; 4] = [0.0, 0.1, 0.2, 0.3];
/// Free floor is looked for on this many rings, [`ROOM`] apart.
const RINGS: u32 = 30;
const DIRECTIONS: u32 = 16;

/// The start that `value` gives, or else the floor below the course's first point.
pub fn written(value: &Value, course: &Course) -> Result<Vector, Problem> {
    match value.given().map(Value::vector) {
        Some(start) if start.z < 0.0 => {
            Err(value.problem("`start` is below the floor").fix("z is up, and the floor is at 0"))
        }
        start => Ok(start.unwrap_or_else(|| course.first_point().xy().push(0.0))),
    }
}

/// What a default start may have to keep clear of.
struct Nearby<'a> {
    obstacles: Vec<&'a Obstacle>,
    /// Where other vehicles stand, in m.
    taken: &'a [Vector],
    simulation: &'a Simulation,
}

/// Moves each start that the scenario does not give to the nearest free floor or pad, and writes it
/// into the values.
pub fn settle(
    root: &mut Value,
    flights: &mut [Flight],
    obstacles: &[Obstacle],
    simulation: &Simulation,
) {
    let vehicles = match root["vehicles"].given() {
        Some(_) => root["vehicles"].items_mut(),
        None => std::slice::from_mut(root),
    };
    let (given, open): (Vec<_>, Vec<_>) =
        flights.iter_mut().zip(vehicles).partition(|(_, values)| values["start"].given().is_some());
    let standing =
        |flight: &Flight| Stance::new(&flight.start, &flight.settings, simulation).position();
    let mut taken: Vec<_> = given.iter().map(|(flight, _)| standing(flight)).collect();
    for (flight, values) in open {
        let (below, pads) = (flight.start, &flight.settings.pads);
        let reach = flight.settings.distance
            + ROOM * f64::from(2 * RINGS)
            + flight.course.first_point().z.abs();
        let is_near = |obstacle: &&Obstacle| obstacle.body.after(0.0).distance(&below) < reach;
        let obstacles = obstacles.iter().filter(is_near).collect();
        let world = Nearby { obstacles, taken: &taken, simulation };
        let on_ground = |spot: Vector| spot.xy().push(Pad::ground(pads, &spot));
        let mut spots = spots(flight.course.first_point()).map(on_ground);
        let free = spots.find(|spot| is_free(spot, flight, &world));
        flight.start = free.unwrap_or(flight.start);
        values["start"].set_vector(&flight.start);
        taken.push(standing(flight));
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

fn is_free(spot: &Vector, flight: &Flight, world: &Nearby<'_>) -> bool {
    let settings = &flight.settings;
    let fenced = settings.fence.is_none_or(|fence| {
        (spot - fence.min).xy().min().min((fence.max - spot).xy().min()) >= ROOM
    });
    let mut stance = Stance::new(spot, settings, world.simulation);
    (stance.clearance, stance.inset) = (stance.clearance + SPARE, stance.inset + SPARE);
    let climb = stance.at_heights(&HEIGHTS, settings.distance + ROOM);
    let is_clear = |stance: &Stance<'_>| {
        !world.obstacles.iter().any(|obstacle| stance.is_crowded_by(obstacle))
            && !world.taken.iter().any(|other| stance.is_crowded_by_vehicle(other))
    };
    fenced && !stance.is_near_pads_edge() && is_clear(&stance) && is_clear(&climb)
}
