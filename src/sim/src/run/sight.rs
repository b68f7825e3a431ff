//! What one pilot is told of its surroundings.

use sidestep_control::Vector;
use sidestep_geometry::{Body, Epoch, Shape};
use sidestep_perception::SimulatedSensor;
use sidestep_pilot::{Law, Settings, State, Surroundings, Swarm, sampled};
use sidestep_scenario::{Scenario, VEHICLE_RADIUS};

use super::world::SharedWorld;
use crate::Remote;

/// A vehicle that has been silent for this long is taken to stand where it was, in s.
const SILENCE: f64 = 0.5;

pub(super) struct Sight {
    vehicle: usize,
    /// For each of the world's obstacles, what the pilot is given of it: nothing if it is sensed.
    scripted: Vec<Vec<Body>>,
    /// The bodies that represent another vehicle, centred on the origin.
    peer: Vec<Body>,
    sensor: Option<SimulatedSensor>,
    sensed: Option<Body>,
    law: Law,
    bodies: Vec<Body>,
    members: Vec<usize>,
}

/// `body` as the law needs it. The published law knows only points, so it gets a sampled surface.
fn for_law(body: &Body, settings: &Settings) -> Vec<Body> {
    match settings.law {
        Law::Hardened => vec![body.clone()],
        Law::Published => sampled(std::slice::from_ref(body), settings.sampling_distance()),
    }
}

impl Sight {
    pub fn new(scenario: &Scenario, world: &SharedWorld<'_>, vehicle: usize) -> Self {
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
            law: settings.law,
            bodies: Vec::new(),
            members: Vec::new(),
        }
    }

    /// Takes a depth image from the true pose, if one is due. Its points are placed in the world by
    /// the vehicle's estimated pose.
    pub fn look(&mut self, world: &SharedWorld<'_>, vehicle: &Remote) {
        let Some(sensor) = &mut self.sensor else { return };
        let [truth, believed] =
            [*vehicle.truth(), vehicle.estimate()].map(|state| (state.position, state.attitude));
        if let Some(memory) = sensor.observe_from(world.time(), truth, believed, world.placed()) {
            self.sensed = Some(memory);
        }
    }

    pub fn surroundings<'a>(
        &'a mut self,
        world: &'a SharedWorld<'_>,
    ) -> (Surroundings<'a>, Swarm<'a>) {
        // Obstacles move from when the first vehicle starts its path, which may be before this one
        // does.
        let epoch = match world.path_start {
            Some(start) if start.vehicle != self.vehicle => Epoch::VehicleTime(start.time),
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
        self.bodies.extend(self.sensed.clone());
        self.members.clear();
        let here = world.crowd.position(self.vehicle);
        for (other, report) in world.reports.iter().enumerate() {
            // The pilot takes no notice of a vehicle that is out of range.
            let is_near = |it: &&State| (it.position - here).norm_squared() < Swarm::RANGE.powi(2);
            let Some(report) = report.as_ref().filter(is_near) else { continue };
            let is_silent = world.time() - report.time > SILENCE;
            if other != self.vehicle {
                self.members.extend((self.law == Law::Hardened).then_some(other));
                self.bodies.extend(self.peer.iter().map(|body| Body {
                    shape: body.shape.clone(),
                    position: body.position + report.position,
                    velocity: if is_silent { Vector::zeros() } else { report.velocity },
                    epoch: Epoch::VehicleTime(report.time),
                }));
            }
        }
        let swarm = Swarm { own: self.vehicle, members: &self.members, intents: &world.intents };
        (Surroundings { bodies: &self.bodies, blind: false }, swarm)
    }
}
