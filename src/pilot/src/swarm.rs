//! What the vehicles of a swarm tell each other, and who gives way to whom.

use std::borrow::Borrow;

use sidestep_control::{Ellipsoid, Vector};
use sidestep_geometry::Shape;

use crate::world::{Sighting, World};

/// An intent that is older than this says nothing any more, in s.
const INTENT_LIFE: f64 = 0.6;
/// The downwash's reach to each side, over its reach up and down.
pub(crate) const DOWNWASH_WIDTH: f64 = 0.4;
/// A silent vehicle below this height stands on the floor, and has no downwash. In m.
const AIRBORNE: f64 = 0.15;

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
    /// Its claim to the way.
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

/// A swarm, and this vehicle's standing in it.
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
    /// How far to keep from it for the downwash, sideways and vertically, in m.
    pub downwash: Option<[f64; 2]>,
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
            let flies = self.downwash > 0.0 && (intent.is_some() || body.position.z > AIRBORNE);
            let downwash = flies.then(|| self.downwash_of(intent, margin));
            let radius = if let Shape::Sphere { radius } = body.shape { radius } else { 0.0 };
            Neighbour { body: world.sight(body), radius, intent, downwash, yields }
        })
    }

    /// It shrinks to fit where the two vehicles' own goals put one in the other's downwash.
    fn downwash_of(&self, intent: Option<&Intent>, margin: f64) -> [f64; 2] {
        const FIT: f64 = 0.95;
        /// The other vehicle is seen late, and does not keep its velocity. In m.
        const PADDING: f64 = 0.02;
        let margin = margin + PADDING;
        let radii = [DOWNWASH_WIDTH * self.downwash + margin, self.downwash + margin];
        let apart = intent.and_then(|intent| Some(intent.goal? - self.goal?));
        let scale = apart.map_or(1.0, |apart| FIT * ellipsoid_norm(&apart, radii));
        radii.map(|radius| radius * scale.clamp(0.1, 1.0))
    }

    /// What the filter keeps out of, beside the vehicles themselves.
    pub fn downwash(&self, world: &World<'a>, margin: f64) -> impl Iterator<Item = Ellipsoid> {
        /// A vehicle that is this much farther than the downwash reaches cannot matter yet, in m.
        const REACH: f64 = 2.5;
        self.within(self.downwash + REACH, world, margin).filter_map(|neighbour| {
            let ([width, height], placed) = (neighbour.downwash?, neighbour.body.placed);
            Some(Ellipsoid { center: placed.position, velocity: placed.velocity, width, height })
        })
    }
}

/// The length of `offset` in units of the ellipsoid with these level and vertical radii.
pub(crate) fn ellipsoid_norm(offset: &Vector, [width, height]: [f64; 2]) -> f64 {
    (offset.xy().norm_squared() / (width * width) + (offset.z / height).powi(2)).sqrt()
}
