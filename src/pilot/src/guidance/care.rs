//! How much of its path the vehicle gives up for the sake of speed.

use super::Situation;
use crate::plan::Track;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Care {
    /// It leaves the path and rejoins it at speed.
    #[default]
    Swift,
    /// It nearly stops at each obstacle, and visits each opening between two.
    Thorough,
    /// It also keeps beside the path for as long as that runs only a little into an obstacle's margin.
    Exhaustive,
}

impl Care {
    /// For a `track` of which `laps` have been followed, and the share `passed_over` left out.
    pub fn for_path(track: &Track, laps: f64, passed_over: f64, now: &Situation) -> Self {
        /// The share of a path that detours may leave out for the sake of speed.
        const LEFT_OUT_MAX: f64 = 0.25;
        let left_out = share_with_less_slack(track, |speed| 0.05 + 0.15 * speed, now);
        if left_out.max(passed_over) > LEFT_OUT_MAX {
            Self::most(track, laps, now)
        } else {
            Self::Swift
        }
    }

    /// For a vehicle that cannot be swift. A flight that ends at a set time goes round once before
    /// it spends any of that on the last centimetres.
    pub fn most(track: &Track, laps: f64, now: &Situation) -> Self {
        /// From this share of the path within the safety distance of obstacles, each centimetre counts.
        const CLOSED_MAX: f64 = 1.0 / 3.0;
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
        if self == Self::Swift { 6.0 } else { 20.0 }
    }

    /// How far the vehicle may be behind its stopping point when it turns, in m.
    pub fn lag(self) -> f64 {
        if self == Self::Exhaustive { 0.025 } else { 0.06 }
    }

    /// A shorter route is not flown: the vehicle just heads for its end. In m.
    pub fn shortest_route(self) -> f64 {
        if self == Self::Exhaustive { 0.03 } else { 0.1 }
    }

    /// How far from a place of the path the vehicle may be to fly it, in m. `None` if it must be on it.
    pub fn reach(self, now: &Situation) -> Option<f64> {
        let share = if self == Self::Exhaustive { 1.0 } else { 0.8 };
        (self != Self::Swift && now.space.unseen.is_none()).then(|| share * now.reach())
    }
}

/// About what share of `track` has less slack than `least` (m) gives for the speed there (m/s).
fn share_with_less_slack(track: &Track, least: impl Fn(f64) -> f64, now: &Situation) -> f64 {
    const SAMPLES: u8 = 100;
    let has_less = |sample: &u8| {
        let arc = track.length() * f64::from(*sample) / f64::from(SAMPLES);
        let least = least(track.speed(arc));
        now.space.slack(&track.point(arc, now.path_time()), 2.0 * least.abs()) < least
    };
    (0..SAMPLES).filter(has_less).count() as f64 / f64::from(SAMPLES)
}
