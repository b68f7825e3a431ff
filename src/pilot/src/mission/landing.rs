//! The way down: to a clear spot, straight down on it, and knowing when the vehicle stands.

use sidestep_control::Vector;

use crate::guidance::{Leg, Navigator, Passage, Situation};

/// In m/s.
const SINK: f64 = 0.3;
/// With the position reckoned, the true speed may be less or more, in m/s.
const RECKONED_SINK: f64 = 0.5;
/// The height over the ground at which the motors stop, in m: when it is measured, and reckoned.
const CUT_HEIGHT: [f64; 2] = [0.005, -1.0];
/// How much farther than its height a vehicle with no position is given to sink, in m.
const RECKONED_SPARE: f64 = 2.0;
/// A vehicle that is told to sink and does not for this long stands on something, in s.
const STANDING_TIME: f64 = 0.8;
/// A descent that the filter has held up for this long is begun again elsewhere, in s.
const HELD_TIME: f64 = 1.0;
/// After this many, it goes down regardless.
const MOST_ATTEMPTS: u8 = 12;

/// What the last step showed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Feedback {
    /// The vertical velocity that was asked for, in m/s.
    pub climb: f64,
    pub filtered: bool,
    pub reckoning: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Landing {
    /// Over which it goes straight down, in m.
    pub spot: Option<Vector>,
    /// Whether there is no clear spot, so that the vehicle settles on whatever is under it.
    pub forced: bool,
    attempts: u8,
    /// In s.
    standing: f64,
    held: f64,
    /// How far the vehicle should have sunk since its position was lost, in m.
    reckoned: f64,
    /// Its height then, in m.
    lost_at: Option<f64>,
}

impl Landing {
    /// The next leg, or `None` once the vehicle is down.
    pub fn step(
        &mut self,
        ground: f64,
        feedback: Feedback,
        now: &Situation,
        navigator: &mut Navigator,
    ) -> Option<Leg> {
        let [position, velocity, ..] = now.position.derivatives();
        let lasting = |timer: f64, present| if present { timer + now.elapsed } else { 0.0 };
        let still = feedback.climb < -SINK / 2.0 && velocity.z > -SINK / 4.0;
        self.standing = lasting(self.standing, still && !feedback.filtered);
        self.held = lasting(self.held, still && feedback.filtered);
        let cut = ground + CUT_HEIGHT[usize::from(feedback.reckoning)];
        if feedback.reckoning {
            self.lost_at.get_or_insert(position.z - ground);
            self.reckoned += now.elapsed * SINK;
        }
        // The reckoning drifts without bound, and must not keep the motors running.
        let overdue = self.lost_at.is_some_and(|height| self.reckoned > height + RECKONED_SPARE);
        if overdue || self.standing > STANDING_TIME || (self.spot.is_some() && position.z < cut) {
            return None;
        }
        match (self.spot, navigator.passage()) {
            (None, Passage::Arrived) => self.spot = Some(navigator.goal()),
            (None, Passage::Blocked) => self.retry(MOST_ATTEMPTS / 3, position, navigator),
            (Some(_), _) if self.held > HELD_TIME => self.retry(1, position, navigator),
            _ => {}
        }
        let speed = if feedback.reckoning { RECKONED_SINK } else { SINK };
        Some(self.spot.map_or(Leg::Landing { ground }, |spot| Leg::Down { spot, speed }))
    }

    /// Looks for another spot at a `cost` in attempts, or settles where it is if none are left.
    fn retry(&mut self, cost: u8, position: Vector, navigator: &mut Navigator) {
        self.attempts = self.attempts.saturating_add(cost);
        self.forced = self.attempts >= MOST_ATTEMPTS;
        (self.spot, self.held) = (self.forced.then_some(position), 0.0);
        navigator.begin_leg();
    }
}
