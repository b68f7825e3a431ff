//! Raises the thrust of a vehicle on the floor at a known rate, keeps it level, and notices when
//! it lifts.

use nalgebra::Vector2;
use sidestep_control::GRAVITY;

use crate::{Airframe, State};

/// Where the thrust starts, in weights.
const FIRST_THRUST: f64 = 0.6;
/// How fast it rises, in weights a second.
const THRUST_RATE: f64 = 0.6;
/// For how long full thrust is tried, in s.
const PATIENCE: f64 = 1.0;
/// A vehicle that has risen this far, in m, and climbs this fast, in m/s, has lifted.
const RISE: f64 = 0.0005;
const CLIMB: f64 = 0.04;
/// So has one that skims the floor: this far, in m, and this fast, in m/s.
const SKIM: f64 = 0.01;
const SKIM_SPEED: f64 = 0.15;
/// Trim and wind tip a vehicle that is light on its legs, well before its climb shows. This is the
/// rate that is asked for against a tilt, in 1/s.
const LEVELLING: f64 = 9.0;
/// The share of an unasked-for rate that is cancelled. All of it would wind up against the floor.
const BIAS_SHARE: f64 = 0.5;
/// For how long a tilt is remembered, in s. A drift of the estimate must not wind the onboard loop up.
const TILT_MEMORY: f64 = 0.5;
/// No drift is faster than this, in rad/s.
const TILT_DRIFT: f64 = 0.04;
/// One that has sunk this far, in m, and sinks this fast, in m/s, was never on the floor.
const DROP: f64 = 0.01;
const FALL: f64 = 0.15;

pub(super) enum Lift {
    /// Still standing: ask for this nominal thrust, in N.
    Standing(f64),
    /// With about this much true thrust over nominal thrust.
    Lifted(f64),
    /// Full thrust has not lifted it.
    Stuck,
}

pub(super) struct Spool {
    first: State,
    last: State,
    /// For how long the thrust has been rising, in s. It does not rise while no state is seen.
    time: f64,
    /// The recent roll and pitch, in rad.
    tilt: Vector2<f64>,
    /// The most that the position is wrong, in m.
    stated_error: f64,
}

impl Spool {
    pub fn new(state: &State, stated_error: f64) -> Self {
        Self { first: *state, last: *state, time: 0.0, tilt: Vector2::zeros(), stated_error }
    }

    /// The roll and pitch rates that keep it level, in rad/s. It will have `turned` (rad) more by
    /// the time that they arrive, and it turns by a `bias` (rad/s) more than it is asked to.
    pub fn levelling(
        &self,
        turned: Vector2<f64>,
        bias: Vector2<f64>,
        agility: f64,
    ) -> Vector2<f64> {
        (self.tilt + turned) * (-LEVELLING * agility) - bias * BIAS_SHARE
    }

    /// `thrust` is what the motors should be giving at `state`: nominal, in N.
    pub fn step(&mut self, state: &State, thrust: f64, airframe: &Airframe) -> Lift {
        /// A longer gap between states counts as this, in s.
        const LONGEST_STEP: f64 = 0.03;
        /// A position that is wrong by 1 m takes its velocity with it by this much, in m/s.
        const CLIMB_PER_ERROR: f64 = 2.0;
        let before = std::mem::replace(&mut self.last, *state);
        let step = (state.time - before.time).min(LONGEST_STEP);
        self.time += step;
        // Not from the gyro: a vehicle rattles on the floor, by 0.1 rad/s in real logs.
        let turn = (before.attitude.inverse() * state.attitude).scaled_axis().xy();
        self.tilt += turn - (self.tilt / TILT_MEMORY).cap_magnitude(TILT_DRIFT) * step;

        let (weight, most) = (airframe.weight(), airframe.thrust_max());
        let (rise, climb) = (state.position.z - self.first.position.z, state.velocity.z);
        let doubt = CLIMB_PER_ERROR * self.stated_error;
        let least = CLIMB.max(doubt);
        // One state alone may be noise, or a step of the position.
        let climbs = rise > RISE && climb > least && before.velocity.z > least / 2.0;
        let share = thrust / weight;
        let moved = (state.position - self.first.position).xy().norm();
        let speed = state.velocity.xy().norm();
        if share > FIRST_THRUST && moved > SKIM + self.stated_error && speed > SKIM_SPEED + doubt {
            return Lift::Lifted(1.0 / share);
        }
        if share > FIRST_THRUST && climbs {
            // The climb rate gives the acceleration, since the thrust rises at a known rate.
            let jerk = GRAVITY * THRUST_RATE / share;
            return Lift::Lifted((1.0 + (2.0 * jerk * climb).sqrt() / GRAVITY) / share);
        }
        if climb < -FALL - doubt && rise < -DROP - self.stated_error {
            return Lift::Lifted(0.9);
        }
        let rising = weight * (FIRST_THRUST + THRUST_RATE * self.time);
        if rising > most + weight * THRUST_RATE * PATIENCE {
            return Lift::Stuck;
        }
        Lift::Standing(rising.min(most))
    }
}
