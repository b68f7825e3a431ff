//! The simulated depth camera that detects a scenario's `sensed` obstacles.

use sidestep_geometry::Body;
use sidestep_nodes::{Failure, Inbox, Node, convert, msg, qos};
use sidestep_perception::SimulatedSensor;
use sidestep_scenario::{Obstacle, Scenario, gathered_obstacles};

/// A depth camera at the pose that the vehicle reports.
pub struct Camera {
    sensor: SimulatedSensor,
    obstacles: Vec<Obstacle>,
    states: Inbox<msg::State>,
    statuses: Inbox<msg::Status>,
    path_time: f64,
    seen: Option<Body>,
}

impl Camera {
    /// `None` if the scenario has no camera.
    pub fn new(node: &mut Node, scenario: &Scenario) -> Result<Option<Self>, Failure> {
        let Some(sensor) = scenario.simulation.sensor else { return Ok(None) };
        let sensed = Vec::from_iter(scenario.obstacles.iter().filter(|each| each.sensed).cloned());
        Ok(Some(Self {
            sensor: SimulatedSensor::new(sensor),
            obstacles: gathered_obstacles(&sensed).into_owned(),
            states: node.subscribe("state", qos::NEWEST)?,
            statuses: node.subscribe("status", qos::NEWEST)?,
            path_time: 0.0,
            seen: None,
        }))
    }

    /// Takes an image, if one is due at the state that the last spin brought.
    pub fn receive(&mut self) {
        if let Some(status) = self.statuses.take_latest() {
            self.path_time = status.path_time;
        }
        let Some(state) = self.states.take_latest().as_ref().and_then(convert::state) else {
            return;
        };
        let there = self.obstacles.iter().filter(|obstacle| obstacle.is_there(self.path_time));
        let bodies = there.map(|obstacle| obstacle.body.after(self.path_time));
        let change = self.sensor.observe(state.time, &state.position, &state.attitude, bodies);
        self.seen = change.or(self.seen.take());
    }

    /// The points that the camera has seen and still remembers, as one body.
    pub fn seen(&self) -> Option<Body> {
        self.seen.clone()
    }
}
