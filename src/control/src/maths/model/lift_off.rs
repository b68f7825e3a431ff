//! Notices when a vehicle whose thrust rises at a known rate leaves the floor.

use super::{GRAVITY, Measured, Real, sqrt};

/// The thrust at which the ramp starts, as a share of the weight.
pub const FIRST_THRUST: Real = 0.6;
/// How fast the thrust rises, in weights a second.
pub const THRUST_RATE: Real = 0.6;
/// A vehicle that has risen this far, in m, and climbs this fast, in m/s, has lifted.
const RISE: Real = 0.0005;
const CLIMB: Real = 0.04;
/// A vehicle that climbs this many times as fast as [`CLIMB`] has lifted, whatever its height
/// reads.
const FELT_CLIMB: Real = 1.5;
/// A vehicle that has slid this far along the floor, in m, and moves this fast, in m/s, counts as
/// lifted too.
const SKIM: Real = 0.01;
const SKIM_SPEED: Real = 0.15;
/// A vehicle that has sunk this far, in m, and sinks this fast, in m/s, was never on the floor.
const DROP: Real = 0.01;
const FALL: Real = 0.15;
/// The error of the velocity, in m/s, to expect for each m of error in the position.
const CLIMB_PER_ERROR: Real = 2.0;

/// Detects the lift-off of one start.
#[derive(Clone, Copy)]
pub struct LiftOff {
    first: Measured,
    /// The vertical velocity at the last state, in m/s.
    climb: Real,
    /// The most that the position is wrong, in m.
    stated_error: Real,
}

impl LiftOff {
    /// For a vehicle that stands at `state`, with a position wrong by up to `stated_error` (m).
    pub fn new(state: &Measured, stated_error: Real) -> Self {
        Self { first: *state, climb: state.velocity.z, stated_error }
    }

    /// Once the vehicle has lifted, returns a first estimate of true thrust over nominal thrust.
    /// `share` is the nominal thrust at `state`, as a share of the weight.
    pub fn gain(&mut self, state: &Measured, share: Real) -> Option<Real> {
        let (rise, climb) = (state.position.z - self.first.position.z, state.velocity.z);
        let before = core::mem::replace(&mut self.climb, climb);
        let doubt = CLIMB_PER_ERROR * self.stated_error;
        let least = CLIMB.max(doubt);
        // One state alone may be noise, or a step of the position.
        let climbs = rise > RISE && climb > least && before > least / 2.0;
        // The rate comes from the accelerometer too, and shows a climb that a wrong source hides.
        let climbs = climbs || before.min(climb) > FELT_CLIMB * least;
        let moved = sqrt((state.position - self.first.position).xy().norm_squared());
        let speed = sqrt(state.velocity.xy().norm_squared());
        let skims = moved > SKIM + self.stated_error && speed > SKIM_SPEED + doubt;
        // Where the source's axes are wrong, the firmware's velocity follows neither it nor the climb.
        if share > FIRST_THRUST && (skims || moved > SKIM + 2.0 * self.stated_error) {
            return Some(1.0 / share);
        }
        if share > FIRST_THRUST && climbs {
            return Some(Self::gain_by(climb, share));
        }
        (climb < -FALL - doubt && rise < -DROP - self.stated_error).then_some(0.9)
    }

    /// True thrust over nominal thrust, for a vehicle that has just lifted and climbs at `climb`
    /// (m/s). The thrust rises at a known rate, so the climb tells the acceleration.
    pub fn gain_by(climb: Real, share: Real) -> Real {
        let jerk = GRAVITY * THRUST_RATE / share;
        (1.0 + sqrt(2.0 * jerk * climb.max(0.0)) / GRAVITY) / share
    }
}
