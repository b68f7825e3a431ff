//! Merges live sources into bodies, and says when one of them cannot be relied on.

use std::collections::VecDeque;
use std::sync::Arc;

use sidestep_control::Vector;
use sidestep_geometry::{Body, Shape};

use crate::frames::History;
use crate::memory::{Full, Memory};
use crate::tracker::Tracker;
use crate::{DecodeError, FrameError, Frames, Pose, Rays, Source, SourceKind};

/// The most points, and the most messages, of one source that wait for their transforms.
const WAITING_POINTS_MAX: usize = 2_500_000;
const WAITING_MAX: usize = 128;

/// A message may be this much (s) newer than the vehicle's last position without waiting for it.
const VEHICLE_LAG_MAX: f64 = 0.015;

/// What a message says, in its own frame.
#[derive(Clone, Debug)]
pub enum Measurement {
    /// Of a cloud or a scan.
    Rays(Rays),
    /// Of a tracked body, in m.
    Position(Vector),
}

/// One message of a source.
#[derive(Clone, Debug)]
pub struct Reading {
    /// When it was measured, in s.
    pub stamp: f64,
    /// The frame that it is in.
    pub frame: String,
    /// What it says.
    pub measurement: Measurement,
}

/// Why a source cannot be relied on.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// It has sent nothing within its timeout.
    #[error("it is silent")]
    Silent,
    /// Its stamps are this far (s) behind the clock; negative if they are ahead.
    #[error("its stamps are {0:.2} s behind this node's clock: check its latency and use_sim_time")]
    Stamp(f64),
    /// Its messages cannot be read.
    #[error(transparent)]
    Unreadable(#[from] DecodeError),
    /// Its messages cannot be placed in the world.
    #[error(transparent)]
    Unplaced(#[from] FrameError),
    /// The vehicle's own points cannot be told from obstacles.
    #[error("the vehicle's position at the message's stamp is unknown")]
    NoVehicle,
    /// Its memory is full.
    #[error("its memory is full: raise `voxel`, or lower `range` or `memory`")]
    Full,
}

enum Store {
    Points(Memory),
    Track(Tracker),
}

struct Feed {
    timeout: f64,
    store: Store,
    /// `None` when the store has changed since they were made.
    bodies: Option<Vec<Body>>,
    waiting: VecDeque<Reading>,
    /// The stamp of the newest reading that was taken in whole.
    used: f64,
    /// What was wrong with a later one.
    trouble: Option<Fault>,
}

/// The obstacles that live sources report. All times are on one clock, in s.
pub struct Aggregator {
    world: String,
    frames: Frames,
    vehicle: History,
    feeds: Vec<Feed>,
}

impl Aggregator {
    /// Places `sources` in the frame named `world`. Other calls name a source by its index here.
    pub fn new(world: &str, sources: &[Source]) -> Self {
        let feeds = sources.iter().map(Feed::new).collect();
        Self {
            world: world.to_owned(),
            frames: Frames::default(),
            vehicle: History::default(),
            feeds,
        }
    }

    /// Where transforms go.
    pub fn frames_mut(&mut self) -> &mut Frames {
        &mut self.frames
    }

    /// Notes that the vehicle's centre was at `position` (m, world frame) at `time`.
    pub fn locate_vehicle(&mut self, time: f64, position: Vector) {
        if position.sum().is_finite() {
            self.vehicle.insert(time, Pose::from(position));
        }
    }

    /// Queues a message of source number `source`, or notes why it could not be read.
    pub fn receive(&mut self, source: usize, reading: Result<Reading, DecodeError>) {
        let feed = &mut self.feeds[source];
        match reading {
            Ok(Reading { measurement: Measurement::Position(position), .. })
                if !position.sum().is_finite() =>
            {
                feed.trouble = Some(DecodeError::NotFinite("position").into());
            }
            Ok(reading) => feed.queue(reading),
            Err(error) => feed.trouble = Some(error.into()),
        }
    }

    /// Takes in the messages that can be placed by `now`. The rest wait, up to their timeout.
    pub fn update(&mut self, now: f64) {
        for feed in &mut self.feeds {
            for reading in std::mem::take(&mut feed.waiting) {
                let age = now - reading.stamp;
                if age.abs() > feed.timeout {
                    feed.trouble.get_or_insert(Fault::Stamp(age));
                    continue;
                }
                let pose = self.frames.lookup(&self.world, &reading.frame, reading.stamp);
                let vehicle = position_at(&self.vehicle, reading.stamp);
                match pose.map_err(Fault::from).and_then(|pose| feed.take(&reading, &pose, vehicle))
                {
                    Ok(()) => (feed.used, feed.trouble) = (reading.stamp, None),
                    Err(Fault::Full) => feed.trouble = Some(Fault::Full),
                    Err(fault) => {
                        feed.trouble = Some(fault);
                        feed.waiting.push_back(reading);
                    }
                }
            }
        }
    }

    /// The sources' bodies, in order. A large memory gives two clouds, the farther one coarser.
    /// Clouds are not indexed: their receiver does that. The epoch of a tracked body is on this
    /// clock, not yet on the vehicle's.
    pub fn bodies(&mut self) -> Vec<Body> {
        self.feeds.iter_mut().flat_map(Feed::bodies).cloned().collect()
    }

    /// Each source, by its index, that has nothing usable within its timeout of `now`.
    pub fn faults(&self, now: f64) -> impl Iterator<Item = (usize, Fault)> {
        let feeds = self.feeds.iter().enumerate();
        let failed = feeds.filter(move |(_, feed)| (now - feed.used).abs() > feed.timeout);
        failed.map(|(index, feed)| (index, feed.trouble.clone().unwrap_or(Fault::Silent)))
    }
}

fn position_at(vehicle: &History, time: f64) -> Option<Vector> {
    let newest = vehicle.newest().filter(|(at, _)| (0.0..=VEHICLE_LAG_MAX).contains(&(time - at)));
    newest.map(|sample| sample.1).or_else(|| vehicle.at(time)).map(|pose| pose.translation.vector)
}

impl Feed {
    fn new(source: &Source) -> Self {
        Self {
            timeout: source.timeout,
            store: match &source.kind {
                SourceKind::Tracked(shape) => Store::Track(Tracker::new(shape.clone())),
                SourceKind::Cloud | SourceKind::Scan => Store::Points(Memory::new(source.clone())),
            },
            bodies: None,
            waiting: VecDeque::new(),
            used: f64::NEG_INFINITY,
            trouble: None,
        }
    }

    fn bodies(&mut self) -> &[Body] {
        let fixed = |cloud| Body::fixed(Shape::Cloud(Arc::new(cloud)), Vector::zeros());
        self.bodies.get_or_insert_with(|| match &self.store {
            Store::Points(memory) => memory.summary().into_iter().map(fixed).collect(),
            Store::Track(tracker) => tracker.body().into_iter().collect(),
        })
    }

    fn queue(&mut self, reading: Reading) {
        let size = |reading: &Reading| match &reading.measurement {
            Measurement::Rays(rays) => rays.hits.capacity() + rays.misses.capacity(),
            Measurement::Position(_) => 0,
        };
        // The oldest is nearest to getting its transform, so the newest makes room.
        if self.waiting.len() >= WAITING_MAX
            || self.waiting.len() > 1
                && self.waiting.iter().map(size).sum::<usize>() > WAITING_POINTS_MAX
        {
            self.waiting.pop_back();
        }
        self.waiting.push_back(reading);
    }

    fn take(
        &mut self,
        reading: &Reading,
        pose: &Pose,
        vehicle: Option<Vector>,
    ) -> Result<(), Fault> {
        self.bodies = None;
        match (&mut self.store, &reading.measurement) {
            (Store::Points(memory), Measurement::Rays(rays)) => {
                let vehicle = vehicle.ok_or(Fault::NoVehicle)?;
                memory.integrate(reading.stamp, pose, rays, &vehicle).map_err(|Full| Fault::Full)
            }
            (Store::Track(tracker), Measurement::Position(position)) => {
                tracker.measure(reading.stamp, pose.rotation * position + pose.translation.vector);
                Ok(())
            }
            // A reading of the wrong kind says nothing.
            _ => Err(Fault::Silent),
        }
    }
}
