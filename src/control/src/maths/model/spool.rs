//! Raises the thrust of a vehicle on the floor at a known rate, keeps it level, and notices when
//! it lifts.

use nalgebra::Vector2;

use super::lift_off::{FIRST_THRUST, THRUST_RATE};
use super::{Craft, LiftOff, Measured, Real};

/// For how long full thrust is tried, in s.
const PATIENCE: Real = 1.0;
/// The gain from tilt to the levelling rate, in 1/s. Trim and wind tip a vehicle that is light on
/// its legs, well before its climb shows.
const LEVELLING: Real = 9.0;
/// The share of an unasked-for rate that is cancelled. All of it would wind up against the floor.
const BIAS_SHARE: Real = 0.5;
/// For how long a tilt is remembered, in s. A drift of the estimate must not wind the onboard loop up.
const TILT_MEMORY: Real = 0.5;
/// The fastest drift of the attitude estimate, in rad/s. The remembered tilt decays no faster than
/// this.
const TILT_DRIFT: Real = 0.04;

/// How a vehicle on the floor is doing.
pub enum Lift {
    /// Still standing: ask for this nominal thrust, in N.
    Standing(Real),
    /// It has lifted, with about this much true thrust over nominal thrust.
    Lifted(Real),
    /// Full thrust has not lifted it.
    Stuck,
}

/// One start from the floor.
#[derive(Clone)]
pub struct Spool {
    lift_off: LiftOff,
    last: Measured,
    /// For how long the thrust has been rising, in s. It does not rise while no state is seen.
    time: Real,
    /// The recent roll and pitch, in rad.
    tilt: Vector2<Real>,
}

impl Spool {
    /// For a vehicle that stands at `state`, with a position wrong by up to `stated_error` (m).
    pub fn new(state: &Measured, stated_error: Real) -> Self {
        let lift_off = LiftOff::new(state, stated_error);
        Self { lift_off, last: *state, time: 0.0, tilt: Vector2::zeros() }
    }

    /// The roll and pitch rates that keep it level, in rad/s. It will have `turned` (rad) more by
    /// the time that they arrive, and it turns by a `bias` (rad/s) more than it is asked to.
    pub fn levelling(
        &self,
        turned: Vector2<Real>,
        bias: Vector2<Real>,
        agility: Real,
    ) -> Vector2<Real> {
        (self.tilt + turned) * (-LEVELLING * agility) - bias * BIAS_SHARE
    }

    /// `thrust` is what the motors should be giving at `state`, `elapsed` (s) after the last: nominal,
    /// in N.
    pub fn step(&mut self, state: &Measured, elapsed: Real, thrust: Real, craft: &Craft) -> Lift {
        /// A longer gap between states counts as this, in s.
        const LONGEST_STEP: Real = 0.03;
        let before = core::mem::replace(&mut self.last, *state);
        let step = elapsed.min(LONGEST_STEP);
        self.time += step;
        // Not from the gyro: a vehicle rattles on the floor, by 0.1 rad/s in real logs.
        let turn = (before.attitude.inverse() * state.attitude).scaled_axis().xy();
        self.tilt += turn - (self.tilt / TILT_MEMORY).cap_magnitude(TILT_DRIFT) * step;

        let (weight, most) = (craft.weight(), craft.thrust_max);
        if let Some(gain) = self.lift_off.gain(state, thrust / weight) {
            return Lift::Lifted(gain);
        }
        let rising = weight * (FIRST_THRUST + THRUST_RATE * self.time);
        if rising > most + weight * THRUST_RATE * PATIENCE {
            return Lift::Stuck;
        }
        Lift::Standing(rising.min(most))
    }
}
