//! Looking along a way: how fast it may be flown, where it is closed, and where it opens again.

use sidestep_control::Vector;

use super::room::{Room, stay, visit};

/// A way with less slack than this is closed, in m.
pub(crate) const TIGHT: f64 = 0.008;
/// Moving obstacles are not foreseen for longer, in s.
pub(crate) const FORESIGHT: f64 = 4.0;
/// How fast the stopping point closes on the place where it is to stop, in 1/s.
pub(super) const STOPPING_RATE: f64 = 3.0;
/// The shortest step between samples, in m.
const LEAST_STEP: f64 = 0.025;
/// The deceleration that speeds are planned with, in m/s².
const BRAKING: f64 = 1.5;

/// A way to look along.
pub(crate) struct Way<Place, Speed> {
    /// The point at a distance (m) along it, at a time (s from now).
    pub place: Place,
    /// The speed that is wanted at a distance along it, in m/s.
    pub speed: Speed,
    /// In m.
    pub length: f64,
    /// Whether the vehicle stays at its end.
    pub terminal: bool,
    /// When the vehicle's stopping point is at its start, in s from now.
    pub start_time: f64,
}

/// A place along a way.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    /// In m.
    pub along: f64,
    /// When the vehicle's stopping point is there, in s from now.
    pub time: f64,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Survey {
    /// The most that fixed obstacles allow at the start, in m/s.
    pub speed: f64,
    /// The first place that a fixed obstacle or a bound closes.
    pub closed: Option<Mark>,
    /// The first place before that where the vehicle would meet a moving obstacle.
    pub traffic: Option<Mark>,
}

impl Survey {
    /// The speed that also stops short of the traffic, in m/s.
    pub fn yielding_speed(&self) -> f64 {
        const SHORT: f64 = 0.1; // m
        let stopping = |mark: Mark| (STOPPING_RATE * (mark.along - SHORT)).max(0.0);
        self.traffic.map_or(self.speed, stopping).min(self.speed)
    }

    /// Whether traffic is about to hold the vehicle up.
    pub fn must_yield(&self) -> bool {
        self.traffic.is_some_and(|mark| mark.time < 0.6 || mark.along < 0.2)
    }
}

/// How far ahead a way is looked at from `speed` (m/s), in m.
pub(super) fn horizon(speed: f64) -> f64 {
    0.4 + 1.5 * speed
}

impl<Place: Fn(f64, f64) -> Vector, Speed: Fn(f64) -> f64> Way<Place, Speed> {
    /// Looks as far as `horizon` (m) for traffic, and for less slack than `tight` (m).
    pub fn survey(&self, room: &Room, horizon: f64, tight: f64) -> Survey {
        const MOST_SAMPLES: usize = 48;
        let longest_step = if room.has_traffic() { 0.08 } else { 0.2 };
        let mut mark = Mark { along: 0.0, time: self.start_time };
        let mut survey = Survey { speed: f64::INFINITY, ..Survey::default() };
        for _ in 0..MOST_SAMPLES {
            let (point, wanted) = ((self.place)(mark.along, mark.time), (self.speed)(mark.along));
            let slack = room.slack(&point, room.slack_for(wanted) + longest_step);
            let speed = room.speed(slack);
            survey.speed = survey.speed.min((speed * speed + 2.0 * BRAKING * mark.along).sqrt());
            if slack < tight || !room.is_in_bounds(&point) {
                return Survey { closed: Some(mark), ..survey };
            }
            let stays = self.terminal && mark.along >= self.length;
            let window = if stays { stay(mark.time) } else { visit(mark.time) };
            if survey.traffic.is_none() && has_traffic(room, &point, mark.time, window) {
                survey.traffic = Some(mark);
            }
            if mark.along >= self.length.min(horizon) {
                break;
            }
            let step = (0.7 * slack).clamp(LEAST_STEP, longest_step);
            mark = self.after(mark, step, speed.min(wanted));
        }
        survey
    }

    /// The first place worth going back to: one with room for some speed, or the best place of a
    /// stretch that is open for a while, or an end of the way that no fixed obstacle covers.
    /// `haste` is the share of the wanted speed that there should be room for.
    pub fn opening(&self, room: &Room, haste: f64) -> Option<Mark> {
        const MOST_SAMPLES: usize = 400;
        let wariness = room.wariness();
        let worthwhile = 0.12 + 2.0 * wariness; // m
        let mut mark = Mark { along: 0.0, time: self.start_time };
        // Where the stretch began, and the most slack in it with its place.
        let mut stretch: Option<(f64, f64, Mark)> = None;
        for sample in 0..MOST_SAMPLES {
            let (point, wanted) = ((self.place)(mark.along, mark.time), (self.speed)(mark.along));
            let roomy = 0.025 + 0.06 * haste * wanted + 1.5 * wariness;
            let (slack, in_bounds) = (room.slack(&point, 2.0 * roomy), room.is_in_bounds(&point));
            if mark.along >= self.length {
                return (room.slack(&room.eased(&point), roomy) >= 0.0 && in_bounds)
                    .then_some(mark);
            }
            if slack < 2.0 * TIGHT
                || !in_bounds
                || has_traffic(room, &point, mark.time, visit(mark.time))
            {
                stretch = None;
            } else {
                let (since, most, best) = stretch.get_or_insert((mark.along, slack, mark));
                if slack > *most {
                    (*most, *best) = (slack, mark);
                }
                if slack >= roomy || mark.along - *since >= worthwhile {
                    return Some(*best);
                }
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

fn has_traffic(room: &Room, point: &Vector, time: f64, window: [f64; 2]) -> bool {
    time < FORESIGHT && room.intrusion(point, window) > 0.0
}
