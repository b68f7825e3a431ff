//! Merges live sources into bodies, and says when one of them cannot be relied on.

use sidestep_control::Vector;
use sidestep_geometry::Body;

use crate::feed::SourceFeed;
use crate::frames::PoseHistory;
use crate::map_watch::MapWatch;
use crate::{DecodeError, Fault, FrameTree, MapCloud, Pose, Reading, Source};

/// The obstacles that live sources report. All times are on one clock, in s.
pub struct Aggregator {
    world: String,
    frames: FrameTree,
    vehicle: PoseHistory,
    feeds: Vec<SourceFeed>,
}

impl Aggregator {
    /// Places `sources` in the frame named `world`. Other calls name a source by its index here.
    pub fn new(world: &str, sources: &[Source]) -> Self {
        let feeds = sources.iter().map(SourceFeed::new).collect();
        Self {
            world: world.to_owned(),
            frames: FrameTree::default(),
            vehicle: PoseHistory::default(),
            feeds,
        }
    }

    /// The buffer to insert TF transforms into.
    pub fn frames_mut(&mut self) -> &mut FrameTree {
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
        self.feeds[source].receive(reading);
    }

    /// Notes a cloud of source number `source` that came at `now` and may be a map: one that was
    /// latched, or any if the source is said to be a map.
    pub fn receive_map(&mut self, source: usize, now: f64, cloud: Result<MapCloud, DecodeError>) {
        if let Some(watch) = &mut self.feeds[source].watch {
            watch.receive(now, cloud);
        }
    }

    /// Whether [`Self::receive_map`] still has any use for that source.
    pub fn takes_maps(&self, source: usize) -> bool {
        self.feeds[source].watch.as_ref().is_some_and(MapWatch::is_open)
    }

    /// Whether that source's first map is on its way, or may be.
    pub fn awaits_map(&self, source: usize) -> bool {
        self.feeds[source].watch.as_ref().is_some_and(MapWatch::is_awaited)
    }

    /// That source's map, whole and not indexed. It is not among the [`Self::bodies`].
    pub fn map(&self, source: usize) -> Option<&Body> {
        self.feeds[source].watch.as_ref()?.body()
    }

    /// Takes in the messages that can be placed by `now`. The rest wait, up to their timeout. Gives
    /// the sources whose map has changed.
    pub fn update(&mut self, now: f64) -> Vec<usize> {
        let mut changed = Vec::new();
        for (index, feed) in self.feeds.iter_mut().enumerate() {
            if feed.update_map(now, &self.frames, &self.world) {
                changed.push(index);
            }
            feed.update(now, &self.frames, &self.world, &self.vehicle);
        }
        changed
    }

    /// The sources' bodies, in order. A large memory gives two clouds, the farther one coarser.
    /// Clouds are not indexed: their receiver does that. The epoch of a tracked body is on this
    /// clock, not yet on the vehicle's.
    pub fn bodies(&mut self) -> Vec<Body> {
        self.feeds.iter_mut().flat_map(SourceFeed::bodies).cloned().collect()
    }

    /// Each source, by its index, that has neither a map nor anything usable within its timeout of
    /// `now`.
    pub fn faults(&self, now: f64) -> impl Iterator<Item = (usize, Fault)> {
        let feeds = self.feeds.iter().enumerate();
        feeds.filter_map(move |(index, feed)| Some((index, feed.fault(now)?)))
    }
}
