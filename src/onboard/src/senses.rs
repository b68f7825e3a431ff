//! Filters the firmware's estimate for the law: it predicts between the estimate's updates, and
//! rides out its jumps and freezes.

use nalgebra::Quaternion;
use sidestep_control::single::{Attitude, Demand, Length, Measured, Observer, Vector, steps_over};

/// The estimate is taken in at most this often, in s: the firmware predicts at 100 Hz.
const CORRECTION_GAP: f32 = 0.007;
/// The estimate is taken in at least this often, in s.
const LONGEST_CORRECTION_GAP: f32 = 0.02;
/// A position this far from its prediction, beyond its stated error, has jumped. In m.
const JUMP: f32 = 0.03;
/// The longest jump that is accepted when no controller is there to judge it, in m. No collision
/// explains a longer one.
const LONGEST_JUMP: f32 = 0.5;
/// For how long the firmware's filter is given to settle after a jump, in s.
const SETTLING_TIME: f32 = 0.35;
/// A position has frozen if it stays within this radius, in m, while the firmware's velocity says
/// that the vehicle has travelled [`FROZEN_TRAVEL`].
const FROZEN_RADIUS: f32 = 0.004;
/// In m.
const FROZEN_TRAVEL: f32 = 0.02;
/// A freeze is looked for only above this speed, in m/s. A lower one may be a bias of the velocity.
const LEAST_SPEED: f32 = 0.3;
/// The least duration of a freeze, in s. Any position stands still between two of the firmware's
/// updates.
const FROZEN_TIME: f32 = 0.035;
/// Freezes are handled here only if the stated error is at most this, in m. With a greater one, the
/// controller detects a freeze sooner if the law goes on reacting to it.
const FROZEN_ERROR_MAX: f32 = 0.01;

/// What the firmware tells the law at each step. `SidestepReading` in `sidestep_law.h`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reading {
    /// In m, in the world frame.
    pub position: [f32; 3],
    /// In m/s, in the world frame.
    pub velocity: [f32; 3],
    /// x, y, z and w, from the body to the world.
    pub attitude: [f32; 4],
    /// From the gyro, in rad/s, in the body frame.
    pub rates: [f32; 3],
    /// How long ago the firmware last changed its estimate, in s.
    pub age: f32,
    /// The variance of the firmware's velocity estimate, in m²/s².
    pub variance: f32,
    /// Since the last step, in s.
    pub elapsed: f32,
    /// Whether the law's commands reach the motors. Any other setpoint, and the supervisor, end that.
    pub is_obeyed: bool,
}

impl Reading {
    /// The estimate, extrapolated to now. `None` if it is not finite, or absurdly large.
    pub(crate) fn measured(&self) -> Option<Measured> {
        /// The limit on the norm of all its numbers together.
        const LARGEST: f32 = 1e3;
        let (velocity, body_rates) = (Vector::from(self.velocity), Vector::from(self.rates));
        let [x, y, z, w] = self.attitude;
        let age = self.age.clamp(0.0, LONGEST_CORRECTION_GAP);
        let measured = Measured {
            position: Vector::from(self.position) + velocity * age,
            velocity,
            attitude: turned(Quaternion::new(w, x, y, z), body_rates * age),
            body_rates,
        };
        let squares = (measured.position.norm_squared() + velocity.norm_squared())
            + (measured.attitude.norm_squared() + body_rates.norm_squared());
        (squares < LARGEST * LARGEST).then_some(measured)
    }
}

/// `attitude` after a small turn by `angle`, in rad in the body frame.
fn turned(attitude: Quaternion<f32>, angle: Vector) -> Attitude {
    let turned = attitude * Quaternion::from_parts(1.0, angle * 0.5);
    Attitude::new_unchecked(turned * (1.0 / sidestep_control::single::sqrt(turned.norm_squared())))
}

/// The observer, with the checks that decide whether it takes in the firmware's estimate.
#[derive(Clone)]
pub(crate) struct Senses {
    pub observer: Observer,
    /// The attitude to fly on.
    pub attitude: Attitude,
    /// The most that the position is wrong, in m.
    stated_error: f32,
    /// Since the estimate was last taken in, in s.
    uncorrected: f32,
    /// For how much longer the estimate is ignored, in s. Infinite after [`Self::disbelieve`].
    suspended: Option<f32>,
    /// Where the position last came to rest, in m, and how long ago, in s.
    rest: (Vector, f32),
}

impl Senses {
    pub fn new(observer: Observer, stated_error: f32, attitude: Attitude) -> Self {
        let rest = Default::default();
        Self { observer, attitude, stated_error, uncorrected: 0.0, suspended: None, rest }
    }

    /// Ignores the firmware's estimate, and dead-reckons from thrust and gyro until
    /// [`Self::believe`].
    pub fn disbelieve(&mut self) {
        if self.suspended.replace(f32::INFINITY) != Some(f32::INFINITY) {
            self.observer.distrust();
        }
    }

    /// Whether [`Self::disbelieve`] is in force.
    pub fn disbelieves(&self) -> bool {
        self.suspended == Some(f32::INFINITY)
    }

    /// Starts afresh from the firmware's `attitude`.
    pub fn believe(&mut self, attitude: Attitude) {
        (self.attitude, self.suspended) = (attitude, None);
    }

    /// Moves the motors' model on by `elapsed` (s) under `demand`. Gives their mean thrust, in N.
    pub fn drive(&mut self, demand: &Demand, elapsed: f32) -> f32 {
        const LONGEST_STEP: f32 = 0.005;
        let (gain, steps) = (self.observer.mean().gain, steps_over(elapsed, LONGEST_STEP, 4));
        let actuators = &mut self.observer.actuators;
        let before = actuators.thrust;
        (0..steps).for_each(|_| actuators.advance(demand, gain, elapsed / steps as f32));
        (before + actuators.thrust) / 2.0
    }

    /// Whether the position has just frozen, for the arguments of [`Self::observe`].
    fn has_frozen(&mut self, measured: &Measured, age: f32, elapsed: f32) -> bool {
        let (position, speed) =
            (measured.position - measured.velocity * age, measured.velocity.length());
        let (place, time) = &mut self.rest;
        *time += elapsed;
        let is_suspect = speed > LEAST_SPEED && (position - *place).length() < FROZEN_RADIUS;
        let is_frozen = is_suspect && *time > FROZEN_TIME && speed * *time > FROZEN_TRAVEL;
        if is_frozen || !is_suspect {
            self.rest = (position, 0.0);
        }
        is_frozen
    }

    /// Moves on to `measured`, which is `age` (s) after the firmware's last update and `elapsed`
    /// (s) after the last step. `demand` has been in force. A vehicle that `is_unsupervised` has no
    /// controller to judge a long jump of its position.
    pub fn observe(
        &mut self,
        measured: &Measured,
        age: f32,
        demand: &Demand,
        elapsed: f32,
        is_unsupervised: bool,
    ) {
        let by_gyro = turned(*self.attitude, measured.body_rates * elapsed);
        let surprise =
            measured.position - self.observer.position() - self.observer.mean().velocity * elapsed;

        let has_frozen =
            self.stated_error <= FROZEN_ERROR_MAX && self.has_frozen(measured, age, elapsed);
        match &mut self.suspended {
            // The law would react to the frozen position before the controller could step in.
            None if has_frozen => {
                self.observer.start_again(measured);
                self.suspended = Some(SETTLING_TIME);
            }
            None if surprise.length() > JUMP + self.stated_error => {
                self.suspended = Some(SETTLING_TIME);
            }
            None => {}
            Some(left) if *left > 0.0 => *left -= elapsed,
            Some(_) if is_unsupervised && surprise.length() > LONGEST_JUMP => self.disbelieve(),
            Some(_) => {
                self.suspended = None;
                self.observer.jump(&surprise);
            }
        }
        let attitude = if self.suspended.is_some() { by_gyro } else { measured.attitude };
        let (before, measured) = (self.attitude, Measured { attitude, ..*measured });
        let thrust = self.drive(demand, elapsed);
        let thrust = self.observer.advance(&before, &measured, thrust, elapsed);
        self.attitude = attitude;

        self.uncorrected = (self.uncorrected + elapsed).min(LONGEST_CORRECTION_GAP);
        let is_new = age < self.uncorrected && self.uncorrected > CORRECTION_GAP;
        if self.suspended.is_none() && (is_new || self.uncorrected >= LONGEST_CORRECTION_GAP) {
            self.observer.correct(&measured, &thrust, core::mem::take(&mut self.uncorrected), true);
        }
    }
}
