//! Collects the obstacles that the controller knows of, and notices when some may be missing.

use std::sync::Arc;
use std::time::{Duration, Instant};

use r2r::QosProfile;
use sidestep_control::Vector;
use sidestep_geometry::{Body, Epoch, Shape, gathered};
use sidestep_nodes::{Clock, Failure, Inbox, Node, convert, msg, qos};
use sidestep_perception::SourceKind;
use sidestep_pilot::{Law, Pad, Settings, Surroundings};
use sidestep_scenario::{Scenario, VEHICLE_RADIUS};

use crate::blindness::{Blindness, SILENCE};
use crate::encoded::Encoded;
use crate::peers::Peer;
use crate::worker::Worker;

/// A moving obstacle whose stamp differs from the state's by more than this is taken to be stamped
/// by another clock. In s.
const SKEW_MAX: f64 = 2.0;

/// The bodies of one message, with their epochs on the ROS clock.
struct ObstacleSet {
    bodies: Vec<Body>,
    /// How many of the first `bodies` represent obstacles that the scenario lists.
    listed_count: usize,
    blind: String,
    arrived: Instant,
}

/// A topic of obstacles, and the thread that indexes them.
struct Feed {
    topic: &'static str,
    inbox: Inbox<Encoded<msg::Obstacles>>,
    worker: Worker<(Encoded<msg::Obstacles>, Instant, Epoch), ObstacleSet>,
    set: Option<ObstacleSet>,
}

impl Feed {
    fn new(
        node: &mut Node,
        topic: &'static str,
        qos: QosProfile,
        settings: &Settings,
        listed: Vec<Body>,
    ) -> Result<Self, Failure> {
        let (frame, settings) = (node.world_frame()?, settings.clone());
        let (mut bodies, mut listed_count) = (Vec::new(), 0);
        let worker = Worker::spawn(move |(message, arrived, unstamped)| {
            // After a bad message the last good bodies are kept, but the vehicle counts as blind.
            let blind = match read(&message, &frame, unstamped) {
                Ok((read, blind)) => {
                    (bodies, listed_count) = arranged(read, &listed, &settings);
                    blind
                }
                Err(error) => format!("a message on `{topic}` was refused: {error}"),
            };
            ObstacleSet { bodies: bodies.clone(), listed_count, blind, arrived }
        });
        let inbox = Encoded::subscribe(node, topic, "sidestep/msg/Obstacles", qos)?;
        Ok(Self { topic, inbox, worker, set: None })
    }

    /// `unstamped` gives the epoch of the moving bodies that have no stamp.
    fn receive(&mut self, unstamped: impl FnOnce() -> Epoch) {
        if let Some(message) = self.inbox.take_latest() {
            self.worker.give((message, Instant::now(), unstamped()));
        }
        while let Some(set) = self.worker.take() {
            self.worker.free(self.set.replace(set));
        }
    }

    fn bodies(&self) -> impl Iterator<Item = &Body> {
        self.set.iter().flat_map(|set| &set.bodies)
    }

    fn blindness(&self, lifetime: Duration) -> Option<Blindness<'_>> {
        match self.set.as_ref().filter(|set| set.arrived.elapsed() < lifetime) {
            None => Some(Blindness::Silent(self.topic)),
            Some(set) => (!set.blind.is_empty()).then_some(Blindness::Reported(&set.blind)),
        }
    }
}

#[derive(Debug, thiserror::Error)]
enum SetError {
    #[error("it cannot be decoded: {0}")]
    Encoding(#[from] r2r::Error),
    #[error(transparent)]
    Frame(#[from] convert::ForeignFrame),
    #[error("obstacle {0}: {1}")]
    Obstacle(usize, convert::ObstacleError),
}

/// Decodes a message into its bodies and its field `blind`.
fn read(
    message: &Encoded<msg::Obstacles>,
    frame: &str,
    unstamped: Epoch,
) -> Result<(Vec<Body>, String), SetError> {
    let message = message.decode()?;
    convert::check_frame(&message.header, frame)?;
    let body = |(index, one)| {
        convert::obstacle(one, unstamped).map_err(|error| SetError::Obstacle(index, error))
    };
    let bodies = message.obstacles.iter().enumerate().map(body).collect::<Result<_, _>>()?;
    Ok((bodies, message.blind))
}

/// Indexes `bodies` for the pilot. Also returns how many of the first results represent the
/// `listed` obstacles. A message begins with those, and maps or another publisher's obstacles
/// follow.
fn arranged(mut bodies: Vec<Body>, listed: &[Body], settings: &Settings) -> (Vec<Body>, usize) {
    let alike = bodies.iter().zip(listed).take_while(|(one, other)| is_alike(one, other)).count();
    // The pilot recognises a pad by its body, so pads must not be merged into the index.
    let is_pad = |body: &Body| settings.pads.iter().any(|pad| pad.is(body));
    let mut others = bodies.split_off(alike);
    let mut first: Vec<_> = bodies.extract_if(.., |body| is_pad(body)).collect();
    first.extend(others.extract_if(.., |body| is_pad(body)));
    let first = [gathered(&bodies), first].concat();
    let count = first.len();
    (for_law([first, gathered(&others)].concat(), settings), count)
}

/// Whether two bodies have the same position, velocity and bounds, apart from a message's rounding.
fn is_alike(one: &Body, other: &Body) -> bool {
    const ROUNDING: f64 = 0.02; // m
    let [ones, others] = [one, other].map(|body| body.shape.bounds().unwrap_or_default());
    (one.position, one.velocity) == (other.position, other.velocity)
        && ones.iter().zip(others).all(|(one, other)| (one - other).amax() < ROUNDING)
}

fn for_law(bodies: Vec<Body>, settings: &Settings) -> Vec<Body> {
    match settings.law {
        Law::Hardened => bodies,
        Law::Published => sidestep_pilot::sampled(&bodies, settings.sampling_distance()),
    }
}

pub struct Obstacles {
    known: Feed,
    live: Feed,
    peers: Vec<Peer>,
    clock: Clock,
    /// The bodies of `known`, `live` and `peers`, in that order, with their epochs on the vehicle's
    /// clock. The list is reused, so that a step need not allocate.
    merged: Vec<Body>,
    /// For each vehicle at the end of `merged`, its index in the scenario.
    members: Vec<usize>,
    /// The published law is given each vehicle as several points, and knows of no swarm.
    law: Law,
    skew: Option<f64>,
    pads: Arc<[Pad]>,
    /// Whether the live clouds are the simulated camera's, and so show only listed obstacles.
    has_only_camera: bool,
}

impl Obstacles {
    pub fn new(node: &mut Node, scenario: &Scenario, vehicle: usize) -> Result<Self, Failure> {
        let settings = &scenario.flights[vehicle].settings;
        let ball = Body::fixed(Shape::Sphere { radius: VEHICLE_RADIUS }, Vector::zeros());
        let mut peers = Vec::new();
        for (index, other) in
            scenario.flights.iter().enumerate().filter(|&(index, _)| index != vehicle)
        {
            for body in for_law(vec![ball.clone()], settings) {
                peers.push(Peer::new(node, index, &other.name, body)?);
            }
        }
        Ok(Self {
            known: Feed::new(node, "obstacles", qos::LATCHED, settings, scenario.known_bodies())?,
            // Reliable, because a large set comes in fragments and is lost with any one of them.
            live: Feed::new(
                node,
                "live_obstacles",
                qos::RELIABLE.keep_last(1),
                settings,
                Vec::new(),
            )?,
            peers,
            clock: node.clock(),
            merged: Vec::new(),
            members: Vec::new(),
            law: settings.law,
            skew: None,
            pads: settings.pads.clone(),
            has_only_camera: scenario.simulation.sensor.is_some()
                && scenario
                    .sources
                    .iter()
                    .all(|source| matches!(source.kind, SourceKind::Tracked(_))),
        })
    }

    pub fn receive(&mut self) {
        // Drop these references first, so that a replaced cloud is freed on the worker's thread.
        self.merged.clear();
        self.known.receive(|| Epoch::PathStart);
        self.live.receive(|| Epoch::VehicleTime(self.clock.seconds()));
        self.peers.iter_mut().for_each(|peer| peer.receive(&self.clock));
    }

    pub fn blindness(&self) -> Option<Blindness<'_>> {
        (self.known.blindness(Duration::MAX))
            .or_else(|| self.live.blindness(SILENCE))
            .or_else(|| self.peers.iter().find_map(|peer| peer.blindness(&self.pads)))
            .or(self.skew.map(Blindness::Skew))
    }

    /// The surroundings for a state with this `stamp` on the ROS clock and `time` on the vehicle's,
    /// both in s. The last bodies are other vehicles, and the slice has their indices in the
    /// scenario.
    pub fn at(&mut self, stamp: f64, time: f64) -> (Surroundings<'_>, &[usize]) {
        let fresh = || self.live.bodies().chain(self.peers.iter().filter_map(Peer::body));
        self.skew = fresh().find_map(|body| match body.epoch {
            Epoch::VehicleTime(epoch) if body.velocity != Vector::zeros() => {
                Some((epoch - stamp).abs()).filter(|&skew| skew > SKEW_MAX)
            }
            _ => None,
        });
        self.merged.clear();
        self.merged.extend(self.known.bodies().chain(fresh()).cloned());
        for body in &mut self.merged {
            if let Epoch::VehicleTime(epoch) = &mut body.epoch {
                *epoch = time + (*epoch - stamp);
            }
        }
        let heard = self.peers.iter().filter(|peer| peer.body().is_some());
        self.members.clear();
        self.members.extend(heard.map(|peer| peer.vehicle).filter(|_| self.law == Law::Hardened));
        (Surroundings { bodies: &self.merged, blind: self.blindness().is_some() }, &self.members)
    }

    /// The bodies that [`Self::at`] last returned.
    pub fn bodies(&self) -> &[Body] {
        &self.merged
    }

    /// Those of [`Self::bodies`] that the scenario does not list.
    pub fn unlisted(&self) -> impl Iterator<Item = &Body> {
        let others =
            self.merged.iter().skip(self.known.set.as_ref().map_or(0, |set| set.listed_count));
        others.filter(|body| !(self.has_only_camera && body.shape.is_points()))
    }
}
