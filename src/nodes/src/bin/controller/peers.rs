//! The scenario's other vehicles, as moving obstacles.

use std::time::Duration;

use sidestep_control::Vector;
use sidestep_geometry::{Body, Epoch};
use sidestep_link::Timebase;
use sidestep_nodes::{Clock, Failure, Inbox, Node, convert, msg, qos};
use sidestep_pilot::{Pad, STANDING_HEIGHT};

use crate::blindness::{Blindness, SILENCE};

/// The name of another `vehicle`'s `topic`. Its namespace is beside this node's own.
pub fn topic_of(node: &Node, vehicle: &str, topic: &str) -> Result<String, Failure> {
    let namespace = node.ros.namespace()?;
    let parent = namespace.rsplit_once('/').map_or("", |(parent, _)| parent);
    Ok(format!("{parent}/{vehicle}/{topic}"))
}

pub struct Peer {
    /// Its index in the scenario's flights.
    pub vehicle: usize,
    name: String,
    states: Inbox<msg::State>,
    timebase: &'static Timebase,
    /// When its last usable state arrived, on the timebase.
    heard: Option<Duration>,
    /// The vehicle as an obstacle. The body's epoch is on the ROS clock.
    body: Body,
}

impl Peer {
    /// Listens to the vehicle `name`. `body` gives the shape.
    pub fn new(node: &mut Node, vehicle: usize, name: &str, body: Body) -> Result<Self, Failure> {
        let states = node.subscribe(&topic_of(node, name, "state")?, qos::NEWEST)?;
        let timebase = node.clock().timebase();
        Ok(Self { vehicle, name: name.to_owned(), states, timebase, heard: None, body })
    }

    pub fn receive(&mut self, clock: &Clock) {
        if let Some(message) = self.states.take_latest()
            && let Some(state) = convert::state(&message).filter(|state| !state.position_lost)
        {
            (self.body.position, self.body.velocity) = (state.position, state.velocity);
            let stamp = convert::seconds_or(&message.header.stamp, clock.seconds());
            self.body.epoch = Epoch::VehicleTime(stamp);
            self.heard = Some(self.timebase.now());
        } else if self.is_silent() {
            self.body.velocity = Vector::zeros();
        }
    }

    /// The vehicle at its last reported position, or `None` before its first state.
    pub fn body(&self) -> Option<&Body> {
        self.heard.map(|_| &self.body)
    }

    pub fn blindness(&self, pads: &[Pad]) -> Option<Blindness<'_>> {
        // A vehicle that falls silent on the floor or on a pad is assumed to stay there.
        let height = self.body.position.z - Pad::ground(pads, &self.body.position);
        let landed = self.heard.is_some() && height < STANDING_HEIGHT;
        (self.is_silent() && !landed).then_some(Blindness::Peer(&self.name))
    }

    fn is_silent(&self) -> bool {
        self.heard.is_none_or(|heard| self.timebase.since(heard) > SILENCE)
    }
}
