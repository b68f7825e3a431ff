//! A buffer of TF transforms, looked up at a time.

use std::collections::{HashMap, VecDeque};

use crate::Pose;

/// How long transforms are kept, in s.
const HISTORY: f64 = 10.0;
/// The most transforms kept for one frame.
const SAMPLES_MAX: usize = 10_000;
/// Two transforms farther apart than this (s) say nothing of the time between them.
const GAP_MAX: f64 = 1.0;
/// A longer chain of parents is a loop.
const DEPTH_MAX: usize = 64;

/// Why a frame cannot be placed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FrameError {
    /// No chain of transforms joins the two frames.
    #[error("no transforms join frame `{frame}` to `{target}`")]
    Unconnected {
        /// The frame to place.
        frame: String,
        /// The frame to place it in.
        target: String,
    },
    /// This frame's transforms end before the time.
    #[error("the transforms of frame `{0}` end before the message's stamp")]
    NotYet(String),
    /// This frame's transforms begin after the time, or have a gap there.
    #[error("frame `{0}` has no transforms round the message's stamp")]
    Missed(String),
}

/// A moving pose over the last seconds.
#[derive(Debug, Default)]
pub(crate) struct PoseHistory(VecDeque<(f64, Pose)>);

impl PoseHistory {
    pub fn insert(&mut self, time: f64, pose: Pose) {
        // A clock that jumps back belongs to a restarted simulator or bag.
        if self.0.back().is_some_and(|newest| newest.0 - time > GAP_MAX) {
            self.0.clear();
        }
        self.0.insert(self.0.partition_point(|sample| sample.0 <= time), (time, pose));
        while self.0.len() > SAMPLES_MAX || self.0[0].0 < time - HISTORY {
            self.0.pop_front();
        }
    }

    pub fn newest(&self) -> Option<&(f64, Pose)> {
        self.0.back()
    }

    pub fn at(&self, time: f64) -> Option<Pose> {
        let next = self.0.partition_point(|sample| sample.0 < time);
        let &(end, after) = self.0.get(next)?;
        if end == time {
            return Some(after);
        }
        let &(start, before) = self.0.get(next.checked_sub(1)?)?;
        let share = (time - start) / (end - start);
        (end - start <= GAP_MAX)
            .then(|| before.try_lerp_slerp(&after, share, 1e-9).unwrap_or(after))
    }
}

#[derive(Debug)]
enum LinkMotion {
    Fixed(Pose),
    Moving(PoseHistory),
}

#[derive(Debug)]
struct FrameLink {
    parent: String,
    motion: LinkMotion,
}

/// The tree of frames. A leading `/` in a name is ignored, as tf2 does.
#[derive(Debug, Default)]
pub struct FrameTree {
    links: HashMap<String, FrameLink>,
}

fn plain(name: &str) -> &str {
    name.trim_start_matches('/')
}

impl FrameTree {
    /// Notes the `pose` of `child` in `parent` at `time` (s), or for all time if that is `None`.
    /// A pose that is not finite is ignored.
    pub fn insert(&mut self, parent: &str, child: &str, time: Option<f64>, pose: Pose) {
        let (parent, child) = (plain(parent), plain(child));
        let mut numbers = pose.translation.vector.iter().chain(&pose.rotation.coords).chain(&time);
        if !numbers.all(|number| number.is_finite()) {
            return;
        }
        let link = self.links.get_mut(child).filter(|link| link.parent == parent);
        if let (Some(FrameLink { motion: LinkMotion::Moving(history), .. }), Some(time)) =
            (link, time)
        {
            return history.insert(time, pose);
        }
        let moving = |time| LinkMotion::Moving(PoseHistory([(time, pose)].into()));
        let motion = time.map_or(LinkMotion::Fixed(pose), moving);
        self.links.insert(child.to_owned(), FrameLink { parent: parent.to_owned(), motion });
    }

    /// The pose of `frame` in `target` at `time` (s). It interpolates and never extrapolates.
    pub fn lookup(&self, target: &str, frame: &str, time: f64) -> Result<Pose, FrameError> {
        let [up, down] = self.route(target, frame)?;
        Ok(self.chain(&down, Some(time))?.inverse() * self.chain(&up, Some(time))?)
    }

    /// The pose of `frame` in `target` by the newest of each transform, however old.
    pub(crate) fn newest(&self, target: &str, frame: &str) -> Result<Pose, FrameError> {
        let [up, down] = self.route(target, frame)?;
        Ok(self.chain(&down, None)?.inverse() * self.chain(&up, None)?)
    }

    /// Whether `frame` hangs from a transform that moves and that `target` does not hang from, as a
    /// sensor on a vehicle does. SLAM's `map`, which lies above `odom`, does not.
    pub(crate) fn is_carried(&self, target: &str, frame: &str) -> Result<bool, FrameError> {
        let [up, _] = self.route(target, frame)?;
        Ok(up.iter().any(|&name| matches!(self.links[name].motion, LinkMotion::Moving(_))))
    }

    /// The frames from `frame` and from `target` up to their first common one, without that.
    fn route<'a>(
        &'a self,
        target: &'a str,
        frame: &'a str,
    ) -> Result<[Vec<&'a str>; 2], FrameError> {
        let (mut from, mut to) = (self.ancestry(plain(frame)), self.ancestry(plain(target)));
        let shared = |(up, name)| Some((up, to.iter().position(|other| other == name)?));
        let (up, down) = from.iter().enumerate().find_map(shared).ok_or_else(|| {
            FrameError::Unconnected { frame: frame.to_owned(), target: target.to_owned() }
        })?;
        from.truncate(up);
        to.truncate(down);
        Ok([from, to])
    }

    /// `frame`, its parent, and so on.
    fn ancestry<'a>(&'a self, frame: &'a str) -> Vec<&'a str> {
        let parent = |name: &&str| self.links.get(*name).map(|link| link.parent.as_str());
        std::iter::successors(Some(frame), parent).take(DEPTH_MAX).collect()
    }

    /// The pose of the first of `frames` in the parent of the last, at `time` (s) or else as last
    /// heard.
    fn chain(&self, frames: &[&str], time: Option<f64>) -> Result<Pose, FrameError> {
        frames.iter().try_fold(Pose::identity(), |pose, &name| match &self.links[name].motion {
            LinkMotion::Fixed(fixed) => Ok(fixed * pose),
            LinkMotion::Moving(history) => match time
                .map_or(history.newest().map(|newest| newest.1), |time| history.at(time))
            {
                Some(moving) => Ok(moving * pose),
                None if history.newest().is_some_and(|newest| Some(newest.0) < time) => {
                    Err(FrameError::NotYet(name.to_owned()))
                }
                None => Err(FrameError::Missed(name.to_owned())),
            },
        })
    }
}
