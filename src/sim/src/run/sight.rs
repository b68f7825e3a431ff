//! What one pilot is told of its surroundings.

use sidestep_control::Vector;
use sidestep_geometry::{Body, Epoch, Shape};
use sidestep_perception::SimulatedSensor;
use sidestep_pilot::{Law, Settings, sampled};
use sidestep_scenario::{Scenario, VEHICLE_RADIUS};

use super::world::World;
use crate::Remote;

pub(super) struct Sight {
    vehicle: usize,
    /// For each of the world's obstacles, what the pilot is given of it: nothing if it is sensed.
    scripted: Vec<Vec<Body>>,
    /// Another vehicle, at the origin.
    peer: Vec<Body>,
    sensor: Option<SimulatedSensor>,
    sensed: Option<Body>,
    bodies: Vec<Body>,
}

/// The published law knows only points.
fn for_law(body: &Body, settings: &Settings) -> Vec<Body> {
    match settings.law {
        Law::Hardened => vec![body.clone()],
        Law::Published => sampled(std::slice::from_ref(body), settings.sampling_distance()),
    }
}

impl Sight {
    pub fn new(scenario: &Scenario, world: &World<'_>, vehicle: usize) -> Self {
        let settings = &scenario.flights[vehicle].settings;
        let scripted = world.obstacles.iter().map(|obstacle| {
            if obstacle.sensed { Vec::new() } else { for_law(&obstacle.body, settings) }
        });
        let peer = Body::fixed(Shape::Sphere { radius: VEHICLE_RADIUS }, Vector::zeros());
        Self {
            vehicle,
            scripted: scripted.collect(),
            peer: for_law(&peer, settings),
            sensor: scenario.simulation.sensor.map(SimulatedSensor::new),
            sensed: None,
            bodies: Vec::new(),
        }
    }

    /// Lets the depth sensor take an image, if one is due. It is placed by the vehicle's estimate.
    pub fn look(&mut self, world: &World<'_>, vehicle: &Remote) {
        let Some(sensor) = &mut self.sensor else { return };
        let [truth, believed] =
            [*vehicle.truth(), vehicle.estimate()].map(|state| (state.position, state.attitude));
        if let Some(memory) = sensor.observe_from(world.time(), truth, believed, world.placed()) {
            self.sensed = Some(memory);
        }
    }

    pub fn bodies(&mut self, world: &World<'_>) -> &[Body] {
        // A pilot counts from its own start of following, which may come after the cue.
        let epoch = match world.cue {
            Some(cue) if cue.vehicle != self.vehicle => Epoch::VehicleTime(cue.time),
            _ => Epoch::PathStart,
        };
        let timed = |body: &Body| {
            let fixed = body.velocity == Vector::zeros();
            Body { epoch: if fixed { Epoch::PathStart } else { epoch }, ..body.clone() }
        };
        self.bodies.clear();
        for (obstacle, bodies) in world.obstacles.iter().zip(&self.scripted) {
            if obstacle.is_there(world.path_time()) {
                self.bodies.extend(bodies.iter().map(timed));
            }
        }
        let others = world.reports.iter().enumerate().filter(|(other, _)| *other != self.vehicle);
        for report in others.filter_map(|(_, report)| report.as_ref()) {
            self.bodies.extend(self.peer.iter().map(|body| Body {
                shape: body.shape.clone(),
                position: body.position + report.position,
                velocity: report.velocity,
                epoch: Epoch::VehicleTime(report.time),
            }));
        }
        self.bodies.extend(self.sensed.clone());
        &self.bodies
    }
}
