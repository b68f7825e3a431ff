//! Looking along a way: how fast it may be flown, where it is closed, and where it opens again.

use sidestep_control::Vector;

use super::room::{Room, visit};

/// A way with less slack than this is closed, in m.
pub(super) const TIGHT: f64 = 0.008;
/// The shortest step between samples, in m.
const LEAST_STEP: f64 = 0.025;
/// The deceleration that speeds are planned with, in m/s².
const BRAKING: f64 = 1.5;
/// Moving obstacles are not foreseen for longer, in s.
pub(super) const FORESIGHT: f64 = 4.0;

/// A way to look along.
pub(super) struct Way<Place, Speed> {
    /// The point at a distance (m) along it, at a time (s from now).
    pub place: Place,
    /// The speed that is wanted at a distance along it, in m/s.
    pub speed: Speed,
    /// In m.
    pub length: f64,
    /// When the vehicle's stopping point is at its start, in s from now.
    pub start_time: f64,
}

/// A place along a way.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    /// In m.
    pub along: f64,
    /// When the vehicle's stopping point is there, in s from now.
    pub time: f64,
}

pub(super) struct Survey {
    /// The most that the obstacles allow at the start, in m/s.
    pub speed: f64,
    /// The first place that is closed.
    pub closed: Option<Mark>,
}

impl<Place: Fn(f64, f64) -> Vector, Speed: Fn(f64) -> f64> Way<Place, Speed> {
    /// Looks for a place with less slack than `tight` (m), or with traffic.
    pub fn survey(&self, room: &Room, tight: f64) -> Survey {
        const MOST_SAMPLES: usize = 48;
        let longest_step = if room.has_traffic() { 0.08 } else { 0.2 };
        let (mut mark, mut allowed) = (Mark { along: 0.0, time: self.start_time }, f64::INFINITY);
        for _ in 0..MOST_SAMPLES {
            let (point, wanted) = ((self.place)(mark.along, mark.time), (self.speed)(mark.along));
            let sight = room.slack_for(wanted) + longest_step;
            let slack = room.slack(&point, sight);
            let speed = room.speed(slack);
            allowed = allowed.min((speed * speed + 2.0 * BRAKING * mark.along).sqrt());
            if slack < tight || !room.is_in_bounds(&point) || has_traffic(room, &point, mark.time) {
                return Survey { speed: allowed, closed: Some(mark) };
            }
            if mark.along >= self.length {
                break;
            }
            mark =
                self.after(mark, (0.7 * slack).clamp(LEAST_STEP, longest_step), speed.min(wanted));
        }
        Survey { speed: allowed, closed: None }
    }

    /// The first place worth going back to: one with room for some speed, or the end of a stretch
    /// that is open for a while, or an end of the way that no fixed obstacle covers.
    pub fn opening(&self, room: &Room) -> Option<Mark> {
        const MOST_SAMPLES: usize = 400;
        const WORTHWHILE: f64 = 0.25; // m
        let (mut mark, mut open_since) = (Mark { along: 0.0, time: self.start_time }, None);
        for sample in 0..MOST_SAMPLES {
            let (point, wanted) = ((self.place)(mark.along, mark.time), (self.speed)(mark.along));
            let roomy = 0.025 + 0.08 * wanted;
            let slack = room.slack(&point, 2.0 * roomy);
            if mark.along >= self.length {
                let eased = room.eased(&point);
                return (room.slack(&eased, roomy) >= 0.0 && room.is_in_bounds(&point))
                    .then_some(mark);
            }
            if slack >= 2.0 * TIGHT
                && room.is_in_bounds(&point)
                && !has_traffic(room, &point, mark.time)
            {
                let since = *open_since.get_or_insert(mark.along);
                if slack >= roomy || mark.along - since >= WORTHWHILE {
                    return Some(mark);
                }
            } else {
                open_since = None;
            }
            let step = (-slack).max(LEAST_STEP * (1.0 + sample as f64 / 40.0));
            // Going round takes longer than going through.
            mark = self.after(mark, step, 0.7 * wanted);
        }
        None
    }

    fn after(&self, mark: Mark, step: f64, speed: f64) -> Mark {
        Mark { along: (mark.along + step).min(self.length), time: mark.time + step / speed }
    }
}

fn has_traffic(room: &Room, point: &Vector, time: f64) -> bool {
    time < FORESIGHT && room.intrusion(point, visit(time)) > 0.0
}

/// How far ahead a way is looked at from `speed` (m/s), in m.
pub(super) fn horizon(speed: f64) -> f64 {
    0.4 + 1.5 * speed
}
