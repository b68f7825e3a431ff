//! Compares each reported state with a reckoning that follows those states only slowly.

use sidestep_control::{Attitude, GAIN_RANGE, GRAVITY, Vector, angle_of, rotation_by};

use super::Trust;
use super::reckoning::Reckoning;
use super::slip::Slip;
use super::stillness::Stillness;
use super::upset::{Cause, Upset};
use crate::{Positioning, Reason, State};

/// How fast the tracker's position and velocity follow the reported position, in rad/s.
const BANDWIDTH: f64 = 3.0;
/// The time constant with which its attitude follows the reported one, in s: in the air, and on the
/// floor.
const ATTITUDE_LAG: f64 = 2.0;
const STANDING_ATTITUDE_LAG: f64 = 0.5;
/// The time constant over which the thrust gain and the wind are averaged, in s.
const STEADY_LAG: f64 = 1.5;

/// The most that the reported tilt and heading may be from the tracker's, in rad. A heading that is
/// 0.4 rad wrong comes to this, and the pilot cannot fly with much more.
const MOST_TILT: f64 = 0.25;
const MOST_HEADING: f64 = 0.16;
/// The share of those that a vehicle on the floor may show.
const MOST_STANDING_TURN: f64 = 0.35;
/// The most that the reported position may be from the tracker's, in m, and how much more for each m
/// of its stated error.
const MOST_RESIDUAL: f64 = 0.06;
const RESIDUAL_PER_ERROR: f64 = 1.2;
/// A vehicle may be this many times as far below it. Real thrust falls short by a tenth after
/// lift-off, as the battery sags and the floor's help ends.
const SAGGING: f64 = 2.0;
/// A quicker tracker has this bandwidth, in rad/s. Its residual is the unexplained acceleration over
/// the square of that.
const QUICK_BANDWIDTH: f64 = 8.0;
/// The most of that residual, in m, and how much more for each m of the stated error.
const MOST_QUICK_RESIDUAL: f64 = 0.016;
const QUICK_RESIDUAL_PER_ERROR: f64 = 0.8;
/// Under this share of each limit, the flight is calm.
const CALM: f64 = 0.35;

/// A residual that changes by this much between two states is a jump, in m. A share of the stated
/// error is added, and the way of a speed in m/s.
const JUMP: f64 = 0.025;
const JUMP_PER_ERROR: f64 = 0.4;
const JUMP_SPEED: f64 = 1.0;

/// A mismatch that arises this soon after a calm is a knock, in s. A frozen position has been still
/// for this long by then, in s.
const KNOCK_TIME: f64 = 0.3;
const FROZEN_TIME: f64 = 0.05;
/// No knock is believed so soon after another, or after lift-off, in s.
const KNOCK_PAUSE: f64 = 2.0;

/// For how long a jump counts against a vehicle that stands, in s.
const UNREST_TIME: f64 = 1.0;
/// Within this height of where it stood, the floor may bear the vehicle, in m.
const FLOOR_REACH: f64 = 0.15;
/// It does not bear one that climbs faster than this, in m/s.
const CLIMBING: f64 = 0.12;

#[derive(Clone, Copy)]
pub(super) struct Checks {
    /// The sum of the jumps that were flown on from, in m.
    pub steps: Vector,
    positioning: Positioning,
    tracker: Reckoning,
    /// The tracker's gain and push over the last seconds.
    steady: (f64, Vector),
    /// The reported position less the tracker's, in m, at the last state that was believed.
    residual: Vector,
    /// The quicker tracker's position (m) and velocity (m/s), less the tracker's.
    quick: [Vector; 2],
    /// From the tracker's attitude to the reported one, as a share of its limit.
    turned: f64,
    upset: Option<Upset>,
    stillness: Stillness,
    slip: Slip,
    // In s.
    flown: f64,
    since_calm: f64,
    since_knock: f64,
    since_jump: f64,
}

impl Checks {
    pub fn new(tracker: Reckoning, positioning: &Positioning) -> Self {
        Self {
            steps: Vector::zeros(),
            positioning: *positioning,
            tracker,
            steady: (tracker.gain, tracker.push),
            residual: Vector::zeros(),
            quick: Default::default(),
            turned: 0.0,
            upset: None,
            stillness: Stillness::default(),
            slip: Slip::default(),
            flown: 0.0,
            since_calm: 0.0,
            since_knock: 0.0,
            since_jump: UNREST_TIME,
        }
    }

    /// The tracker, with the usual gain and push in place of the latest.
    pub fn steady(&self) -> Reckoning {
        Reckoning { gain: self.steady.0, push: self.steady.1, ..self.tracker }
    }

    pub fn is_suspended(&self) -> bool {
        self.upset.is_some()
    }

    /// Whether nothing hints at a fault.
    pub fn is_calm(&self) -> bool {
        let agrees = self.mismatch() < CALM && self.turned < CALM;
        let is_recovering = self.since_knock < self.flown.min(KNOCK_PAUSE / 2.0);
        agrees && !is_recovering && self.upset.is_none() && !self.stillness.is_suspect()
    }

    /// The rate of descent to ask for, so that a position that is dead still shows itself. In m/s.
    pub fn probe(&self) -> f64 {
        self.stillness.probe()
    }

    /// How far over where it stood the vehicle may still be standing, in m.
    pub fn floor_doubt(&self) -> f64 {
        FLOOR_REACH + 2.0 * self.positioning.error + self.steps.z.abs()
    }

    /// Whether the position of `state`, which comes `step` (s) after the last, is where it should be.
    pub fn is_in_place(&self, state: &State, step: f64) -> bool {
        let expected = self.tracker.position + self.tracker.velocity * step + self.residual;
        let is_near = (state.position - expected).norm() < self.least_jump(0.0);
        let keeps_pace = (state.velocity - self.tracker.velocity).norm() < JUMP_SPEED / 2.0;
        is_near && keeps_pace && self.upset.is_none() && self.mismatch() < CALM
    }

    pub fn unrest(&self) -> Option<Reason> {
        let jumps = (self.since_jump < UNREST_TIME).then_some(Reason::PositionJump);
        jumps.or((self.turned > MOST_STANDING_TURN).then_some(Reason::AttitudeMismatch))
    }

    fn most_residual(&self) -> f64 {
        MOST_RESIDUAL + RESIDUAL_PER_ERROR * self.positioning.error
    }

    /// The larger of the two residuals, as a share of its limit.
    fn mismatch(&self) -> f64 {
        let most = MOST_QUICK_RESIDUAL + QUICK_RESIDUAL_PER_ERROR * self.positioning.error;
        let quick = (self.residual - self.quick[0]).norm() * (1.0 / most);
        let residual = self.residual.xy().push(self.residual.z.max(self.residual.z / SAGGING));
        quick.max(residual.norm() * (1.0 / self.most_residual()))
    }

    fn least_jump(&self, step: f64) -> f64 {
        JUMP + JUMP_PER_ERROR * self.positioning.error + JUMP_SPEED * step
    }

    /// Takes the climb from the state `before`. Gives whether the vehicle rises, by its
    /// accelerometer, while its position does not.
    pub fn climbs_unseen(&mut self, before: &State, state: &State) -> bool {
        let rise = state.position.z - before.position.z;
        if self.upset.is_some() || rise.abs() > self.least_jump(state.time - before.time) {
            self.slip = Slip::default();
            return false;
        }
        self.slip.is_excessive(before, state, self.positioning.error, self.flown)
    }

    /// Takes a state of a vehicle on the floor, which has made a `turn` in the last `step` (s).
    pub fn stand(&mut self, state: &State, turn: &Attitude, step: f64) {
        let moved = (state.position - self.tracker.position).norm();
        self.since_jump += step;
        if step > 0.0 && moved > self.least_jump(step) {
            self.since_jump = 0.0;
        }
        self.tracker.attitude =
            if step > 0.0 { self.tracker.attitude * turn } else { state.attitude };
        self.tracker.position = state.position;
        self.follow_attitude(state, step / (STANDING_ATTITUDE_LAG + step));
    }

    /// Starts the flight with about this thrust `gain`.
    pub fn lift(&mut self, state: &State, gain: f64) {
        self.steady.0 = gain.clamp(GAIN_RANGE[0], GAIN_RANGE[1]);
        self.restart(state);
    }

    pub fn restart(&mut self, state: &State) {
        self.tracker = self.steady();
        self.tracker.place(state);
        (self.residual, self.quick, self.upset) = Default::default();
    }

    /// Takes a state of a vehicle in the air, which has made a `turn` in the last `step` (s) under a
    /// nominal specific `thrust` (m/s²), where that is known. `is_low` is whether it may be standing.
    pub fn fly(
        &mut self,
        state: &State,
        turn: &Attitude,
        thrust: Option<f64>,
        step: f64,
        driven: &Vector,
        is_low: bool,
    ) -> Trust {
        self.flown += step;
        self.since_knock += step;
        self.tracker.advance(turn, thrust, step);
        let residual = state.position - self.tracker.position;
        self.stillness.observe(&state.position, driven, step);
        if self.upset.is_none() && (residual - self.residual).norm() > self.least_jump(step) {
            self.upset = Some(Upset::new(state.position, true));
        }
        let share = if self.upset.is_some() { 0.0 } else { step / (ATTITUDE_LAG + step) };
        self.follow_attitude(state, share);
        if self.upset.is_some() {
            return self.wait_out(state, step);
        }

        self.follow_position(residual, thrust, step);
        let is_borne = is_low && self.residual.z > 0.0 && state.velocity.z < CLIMBING;
        if thrust.is_none() || is_borne {
            // The firmware holds the height, or the floor does.
            self.tracker.position.z += std::mem::take(&mut self.residual.z);
            self.tracker.velocity.z = state.velocity.z;
        }
        if thrust.is_none() || is_low || self.since_knock < KNOCK_PAUSE {
            // The thrust is too uncertain for the quicker tracker to fail the height. It only
            // shows a step or a knock.
            (self.quick[0].z, self.quick[1].z) = (self.residual.z, 0.0);
        }
        let mismatch = self.mismatch();
        self.since_calm = if mismatch < CALM { 0.0 } else { self.since_calm + step };
        let is_knock = self.since_calm < KNOCK_TIME && self.since_knock > KNOCK_PAUSE;
        Trust::Failed(match mismatch > 1.0 {
            _ if self.turned > 1.0 => Reason::AttitudeMismatch,
            _ if self.stillness.is_frozen(is_low) => Reason::PositionFrozen,
            false => return Trust::Whole,
            true if self.stillness.time() > FROZEN_TIME && !is_low => Reason::PositionFrozen,
            true if is_knock => {
                self.upset = Some(Upset::new(state.position, false));
                self.since_knock = 0.0;
                return Trust::Suspended;
            }
            true => Reason::PositionMismatch,
        })
    }

    /// Takes a state during an upset.
    fn wait_out(&mut self, state: &State, step: f64) -> Trust {
        let offset = state.position - self.tracker.position;
        if offset.norm() < CALM * self.most_residual() {
            // A stray measurement.
            self.upset = None;
            return Trust::Whole;
        }
        let (expected, error) = (self.tracker.velocity, self.positioning.error);
        let watch = |upset: &mut Upset| upset.watch(state.position, expected, error, step);
        let Some(cause) = self.upset.as_mut().and_then(watch) else { return Trust::Suspended };
        let (velocity, trust) = match cause {
            Cause::Freeze => return Trust::Failed(Reason::PositionFrozen),
            Cause::Step if (self.steps + offset).norm() > self.positioning.jump => {
                return Trust::Failed(Reason::PositionJump);
            }
            _ if self.turned > 1.0 => return Trust::Failed(Reason::AttitudeMismatch),
            Cause::Step => {
                self.steps += offset;
                (expected, Trust::Stepped(offset))
            }
            // The onboard filter has not caught up with the new velocity yet.
            Cause::Knock(velocity) => (velocity, Trust::Whole),
        };
        self.restart(&State { velocity, attitude: self.tracker.attitude, ..*state });
        trust
    }

    /// Turns the tracker by a `share` of the way to the attitude of `state`.
    fn follow_attitude(&mut self, state: &State, share: f64) {
        let turn = angle_of(&(self.tracker.attitude.inverse() * state.attitude));
        self.tracker.attitude *= rotation_by(turn * share);
        self.turned = (turn.xy().norm() / MOST_TILT).max(turn.z.abs() / MOST_HEADING);
    }

    /// A third-order observer with all its poles at [`BANDWIDTH`]. What is left of the acceleration
    /// goes to the push where it is level, and to the gain where it is upright.
    fn follow_position(&mut self, residual: Vector, thrust: Option<f64>, step: f64) {
        let pull = residual * (BANDWIDTH * step / (1.0 + 3.0 * BANDWIDTH * step));
        let tracker = &mut self.tracker;
        tracker.position += pull * 3.0;
        tracker.velocity += pull * (3.0 * BANDWIDTH);
        self.residual = residual - pull * 3.0;
        let [position, velocity] = &mut self.quick;
        *position += *velocity * step;
        let share = QUICK_BANDWIDTH * step / (1.0 + 2.0 * QUICK_BANDWIDTH * step);
        let quick_pull = (residual - *position) * share;
        *position += quick_pull * 2.0 - pull * 3.0;
        *velocity += quick_pull * QUICK_BANDWIDTH - pull * (3.0 * BANDWIDTH);
        let unexplained = pull * (BANDWIDTH * BANDWIDTH);
        tracker.push += unexplained.xy().push(0.0);
        if thrust.is_some() {
            let gain = tracker.gain * (1.0 + unexplained.z / GRAVITY);
            tracker.gain = gain.clamp(GAIN_RANGE[0], GAIN_RANGE[1]);
        }
        // The mean is short at first, since the gain at lift-off is a guess.
        let share = step / ((self.flown / 3.0).min(STEADY_LAG) + step);
        self.steady.0 += (tracker.gain - self.steady.0) * share;
        self.steady.1 += (tracker.push - self.steady.1) * share;
    }
}
