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
/// A vehicle that is told to sink and does not for this long stands on something, or is held up by
/// the filter, in s.
const STANDING_TIME: f64 = 0.8;
/// Below this height over the ground it is the floor, whatever the filter does, in m.
const FLOOR_HEIGHT: f64 = 0.08;
/// Near the floor, thrust that seems this many times as strong as at the start of the descent has
/// the floor's help. That shows sooner than the standing does, and with any position. Motors that
/// run on would tip the vehicle over.
const BORNE: f64 = 1.2;
/// How near, beyond the position's error, in m.
const BORNE_HEIGHT: f64 = 0.12;
/// The time constant with which the rate of descent is averaged, in s.
const SINK_LAG: f64 = 0.15;
/// For how long a vehicle with no position may do anything but sink, in s.
const RECKONED_WAIT: f64 = 4.0;
/// After this many descents that were held up, or three searches in vain, it goes down regardless.
const MOST_ATTEMPTS: u8 = 12;

/// What the last step showed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Feedback {
    /// The vertical velocity that was asked for, in m/s.
    pub climb: f64,
    pub filtered: bool,
    pub reckoning: bool,
    /// True thrust over nominal thrust, as it seems.
    pub thrust_gain: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Landing {
    /// Over which it goes straight down, in m.
    pub spot: Option<Vector>,
    /// Whether there is no clear spot, so that the vehicle settles on whatever is under it.
    pub forced: bool,
    attempts: u8,
    /// The vertical velocity of late, in m/s.
    climb: f64,
    /// The thrust gain when the vehicle came over its spot.
    thrust_gain: f64,
    /// For how long it has not sunk, and for how much of that the filter has acted, in s.
    still: [f64; 2],
    /// For how long it has waited with no position, in s.
    waited: f64,
    /// How far the vehicle should have sunk since its position was lost, in m.
    reckoned: f64,
    /// Its height then, in m.
    lost_at: Option<f64>,
}

impl Landing {
    /// The next leg, or `None` once the vehicle is down. `home` is where it took off, in m.
    pub fn step(
        &mut self,
        ground: f64,
        home: Option<Vector>,
        feedback: Feedback,
        now: &Situation,
        navigator: &mut Navigator,
    ) -> Option<Leg> {
        let [position, velocity, ..] = now.position.derivatives();
        let sinking = feedback.climb < -SINK / 2.0;
        self.climb += (velocity.z - self.climb) * now.elapsed / (SINK_LAG + now.elapsed);
        if self.spot.is_none() {
            self.thrust_gain = feedback.thrust_gain;
        }
        let [still, filtered] = self.still;
        self.still = match sinking && self.climb > -SINK / 4.0 {
            true => [still + now.elapsed, filtered + f64::from(feedback.filtered) * now.elapsed],
            false => [0.0; 2],
        };
        let free = filtered < still / 2.0 || self.forced || position.z < ground + FLOOR_HEIGHT;
        // The ground was measured with the same error as the height is now.
        let doubt = 2.0 * now.settings.positioning.excess();
        let cut = ground + CUT_HEIGHT[usize::from(feedback.reckoning)] - doubt;
        let low = self.spot.is_some() && position.z < cut;
        let borne = position.z < ground + BORNE_HEIGHT + doubt
            && feedback.thrust_gain > BORNE * self.thrust_gain;
        if low
            || borne
            || (still > STANDING_TIME && free)
            || self.is_overdue(position.z - ground, feedback, now)
        {
            return None;
        }
        match (self.spot, navigator.passage()) {
            (None, Passage::Arrived) => self.spot = Some(navigator.goal()),
            (None, _) if self.waited > RECKONED_WAIT => {
                self.retry(MOST_ATTEMPTS, position, navigator)
            }
            (None, Passage::Blocked) => self.retry(MOST_ATTEMPTS / 3, position, navigator),
            (Some(_), _) if still > STANDING_TIME => self.retry(1, position, navigator),
            _ => {}
        }
        let home = home.filter(|_| self.attempts >= MOST_ATTEMPTS / 3);
        let speed = if feedback.reckoning { RECKONED_SINK } else { SINK };
        Some(self.spot.map_or(Leg::Landing { ground, home }, |spot| Leg::Down { spot, speed }))
    }

    /// Whether a vehicle with no position has sunk for long enough. The reckoning drifts without
    /// bound, and must not keep the motors running.
    fn is_overdue(&mut self, height: f64, feedback: Feedback, now: &Situation) -> bool {
        if !feedback.reckoning {
            (self.lost_at, self.reckoned, self.waited) = (None, 0.0, 0.0);
            return false;
        }
        if feedback.climb < -SINK / 2.0 || self.forced {
            self.reckoned += now.elapsed * SINK;
        } else {
            self.waited += now.elapsed;
        }
        self.reckoned > *self.lost_at.get_or_insert(height) + RECKONED_SPARE
    }

    /// Looks for another spot at a `cost` in attempts, or settles where it is if none are left.
    fn retry(&mut self, cost: u8, position: Vector, navigator: &mut Navigator) {
        self.attempts = self.attempts.saturating_add(cost);
        self.forced = self.attempts >= MOST_ATTEMPTS;
        (self.spot, self.still) = (self.forced.then_some(position), [0.0; 2]);
        navigator.begin_leg();
    }
}
