//! Noticing that the vehicle gets nowhere.

use sidestep_control::Vector;

use super::{Passage, Situation};

/// A vehicle that should be moving and has stood for this long is stuck, in s.
const STUCK: f64 = 1.5;
/// Standing for this long, or gaining nothing for that long, ends a leg, in s.
const PATIENCE: [f64; 2] = [8.0, 30.0];
/// On top of that comes the time to fly this far, in m, or three times the longest route so far.
const DETOUR: f64 = 6.0;

#[derive(Default)]
pub(super) struct Stall {
    /// Where the vehicle stands, and for how long it has, in s.
    standing: (Vector, f64),
    /// The most headway so far, in m.
    best: Option<f64>,
    /// Since that was bettered, and for how long that may go on, in s.
    fruitless: f64,
    patience: f64,
    /// For how much longer the last wait counts, in s.
    wait: f64,
}

impl Stall {
    /// `headway` is anything, in m, that grows as the leg goes on. `route` is the last one's length.
    pub fn observe(&mut self, now: &Situation, passage: Passage, headway: f64, route: f64) {
        let (position, radius) = (now.position.value(), (0.3 * now.speed).min(0.04));
        let gained =
            passage == Passage::Arrived || self.best.is_none_or(|best| headway > best + radius);
        if gained {
            (self.best, self.fruitless) = (Some(headway), 0.0);
        }
        if gained || passage != Passage::Underway || (position - self.standing.0).norm() > radius {
            self.standing = (position, 0.0);
        }
        self.wait = match passage {
            Passage::Waiting => STUCK,
            Passage::Arrived => 0.0,
            Passage::Underway | Passage::Blocked => self.wait - now.elapsed,
        };
        self.standing.1 += now.elapsed;
        self.fruitless += now.elapsed;
        self.patience = self.patience.max(PATIENCE[1] + DETOUR.max(3.0 * route) / now.speed);
    }

    /// Notes that traffic stays on the goal, so that coming nearer to it is only a wait.
    pub fn note_wait(&mut self) {
        self.wait = STUCK;
    }

    pub fn makes_headway(&self) -> bool {
        const OF_LATE: f64 = 3.0; // s
        self.fruitless < OF_LATE
    }

    pub fn has_waited(&self) -> bool {
        self.wait > 0.0
    }

    pub fn is_stuck(&self) -> bool {
        self.standing.1 > STUCK
    }

    pub fn is_hopeless(&self) -> bool {
        self.standing.1 > PATIENCE[0] || self.fruitless > self.patience
    }
}
