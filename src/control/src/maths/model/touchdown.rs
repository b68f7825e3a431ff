//! Detects that a descending vehicle has touched down, or that the filter holds it up.

use super::Real;

/// The height over the ground at which the motors stop, in m.
const CUT_HEIGHT: Real = 0.005;
/// A vehicle that is told to sink and does not for this long stands on something, or is held up by
/// the filter, in s.
const STANDING_TIME: Real = 0.8;
/// A vehicle that stops sinking below this height over the ground has landed, whatever the filter
/// does. In m.
const FLOOR_HEIGHT: Real = 0.08;
/// Near the floor, a thrust gain of this many times that at the start of the descent means that the
/// floor carries part of the weight. This shows sooner than the vehicle standing still, and with
/// any position source. Motors that ran on would tip the vehicle over.
const BORNE: Real = 1.2;
/// The height below which [`BORNE`] applies, in m. The position's error is added to it.
const BORNE_HEIGHT: Real = 0.12;
/// The time constant with which the rate of descent is averaged, in s.
const SINK_LAG: Real = 0.15;

/// What the last control step asked for and estimated.
#[derive(Clone, Copy, Default)]
pub struct Feedback {
    /// The vertical velocity that was asked for, in m/s.
    pub climb: Real,
    /// Whether the filter changed the command.
    pub filtered: bool,
    /// True thrust over nominal thrust, as it seems.
    pub thrust_gain: Real,
}

/// Watches one landing. Heights are over the ground, in m, and may be wrong by a `doubt`.
#[derive(Clone, Copy, Default)]
pub struct Touchdown {
    /// The vertical velocity of late, in m/s.
    climb: Real,
    /// The thrust gain when the final descent began.
    first_thrust_gain: Real,
    /// The thrust gain now.
    thrust_gain: Real,
    /// For how long the vehicle has been told to sink and has not, in s.
    still_time: Real,
    /// For how much of `still_time` the filter has changed the command, in s.
    filtered_time: Real,
}

impl Touchdown {
    /// The speed of the last descent, in m/s.
    pub const SINK: Real = 0.3;

    /// Takes in the vertical velocity `climb` (m/s) after `elapsed` (s), and whether the last
    /// descent `has_begun`.
    #[inline]
    pub fn observe(&mut self, climb: Real, feedback: Feedback, elapsed: Real, has_begun: bool) {
        let sinking = feedback.climb < -Self::SINK / 2.0;
        self.climb += (climb - self.climb) * elapsed / (SINK_LAG + elapsed);
        self.thrust_gain = feedback.thrust_gain;
        if !has_begun {
            self.first_thrust_gain = feedback.thrust_gain;
        }
        if sinking && self.climb > -Self::SINK / 4.0 {
            self.still_time += elapsed;
            self.filtered_time += Real::from(feedback.filtered) * elapsed;
        } else {
            self.restart();
        }
    }

    /// Restarts the count of the time without sinking.
    pub fn restart(&mut self) {
        (self.still_time, self.filtered_time) = (0.0, 0.0);
    }

    /// Whether it has stopped sinking.
    pub fn is_still(&self) -> bool {
        self.still_time > STANDING_TIME
    }

    /// Whether the vehicle has stopped sinking because it stands on something, and not because the
    /// filter holds it up. A `forced` descent has no filter.
    pub fn stands(&self, height: Real, forced: bool) -> bool {
        self.is_still()
            && (self.filtered_time < self.still_time / 2.0 || forced || height < FLOOR_HEIGHT)
    }

    /// Whether it is so low that the motors may stop.
    pub fn is_at_ground(height: Real, doubt: Real) -> bool {
        height < CUT_HEIGHT - doubt
    }

    /// Whether the vehicle is near the ground and the ground carries its weight.
    pub fn is_borne(&self, height: Real, doubt: Real, forced: bool) -> bool {
        let seems_stronger = self.thrust_gain > BORNE * self.first_thrust_gain;
        height < BORNE_HEIGHT + doubt && (seems_stronger || self.stands(height, forced))
    }
}
