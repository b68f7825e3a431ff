//! Whether a cloud topic carries a map, which may fall silent, or a sensor, which may not.
//!
//! Being latched (transient local) does not settle it, since some sensor drivers latch what they
//! send. So where the user has not said, a latched cloud is a map only if it looks like one and no
//! other follows it soon. A topic that has ever streamed must go on streaming.

use sidestep_geometry::Body;

use crate::map::Map;
use crate::{DecodeError, Fault, FrameTree, MapCloud, Source, SourceKind};

/// The first latched cloud becomes a map if no other follows within this time, in s.
const ALONE: f64 = 1.5;
/// The shorter wait, in s, for a cloud whose stamp is older than [`ALONE`]. The rest of a
/// publisher's history arrives within it.
const ALONE_IF_OLD: f64 = 0.3;
/// This many latched clouds in a row are a stream.
const LATCHED_RUN: usize = 3;
/// This many clouds in a row, latched or not, are a stream. Each may arrive twice, once by each
/// subscription.
const ANY_RUN: usize = 2 * LATCHED_RUN;
/// Between two looks at whether a map's frame has moved, in s.
const FOLLOW_PERIOD: f64 = 1.0;

/// Counts clouds that follow each other closely.
#[derive(Default)]
struct Streak {
    length: usize,
    /// The arrival and the stamp of the last, in s.
    last: [f64; 2],
    /// Whether the streak has ever been long enough to be a stream.
    is_stream: bool,
}

impl Streak {
    /// A publisher's history arrives all at once, so the stamps must be within `gap` (s) as well.
    fn count(&mut self, times: [f64; 2], gap: f64, enough: usize) {
        let follows = times.iter().zip(self.last).all(|(time, last)| (time - last).abs() <= gap);
        self.length = if follows { self.length + 1 } else { 1 };
        self.last = times;
        self.is_stream |= self.length >= enough;
    }
}

pub(crate) struct MapWatch {
    source: Source,
    latched: Streak,
    any: Streak,
    /// The newest latched cloud, until it is placed.
    candidate: Option<MapCloud>,
    map: Option<Map>,
    /// Why the newest latched cloud is not the map.
    trouble: Option<Fault>,
    /// When the map's frame was last looked at, in s.
    followed: f64,
}

impl MapWatch {
    /// `None` for a source that is never a map.
    pub fn new(source: &Source) -> Option<Self> {
        (source.kind == SourceKind::Cloud && source.map != Some(false)).then(|| Self {
            source: source.clone(),
            latched: Streak::default(),
            any: Streak::default(),
            candidate: None,
            map: None,
            trouble: None,
            followed: 0.0,
        })
    }

    fn is_declared(&self) -> bool {
        self.source.map == Some(true)
    }

    fn gap(&self) -> f64 {
        self.source.timeout.max(ALONE)
    }

    /// Whether a latched cloud can still become the map.
    pub fn is_open(&self) -> bool {
        !self.latched.is_stream
    }

    /// Whether the map is all that there is to the source, so that silence is no fault.
    pub fn is_map(&self) -> bool {
        self.is_declared() || self.map.is_some() && !self.latched.is_stream && !self.any.is_stream
    }

    /// Whether a first map is on its way, or may be.
    pub fn is_awaited(&self) -> bool {
        self.map.is_none() && self.trouble().is_some_and(|why| why != Fault::NotAMap)
    }

    pub fn body(&self) -> Option<&Body> {
        self.map.as_ref().map(|map| &map.body)
    }

    pub fn trouble(&self) -> Option<Fault> {
        let is_missing = self.is_declared() && self.map.is_none();
        self.trouble.clone().or(is_missing.then_some(Fault::Silent))
    }

    /// Notes a cloud with `stamp` that came as a sensor's does, at `now` (s).
    pub fn count(&mut self, now: f64, stamp: f64) {
        self.any.count([now, stamp], self.gap(), ANY_RUN);
    }

    /// Notes a latched cloud that came at `now` (s).
    pub fn receive(&mut self, now: f64, cloud: Result<MapCloud, DecodeError>) {
        if !self.is_declared() {
            let stamp = cloud.as_ref().map_or(now, |cloud| cloud.stamp);
            self.latched.count([now, stamp], self.gap(), LATCHED_RUN);
        }
        (self.candidate, self.trouble) = match cloud {
            _ if self.latched.is_stream => (None, None),
            Ok(cloud) => (Some(cloud), None),
            Err(error) => (None, Some(error.into())),
        };
    }

    /// Places the newest cloud in `world` if it is a map. Says whether the map has changed.
    pub fn update(&mut self, now: f64, frames: &FrameTree, world: &str) -> bool {
        let changed = match self.candidate.take() {
            Some(cloud) => self.adopt(cloud, now, frames, world),
            None => self.follow(now, frames, world),
        };
        changed.unwrap_or_else(|fault| {
            self.trouble = Some(fault);
            false
        })
    }

    fn adopt(
        &mut self,
        cloud: MapCloud,
        now: f64,
        frames: &FrameTree,
        world: &str,
    ) -> Result<bool, Fault> {
        let judged = self.judge(&cloud, now, frames, world);
        let pose = match judged.and_then(|()| Ok(frames.newest(world, &cloud.frame)?)) {
            Ok(pose) => pose,
            Err(fault) => {
                self.candidate = Some(cloud);
                return Err(fault);
            }
        };
        self.trouble = None;
        match &self.map {
            Some(Map { cloud: known, .. })
                if known.frame == cloud.frame && known.points == cloud.points =>
            {
                return Ok(false);
            }
            Some(_) => {}
            None => (self.latched.length, self.any.length) = (0, 0),
        }
        self.map = Some(Map::new(cloud, pose, &self.source)?);
        Ok(true)
    }

    /// Checks that `cloud` can be taken for a map now. The error says why not.
    fn judge(
        &self,
        cloud: &MapCloud,
        now: f64,
        frames: &FrameTree,
        world: &str,
    ) -> Result<(), Fault> {
        let arrival = self.latched.last[0];
        let wait = if arrival - cloud.stamp > ALONE { ALONE_IF_OLD } else { ALONE };
        if self.is_declared() {
            Ok(())
        } else if cloud.is_image || frames.is_carried(world, &cloud.frame)? {
            Err(Fault::NotAMap)
        } else if self.map.is_none() && (now - arrival).abs() < wait {
            Err(Fault::Undecided)
        } else {
            Ok(())
        }
    }

    fn follow(&mut self, now: f64, frames: &FrameTree, world: &str) -> Result<bool, Fault> {
        let is_due = (now - self.followed).abs() >= FOLLOW_PERIOD && self.trouble.is_none();
        let Some(map) = self.map.as_mut().filter(|_| is_due) else { return Ok(false) };
        self.followed = now;
        // A tree of frames that has come apart leaves the map where it is.
        let Ok(pose) = frames.newest(world, &map.cloud.frame) else { return Ok(false) };
        map.follow(pose, &self.source)
    }

    /// Why a source that is not a map is silent, where there is more to say than that.
    pub fn silence(&self) -> Option<Fault> {
        self.trouble().or(self.latched.is_stream.then_some(Fault::StreamEnded))
    }
}
