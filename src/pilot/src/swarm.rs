//! What the vehicles of a swarm tell each other, and who gives way to whom.

use std::borrow::Borrow;

use sidestep_control::{Ellipsoid, Vector};
use sidestep_geometry::Shape;

use crate::world::{Sighting, World};

// Chosen in simulation

/// An intent that is older than this is ignored, and its sender counts as a moving obstacle. In s.
const INTENT_LIFE: f64 = 0.6;
/// A silent vehicle below this height stands on the floor, and has no downwash. In m.
const AIRBORNE_HEIGHT: f64 = 0.15;
/// The downwash's reach to each side, over its reach up and down.
pub(crate) const DOWNWASH_WIDTH: f64 = 0.4;
/// What the downwash is grown by, in m. The other vehicle is seen late, and does not keep its
/// velocity.
const DOWNWASH_PADDING: f64 = 0.02;
/// A downwash that shrinks to fit two goals reaches this share of the way between them.
const DOWNWASH_FIT: f64 = 0.95;
/// It shrinks to no less than this share of its size.
const LEAST_DOWNWASH_SCALE: f64 = 0.1;
/// The filter ignores the downwash of a vehicle that is this much farther away than it reaches, in
/// m.
const DOWNWASH_LOOKOUT: f64 = 2.5;

/// Who gives way: the lesser, and among equals the one that the scenario lists later.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    /// It has reached its goal, and makes room for all that have not.
    Parked,
    /// It flies to a goal or along a path.
    #[default]
    Underway,
    /// It cannot give way: it flies by the clock, or is touching down.
    Committed,
}

/// Where a vehicle means to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Intent {
    /// Of the first point, in s on the clock of the pilot that holds it.
    pub time: f64,
    /// In m, [`Self::STEP`] apart. The vehicle is taken to stay at the last.
    pub points: [Vector; Self::POINTS],
    /// Where it means to hover, in m.
    pub goal: Option<Vector>,
    /// Decides whether it gives way to another vehicle.
    pub precedence: Precedence,
}

impl Intent {
    /// How many points it has.
    pub const POINTS: usize = 64;
    /// Between them, in s.
    pub const STEP: f64 = 0.2;

    /// The points of a flight through `waypoints`, each a time in s from now and a place in m.
    pub(crate) fn sampled(
        start: Vector,
        waypoints: impl Iterator<Item = (f64, Vector)>,
    ) -> [Vector; Self::POINTS] {
        let (mut waypoints, mut last) = (waypoints.peekable(), (0.0, start));
        std::array::from_fn(|index| {
            let time = Self::STEP * index as f64;
            while let Some(passed) = waypoints.next_if(|next| next.0 <= time) {
                last = passed;
            }
            let between =
                |next: &(f64, Vector)| last.1.lerp(&next.1, (time - last.0) / (next.0 - last.0));
            waypoints.peek().map_or(last.1, between)
        })
    }
}

/// The other vehicles, at one step. The default is a vehicle on its own.
#[derive(Clone, Copy, Debug, Default)]
pub struct Swarm<'a> {
    /// This vehicle's index in the scenario.
    pub own: usize,
    /// The indices of the vehicles that are the last bodies of the surroundings, in their order.
    pub members: &'a [usize],
    /// The newest intent of each vehicle of the scenario.
    pub intents: &'a [Option<Intent>],
}

impl Swarm<'_> {
    /// Vehicles that are farther away than this are not planned round, in m.
    pub const RANGE: f64 = 5.0;
}

/// A swarm, and what decides who gives way to this vehicle.
#[derive(Clone, Copy, Default)]
pub(crate) struct Neighbourhood<'a> {
    pub swarm: Swarm<'a>,
    /// This vehicle's, in m.
    pub position: Vector,
    pub goal: Option<Vector>,
    /// `None` while it gives way to all.
    pub precedence: Option<Precedence>,
    /// See [`crate::Settings::downwash`].
    pub downwash: f64,
}

/// Another vehicle.
#[derive(Clone, Copy)]
pub(crate) struct Neighbour<'a> {
    pub body: Sighting<'a>,
    /// Of its body, in m.
    pub radius: f64,
    /// `None` for one that has fallen silent.
    pub intent: Option<&'a Intent>,
    /// Its downwash, or `None` if it stands on the floor or downwash is turned off.
    pub downwash: Option<Downwash>,
    /// Whether it gives way to this vehicle.
    pub yields: bool,
}

impl<'a> Neighbourhood<'a> {
    /// The vehicles within `range`. The downwash is grown by `margin`. Both in m.
    pub fn within(
        &self,
        range: f64,
        world: impl Borrow<World<'a>>,
        margin: f64,
    ) -> impl Iterator<Item = Neighbour<'a>> {
        let members = world.borrow().bodies.iter().rev().zip(self.swarm.members.iter().rev());
        let near = members.filter(move |(body, _)| {
            (body.position - self.position).norm_squared() < range * range
        });
        near.map(move |(body, &index)| {
            let world = world.borrow();
            let intent = self.swarm.intents.get(index).and_then(Option::as_ref);
            let intent = intent.filter(|intent| (world.time - intent.time).abs() < INTENT_LIFE);
            let yields = intent
                .zip(self.precedence)
                .is_some_and(|(intent, own)| (intent.precedence, self.swarm.own) < (own, index));
            let flies =
                self.downwash > 0.0 && (intent.is_some() || body.position.z > AIRBORNE_HEIGHT);
            let downwash = flies.then(|| self.downwash_of(intent, margin));
            let radius = if let Shape::Sphere { radius } = body.shape { radius } else { 0.0 };
            Neighbour { body: world.sight(body), radius, intent, downwash, yields }
        })
    }

    /// The downwash of a vehicle with this `intent`, grown by `margin` (m). It shrinks to fit where
    /// the two vehicles' own goals put one in the other's downwash.
    fn downwash_of(&self, intent: Option<&Intent>, margin: f64) -> Downwash {
        let margin = margin + DOWNWASH_PADDING;
        let full = Downwash {
            width: DOWNWASH_WIDTH * self.downwash + margin,
            height: self.downwash + margin,
        };
        let apart = intent.and_then(|intent| Some(intent.goal? - self.goal?));
        let scale = apart
            .map_or(1.0, |apart| DOWNWASH_FIT * full.norm(&apart))
            .clamp(LEAST_DOWNWASH_SCALE, 1.0);
        Downwash { width: full.width * scale, height: full.height * scale }
    }

    /// The other vehicles' downwash, grown by `margin` (m), for the filter to keep out of.
    pub fn downwash(&self, world: &World<'a>, margin: f64) -> impl Iterator<Item = Ellipsoid> {
        self.within(self.downwash + DOWNWASH_LOOKOUT, world, margin).filter_map(|neighbour| {
            let (Downwash { width, height }, placed) = (neighbour.downwash?, neighbour.body.placed);
            Some(Ellipsoid { center: placed.position, velocity: placed.velocity, width, height })
        })
    }
}

/// The half axes of the ellipsoid round a vehicle that the others keep out of.
#[derive(Clone, Copy)]
pub(crate) struct Downwash {
    /// Sideways, in m.
    pub width: f64,
    /// Up and down, in m.
    pub height: f64,
}

impl Downwash {
    /// The length of `offset` (m) from the centre, on a scale where the surface is at 1.
    pub fn norm(self, offset: &Vector) -> f64 {
        let Self { width, height } = self;
        (offset.xy().norm_squared() / (width * width) + (offset.z / height).powi(2)).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use sidestep_geometry::Body;

    use super::Precedence::*;
    use super::*;

    fn intent(precedence: Precedence) -> Intent {
        Intent { time: 0.0, points: [Vector::zeros(); Intent::POINTS], goal: None, precedence }
    }

    /// Whether the other of two vehicles yields to the one with the index `own`, and its downwash.
    /// The other is at `height` (m), and the goal of `own` is the origin.
    fn other(
        own: usize,
        precedence: Option<Precedence>,
        intent: Intent,
        height: f64,
    ) -> (bool, Option<Downwash>) {
        let bodies = [Body::fixed(Shape::Sphere { radius: 0.08 }, Vector::new(1.0, 0.0, height))];
        let swarm = Swarm { own, members: &[1 - own], intents: &[Some(intent); 2] };
        let (position, goal) = (Vector::z(), Some(Vector::zeros()));
        let all = Neighbourhood { swarm, position, goal, precedence, downwash: 0.6 };
        let other = all.within(Swarm::RANGE, World::of(&bodies), 0.0).next().unwrap();
        (other.yields, other.downwash)
    }

    #[test]
    fn of_two_vehicles_exactly_one_gives_way() {
        for first in [Parked, Underway, Committed] {
            for second in [Parked, Underway, Committed] {
                let (second_yields, _) = other(0, Some(first), intent(second), 1.0);
                let (first_yields, _) = other(1, Some(second), intent(first), 1.0);
                assert_eq!((first_yields, second_yields), (first < second, first >= second));
            }
        }
    }

    #[test]
    fn a_silent_vehicle_is_not_counted_on_to_give_way_and_has_no_downwash_on_the_floor() {
        let silent =
            |height| other(0, Some(Committed), Intent { time: -1.0, ..intent(Parked) }, height);
        assert!(matches!(silent(1.0), (false, Some(_))));
        assert!(matches!(silent(0.06), (false, None)));
    }

    #[test]
    fn the_downwash_does_not_keep_a_vehicle_from_its_own_goal() {
        let downwash = |height| {
            let intent = Intent { goal: Some(Vector::z() * height), ..intent(Parked) };
            other(0, Some(Underway), intent, 1.0).1.unwrap()
        };
        assert!((1.0..1.1).contains(&downwash(0.4).norm(&(Vector::z() * 0.4))));
        assert_eq!(downwash(2.0).height, 0.6 + DOWNWASH_PADDING);
    }

    #[test]
    fn an_intent_does_not_run_on_past_its_last_waypoint() {
        let points = Intent::sampled(Vector::zeros(), [(1.0, Vector::x())].into_iter());
        assert!((points[2].x - 0.4).abs() < 1e-9);
        assert!(points[5..].iter().all(|point| *point == Vector::x()));
    }
}
