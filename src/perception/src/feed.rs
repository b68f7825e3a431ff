//! The state of one source: its queued readings, the obstacles that it has reported, and whether it
//! can be relied on.

use std::collections::VecDeque;
use std::sync::Arc;

use sidestep_control::Vector;
use sidestep_geometry::{Body, Shape};

use crate::frames::PoseHistory;
use crate::map_watch::MapWatch;
use crate::memory::{Full, Memory};
use crate::tracker::Tracker;
use crate::{DecodeError, Fault, FrameTree, Measurement, Pose, Reading, Source, SourceKind, lone};

/// The most points, and the most messages, of one source that wait for their transforms.
const WAITING_POINTS_MAX: usize = 2_500_000;
const WAITING_MAX: usize = 128;

/// A message may be this much (s) newer than the vehicle's last position without waiting for it.
const VEHICLE_LAG_MAX: f64 = 0.015;

enum Store {
    Points(Memory),
    Track(Tracker),
}

pub(crate) struct SourceFeed {
    source: Source,
    store: Store,
    /// `None` for a source that is never a map.
    pub watch: Option<MapWatch>,
    /// The bodies made from `store`, or `None` if it has changed since.
    bodies: Option<Vec<Body>>,
    waiting: VecDeque<Reading>,
    /// The stamp of the newest reading that was taken in whole.
    used: f64,
    /// What was wrong with a reading after that one, if anything.
    trouble: Option<Fault>,
    /// When a reading was last taken in, on this clock.
    taken: f64,
    /// How many of `waiting`, at its end, came since the last update.
    new: usize,
}

impl SourceFeed {
    pub fn new(source: &Source) -> Self {
        Self {
            source: source.clone(),
            watch: MapWatch::new(source),
            store: match &source.kind {
                SourceKind::Tracked(shape) => Store::Track(Tracker::new(shape.clone())),
                SourceKind::Cloud | SourceKind::Scan => Store::Points(Memory::new(source.clone())),
            },
            bodies: None,
            waiting: VecDeque::new(),
            used: f64::NEG_INFINITY,
            trouble: None,
            taken: f64::NEG_INFINITY,
            new: 0,
        }
    }

    pub fn receive(&mut self, reading: Result<Reading, DecodeError>) {
        match reading {
            Ok(Reading { measurement: Measurement::Position(position), .. })
                if !position.sum().is_finite() =>
            {
                self.trouble = Some(DecodeError::NotFinite("position").into());
            }
            Ok(reading) => self.queue(reading),
            Err(error) => self.trouble = Some(error.into()),
        }
    }

    /// Takes in the readings that can be placed in `world` by `now` (s).
    pub fn update(&mut self, now: f64, frames: &FrameTree, world: &str, vehicle: &PoseHistory) {
        for reading in std::mem::take(&mut self.waiting) {
            let age = now - reading.stamp;
            if age.abs() > self.source.timeout {
                self.trouble.get_or_insert(Fault::Stamp(age));
                continue;
            }
            let pose = frames.lookup(world, &reading.frame, reading.stamp);
            let vehicle = position_at(vehicle, reading.stamp);
            match pose.map_err(Fault::from).and_then(|pose| self.take(&reading, &pose, vehicle)) {
                Ok(()) => (self.used, self.taken, self.trouble) = (reading.stamp, now, None),
                Err(Fault::Full) => self.trouble = Some(Fault::Full),
                Err(fault) => {
                    self.trouble = Some(fault);
                    self.waiting.push_back(reading);
                }
            }
        }
        if let Store::Points(memory) = &mut self.store
            && now - self.taken > lone::WAIT_MAX
            && memory.admit_lone()
        {
            self.bodies = None;
        }
    }

    /// Says whether the map has changed.
    pub fn update_map(&mut self, now: f64, frames: &FrameTree, world: &str) -> bool {
        let new = std::mem::take(&mut self.new);
        let Some(watch) = &mut self.watch else { return false };
        let earlier = self.waiting.len().saturating_sub(new);
        self.waiting.iter().skip(earlier).for_each(|reading| watch.count(now, reading.stamp));
        let changed = watch.update(now, frames, world);
        // A map that is published while this listens also comes as a sensor's cloud does.
        if watch.is_map() {
            self.waiting.clear();
            self.trouble = None;
            if changed {
                (self.store, self.bodies) = (Store::Points(Memory::new(self.source.clone())), None);
            }
        }
        changed
    }

    pub fn fault(&self, now: f64) -> Option<Fault> {
        match &self.watch {
            Some(watch) if watch.is_map() || watch.is_awaited() => watch.trouble(),
            _ if (now - self.used).abs() <= self.source.timeout => None,
            watch => {
                let silence = watch.as_ref().and_then(MapWatch::silence);
                // A map may have any stamp. So for a cloud that was refused as a map, report that
                // refusal and not the stamp.
                let is_refused = silence.as_ref().is_some_and(|why| *why != Fault::StreamEnded);
                let trouble = self.trouble.clone();
                let trouble = trouble.filter(|why| !(is_refused && matches!(why, Fault::Stamp(_))));
                Some(trouble.or(silence).unwrap_or(Fault::Silent))
            }
        }
    }

    pub fn bodies(&mut self) -> &[Body] {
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
        // When the queue is full, drop its newest reading: the oldest will get its transform
        // soonest.
        if self.waiting.len() >= WAITING_MAX
            || self.waiting.len() > 1
                && self.waiting.iter().map(size).sum::<usize>() > WAITING_POINTS_MAX
        {
            self.waiting.pop_back();
        }
        self.waiting.push_back(reading);
        self.new += 1;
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

fn position_at(vehicle: &PoseHistory, time: f64) -> Option<Vector> {
    let newest = vehicle.newest().filter(|(at, _)| (0.0..=VEHICLE_LAG_MAX).contains(&(time - at)));
    newest.map(|sample| sample.1).or_else(|| vehicle.at(time)).map(|pose| pose.translation.vector)
}
