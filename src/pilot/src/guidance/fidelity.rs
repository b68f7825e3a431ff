//! How much of its path the vehicle gives up for the sake of speed.

use super::Situation;
use super::tuning::{
    CLOSED_MAX, CORNER_LAG, EXHAUSTIVE_CORNER_LAG, EXHAUSTIVE_SHORTEST_ROUTE, LEFT_OUT_MAX,
    PATH_SAMPLES, SHORTEST_ROUTE, SKIPPED_SLACK, SKIPPED_SLACK_TIME, SWIFT_PATIENCE,
    THOROUGH_PATIENCE, THOROUGH_REACH_SHARE,
};
use crate::track::Track;

/// How completely an obstructed path is flown.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum PathFidelity {
    /// The vehicle leaves the path and rejoins it at speed.
    #[default]
    Swift,
    /// The vehicle nearly stops at each obstacle, and visits each opening between two.
    Thorough,
    /// The vehicle also flies alongside the path where that only grazes an obstacle's margin.
    Exhaustive,
}

impl PathFidelity {
    /// The fidelity for a `track` of which `laps` have been flown, and the share `passed_over`
    /// skipped.
    pub fn for_path(track: &Track, laps: f64, passed_over: f64, now: &Situation) -> Self {
        let left_out =
            share_with_less_slack(track, |speed| SKIPPED_SLACK + SKIPPED_SLACK_TIME * speed, now);
        if left_out.max(passed_over) > LEFT_OUT_MAX {
            Self::most(track, laps, now)
        } else {
            Self::Swift
        }
    }

    /// The highest fidelity that is worth its time. A flight with a `duration` completes one lap
    /// before it becomes exhaustive.
    pub fn most(track: &Track, laps: f64, now: &Situation) -> Self {
        let has_time = laps >= 1.0 || now.settings.duration.is_none() || now.settings.whole_path;
        let is_closed = || share_with_less_slack(track, |_| -now.space.margin, now) > CLOSED_MAX;
        if has_time && now.space.unseen.is_none() && is_closed() {
            Self::Exhaustive
        } else {
            Self::Thorough
        }
    }

    /// For how long traffic on the path is waited for, in s.
    pub fn patience(self) -> f64 {
        if self == Self::Swift { SWIFT_PATIENCE } else { THOROUGH_PATIENCE }
    }

    /// How far the vehicle may be behind its stopping point when it turns, in m.
    pub fn lag(self) -> f64 {
        if self == Self::Exhaustive { EXHAUSTIVE_CORNER_LAG } else { CORNER_LAG }
    }

    /// The length below which the vehicle heads straight for a route's end, in m.
    pub fn shortest_route(self) -> f64 {
        if self == Self::Exhaustive { EXHAUSTIVE_SHORTEST_ROUTE } else { SHORTEST_ROUTE }
    }

    /// Within what distance a place of the path counts as flown, in m. `None` if the vehicle must
    /// be on the path itself.
    pub fn reach(self, now: &Situation) -> Option<f64> {
        let share = if self == Self::Exhaustive { 1.0 } else { THOROUGH_REACH_SHARE };
        (self != Self::Swift && now.space.unseen.is_none()).then(|| share * now.reach())
    }
}

/// About what share of `track` has less slack than `least` (m) gives for the speed there (m/s).
fn share_with_less_slack(track: &Track, least: impl Fn(f64) -> f64, now: &Situation) -> f64 {
    let has_less = |sample: &u8| {
        let arc = track.length() * f64::from(*sample) / f64::from(PATH_SAMPLES);
        let least = least(track.speed(arc));
        now.space.slack(&track.point(arc, now.path_time()), 2.0 * least.abs()) < least
    };
    (0..PATH_SAMPLES).filter(has_less).count() as f64 / f64::from(PATH_SAMPLES)
}
