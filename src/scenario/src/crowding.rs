//! Whether a vehicle has room to start, by the rule of the pilot's preflight check.

use sidestep_control::{Obstacle as _, Vector};
use sidestep_pilot::{Pad, Settings, StartRoom};

use crate::{Model, Obstacle, Simulation, VEHICLE_RADIUS};

/// A vehicle at its start, and the room that it needs there.
pub struct Stance<'a> {
    /// The points that must be clear of obstacles, in m. The first is the vehicle's centre.
    places: Vec<Vector>,
    /// How far each of `places` must be from any obstacle, in m.
    pub clearance: f64,
    /// The pad that it stands on.
    pad: Option<&'a Pad>,
    /// How far it must be inside that pad's edge, in m.
    pub inset: f64,
}

impl<'a> Stance<'a> {
    /// A `start` (m) in the air needs only the safety distance.
    pub fn new(start: &Vector, settings: &'a Settings, simulation: &Simulation) -> Self {
        let (rest_height, loss) = match simulation.model {
            Model::Ideal => (0.0, 0.0),
            Model::Realistic => (simulation.rest_height, simulation.loss),
        };
        let standing = start.xy().push(Pad::ground(&settings.pads, start) + rest_height);
        if start.z > standing.z {
            return Self {
                places: vec![*start],
                clearance: settings.distance,
                pad: None,
                inset: 0.0,
            };
        }
        let StartRoom { clearance, drift } = StartRoom::new(settings, loss);
        let (places, pad) =
            (StartRoom::places(&standing).into(), StartRoom::pad(settings, &standing));
        Self { places, clearance, pad, inset: drift }
    }

    /// The same vehicle as it climbs through `heights`, needing `clearance`. Both in m.
    pub fn at_heights(&self, heights: &[f64], clearance: f64) -> Self {
        let places = heights.iter().map(|&height| self.position() + Vector::z() * height).collect();
        Self { places, clearance, ..*self }
    }

    pub fn is_crowded_by(&self, obstacle: &Obstacle) -> bool {
        let body = obstacle.body.after(0.0);
        self.places.iter().any(|place| body.nearest(place, self.clearance).is_some())
            && !self.pad.is_some_and(|pad| pad.is(&obstacle.body))
    }

    /// Whether another vehicle's centre at `other` (m) is too near.
    pub fn is_crowded_by_vehicle(&self, other: &Vector) -> bool {
        self.places.iter().any(|place| (place - other).norm() < self.clearance + VEHICLE_RADIUS)
    }

    pub fn is_near_pads_edge(&self) -> bool {
        self.pad.is_some_and(|pad| pad.inset(&self.position()) < self.inset)
    }

    /// The position of the vehicle's centre, in m.
    pub fn position(&self) -> Vector {
        self.places[0]
    }
}
