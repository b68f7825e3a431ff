//! Noticing that the vehicle gets nowhere.

use sidestep_control::Vector;

use super::tuning::{
    DETOUR_FACTOR, HEADWAY_TIME, LEAST_DETOUR, LONGEST_STANDSTILL, LONGEST_WITHOUT_GAIN,
    STALL_RADIUS, STALL_RADIUS_TIME, STUCK_TIME,
};
use super::{Passage, Situation};

#[derive(Default)]
pub(super) struct Stall {
    /// Where the vehicle stands, and for how long it has, in s.
    standing_at: Vector,
    standing_time: f64,
    /// The most headway so far, in m.
    best: Option<f64>,
    /// Since that was bettered, and for how long that may go on, in s.
    time_without_gain: f64,
    patience: f64,
    /// For how much longer the last wait counts, in s.
    wait: f64,
}

impl Stall {
    /// `headway` is anything, in m, that grows as the leg goes on. `route` is the last one's length.
    pub fn observe(&mut self, now: &Situation, passage: Passage, headway: f64, route: f64) {
        let (position, radius) =
            (now.position.value(), (STALL_RADIUS_TIME * now.speed).min(STALL_RADIUS));
        let gained =
            passage == Passage::Arrived || self.best.is_none_or(|best| headway > best + radius);
        if gained {
            (self.best, self.time_without_gain) = (Some(headway), 0.0);
        }
        if gained || passage != Passage::Underway || (position - self.standing_at).norm() > radius {
            (self.standing_at, self.standing_time) = (position, 0.0);
        }
        self.wait = match passage {
            Passage::Waiting => STUCK_TIME,
            Passage::Arrived => 0.0,
            Passage::Underway | Passage::Blocked => self.wait - now.elapsed,
        };
        self.standing_time += now.elapsed;
        self.time_without_gain += now.elapsed;
        self.patience = self
            .patience
            .max(LONGEST_WITHOUT_GAIN + LEAST_DETOUR.max(DETOUR_FACTOR * route) / now.speed);
    }

    /// Notes that traffic stays on the goal, so that coming nearer to it is only a wait.
    pub fn note_wait(&mut self) {
        self.wait = STUCK_TIME;
    }

    pub fn makes_headway(&self) -> bool {
        self.time_without_gain < HEADWAY_TIME
    }

    pub fn has_waited(&self) -> bool {
        self.wait > 0.0
    }

    pub fn is_stuck(&self) -> bool {
        self.standing_time > STUCK_TIME
    }

    pub fn is_hopeless(&self) -> bool {
        self.standing_time > LONGEST_STANDSTILL || self.time_without_gain > self.patience
    }
}
