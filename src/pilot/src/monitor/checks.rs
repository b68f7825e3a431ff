//! Compares each reported state with a reckoning that follows those states only slowly.

use sidestep_control::{Attitude, GAIN_RANGE, GRAVITY, Vector, angle_of, rotation_by};

use super::climb::ClimbCheck;
use super::discontinuity::{Cause, Discontinuity};
use super::reckoning::Reckoning;
use super::stillness::Stillness;
use super::trust::Trust;
use super::tuning::{
    ATTITUDE_LAG, CALM_SHARE, CLIMBING_SPEED, FLOOR_REACH, FROZEN_TIME, JUMP, JUMP_PER_ERROR,
    JUMP_SPEED, KNOCK_PAUSE, KNOCK_TIME, MOST_QUICK_RESIDUAL, MOST_RESIDUAL, QUICK_BANDWIDTH,
    QUICK_RESIDUAL_PER_ERROR, RESIDUAL_PER_ERROR, SINKING_ALLOWANCE, STANDING_ATTITUDE_LAG,
    STANDING_TURN_SHARE, STEADY_LAG, STEADY_LAG_DIVISOR, TRACKER_BANDWIDTH, UNREST_TIME,
};
use crate::{Positioning, Reason, State};

/// The quicker tracker's state, less the tracker's.
#[derive(Clone, Copy, Default)]
struct QuickTracker {
    /// In m.
    position: Vector,
    /// In m/s.
    velocity: Vector,
}

#[derive(Clone, Copy)]
pub(super) struct Checks {
    /// The sum of the jumps that were flown on from, in m.
    pub steps: Vector,
    positioning: Positioning,
    tracker: Reckoning,
    /// The means of the tracker's gain and disturbance over the last seconds.
    mean_gain: f64,
    mean_disturbance: Vector,
    /// The reported position less the tracker's, in m, at the last state that was believed.
    residual: Vector,
    quick: QuickTracker,
    /// The residual of the attitude, as a share of its limit.
    attitude_mismatch: f64,
    discontinuity: Option<Discontinuity>,
    stillness: Stillness,
    climb: ClimbCheck,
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
            mean_gain: tracker.gain,
            mean_disturbance: tracker.disturbance,
            residual: Vector::zeros(),
            quick: Default::default(),
            attitude_mismatch: 0.0,
            discontinuity: None,
            stillness: Stillness::default(),
            climb: ClimbCheck::default(),
            flown: 0.0,
            since_calm: 0.0,
            since_knock: 0.0,
            since_jump: UNREST_TIME,
        }
    }

    /// The tracker, with the mean gain and disturbance in place of the latest.
    pub fn steady(&self) -> Reckoning {
        Reckoning { gain: self.mean_gain, disturbance: self.mean_disturbance, ..self.tracker }
    }

    /// Whether a sudden change of the position is being watched.
    pub fn is_suspended(&self) -> bool {
        self.discontinuity.is_some()
    }

    /// Whether nothing hints at a fault.
    pub fn is_calm(&self) -> bool {
        let agrees = self.mismatch() < CALM_SHARE && self.attitude_mismatch < CALM_SHARE;
        let is_recovering = self.since_knock < self.flown.min(KNOCK_PAUSE / 2.0);
        agrees && !is_recovering && self.discontinuity.is_none() && !self.stillness.is_suspect()
    }

    /// The rate of descent to ask for, in m/s, to find out whether a dead still position is frozen.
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
        is_near && keeps_pace && self.discontinuity.is_none() && self.mismatch() < CALM_SHARE
    }

    /// Why the estimate of a standing vehicle is not fit for take-off.
    pub fn unrest(&self) -> Option<Reason> {
        let jumps = (self.since_jump < UNREST_TIME).then_some(Reason::PositionJump);
        jumps.or((self.attitude_mismatch > STANDING_TURN_SHARE).then_some(Reason::AttitudeMismatch))
    }

    fn most_residual(&self) -> f64 {
        MOST_RESIDUAL + RESIDUAL_PER_ERROR * self.positioning.error
    }

    /// The larger of the two residuals, as a share of its limit.
    fn mismatch(&self) -> f64 {
        let most = MOST_QUICK_RESIDUAL + QUICK_RESIDUAL_PER_ERROR * self.positioning.error;
        let quick = (self.residual - self.quick.position).norm() * (1.0 / most);
        let residual =
            self.residual.xy().push(self.residual.z.max(self.residual.z / SINKING_ALLOWANCE));
        quick.max(residual.norm() * (1.0 / self.most_residual()))
            / self.positioning.motion_tolerance
    }

    /// The least change of the residual within `step` (s) that counts as a jump, in m.
    fn least_jump(&self, step: f64) -> f64 {
        JUMP + JUMP_PER_ERROR * self.positioning.error + JUMP_SPEED * step
    }

    /// Whether the vehicle rises from `before` to `state`, by its accelerometer, while its reported
    /// position does not. Call it once for each state.
    pub fn climbs_unseen(&mut self, before: &State, state: &State) -> bool {
        let rise = state.position.z - before.position.z;
        if self.discontinuity.is_some() || rise.abs() > self.least_jump(state.time - before.time) {
            self.climb = ClimbCheck::default();
            return false;
        }
        self.climb.is_excessive(before, state, &self.positioning, self.flown)
    }

    /// Follows a vehicle on the floor, which has made a `turn` in the last `step` (s).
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
        self.mean_gain = within_range(gain);
        self.restart(state);
    }

    /// Puts the tracker at `state`, and forgets the residuals.
    pub fn restart(&mut self, state: &State) {
        self.tracker = self.steady();
        self.tracker.place(state);
        (self.residual, self.quick, self.discontinuity) = Default::default();
    }

    /// Checks a state of a vehicle in the air, which has made a `turn` in the last `step` (s) under
    /// a nominal specific `thrust` (m/s²), where that is known. `driven` is the acceleration that
    /// those imply (m/s²), and `is_low` is whether the vehicle may be on the floor.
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
        if self.discontinuity.is_none() && (residual - self.residual).norm() > self.least_jump(step)
        {
            self.discontinuity = Some(Discontinuity::new(state.position, true));
        }
        let share = if self.discontinuity.is_some() { 0.0 } else { step / (ATTITUDE_LAG + step) };
        self.follow_attitude(state, share);
        if self.discontinuity.is_some() {
            return self.wait_out(state, step);
        }

        self.follow_position(residual, thrust, step);
        let is_on_floor = is_low && self.residual.z > 0.0 && state.velocity.z < CLIMBING_SPEED;
        if thrust.is_none() || is_on_floor {
            // The firmware holds the height, or the floor does.
            self.tracker.position.z += std::mem::take(&mut self.residual.z);
            self.tracker.velocity.z = state.velocity.z;
        }
        if thrust.is_none() || is_low || self.since_knock < KNOCK_PAUSE {
            // The thrust is too uncertain to judge the height by the quicker tracker. So that
            // forgets its vertical error at each state, and shows only a step or a knock.
            (self.quick.position.z, self.quick.velocity.z) = (self.residual.z, 0.0);
        }
        let mismatch = self.mismatch();
        self.since_calm = if mismatch < CALM_SHARE { 0.0 } else { self.since_calm + step };
        let is_knock = self.since_calm < KNOCK_TIME && self.since_knock > KNOCK_PAUSE;
        Trust::Failed(match mismatch > 1.0 {
            _ if self.attitude_mismatch > 1.0 => Reason::AttitudeMismatch,
            _ if self.stillness.is_frozen(is_low) => Reason::PositionFrozen,
            false => return Trust::Whole,
            true if self.stillness.time() > FROZEN_TIME && !is_low => Reason::PositionFrozen,
            true if is_knock => {
                self.discontinuity = Some(Discontinuity::new(state.position, false));
                self.since_knock = 0.0;
                return Trust::Suspended;
            }
            true => Reason::PositionMismatch,
        })
    }

    /// Watches a sudden change of the position until its cause is known.
    fn wait_out(&mut self, state: &State, step: f64) -> Trust {
        let offset = state.position - self.tracker.position;
        if offset.norm() < CALM_SHARE * self.most_residual() {
            // A stray measurement. `motion_tolerance` must not count here: a step that passed for
            // one would not widen the margin.
            self.discontinuity = None;
            return Trust::Whole;
        }
        let (expected, error) = (self.tracker.velocity, self.positioning.error);
        let watch = |discontinuity: &mut Discontinuity| {
            discontinuity.watch(state.position, expected, error, step)
        };
        let Some(cause) = self.discontinuity.as_mut().and_then(watch) else {
            return Trust::Suspended;
        };
        let (velocity, trust) = match cause {
            Cause::Freeze => return Trust::Failed(Reason::PositionFrozen),
            Cause::Step if (self.steps + offset).norm() > self.positioning.jump => {
                return Trust::Failed(Reason::PositionJump);
            }
            _ if self.attitude_mismatch > 1.0 => return Trust::Failed(Reason::AttitudeMismatch),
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
        let Positioning { tilt_tolerance, heading_tolerance, .. } = self.positioning;
        self.attitude_mismatch =
            (turn.xy().norm() / tilt_tolerance).max(turn.z.abs() / heading_tolerance);
    }

    /// A third-order observer with all its poles at [`TRACKER_BANDWIDTH`]. The level part of the
    /// unexplained acceleration goes into the disturbance, and the vertical part into the gain.
    fn follow_position(&mut self, residual: Vector, thrust: Option<f64>, step: f64) {
        let pull = residual * (TRACKER_BANDWIDTH * step / (1.0 + 3.0 * TRACKER_BANDWIDTH * step));
        let tracker = &mut self.tracker;
        tracker.position += pull * 3.0;
        tracker.velocity += pull * (3.0 * TRACKER_BANDWIDTH);
        self.residual = residual - pull * 3.0;
        let QuickTracker { position, velocity } = &mut self.quick;
        *position += *velocity * step;
        let share = QUICK_BANDWIDTH * step / (1.0 + 2.0 * QUICK_BANDWIDTH * step);
        let quick_pull = (residual - *position) * share;
        *position += quick_pull * 2.0 - pull * 3.0;
        *velocity += quick_pull * QUICK_BANDWIDTH - pull * (3.0 * TRACKER_BANDWIDTH);
        let unexplained = pull * (TRACKER_BANDWIDTH * TRACKER_BANDWIDTH);
        tracker.disturbance += unexplained.xy().push(0.0);
        if thrust.is_some() {
            let gain = tracker.gain * (1.0 + unexplained.z / GRAVITY);
            tracker.gain = within_range(gain);
        }
        // The mean is short at first, since the gain at lift-off is a guess.
        let share = step / ((self.flown / STEADY_LAG_DIVISOR).min(STEADY_LAG) + step);
        self.mean_gain += (tracker.gain - self.mean_gain) * share;
        self.mean_disturbance += (tracker.disturbance - self.mean_disturbance) * share;
    }
}

/// The nearest thrust gain to `gain` that real motors may have.
fn within_range(gain: f64) -> f64 {
    let [least, most] = GAIN_RANGE;
    gain.clamp(least, most)
}
