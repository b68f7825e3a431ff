//! What the monitor does when states are lost, or are too far apart for the gyro to give the turn.

use sidestep_control::{Attitude, body_up, rotation_by};

use super::Monitor;
use super::tuning::{
    GYRO_GAP, GYRO_RATE, IMPACT_TILT, LONG_GAP, LONGEST_GAP, RATE_LAG, RETURN_ANGLE,
    RETURN_DISTANCE, RETURN_TIME,
};
use crate::State;

impl Monitor {
    /// Whether dead reckoning must start afresh after a gap of `step` (s). A shorter gap is reckoned
    /// across while something hints at a fault, since a fresh start would discard the evidence.
    pub(super) fn is_gap_too_long(&self, step: f64) -> bool {
        step > LONGEST_GAP
            || (step > LONG_GAP && (self.checks.is_calm() || self.has_manoeuvred(step)))
    }

    /// Whether a vehicle that runs the law itself may have turned any way in a gap of `step` (s).
    fn has_manoeuvred(&self, step: f64) -> bool {
        let is_believed = self.fault().is_none() && !self.checks.is_suspended();
        self.reported_thrust.is_some() && step > RATE_LAG && is_believed
    }

    /// How the body has turned between two states. That is the gyro's integral, unless its samples
    /// are too sparse and the reported attitude can be trusted instead.
    pub(super) fn turn(&self, before: &State, state: &State) -> Attitude {
        // No new command is sent during a gap, so the rates soon settle at those that end it.
        let step = state.time - before.time;
        let early = (step / 2.0).min(RATE_LAG);
        let turn = before.body_rates * early + state.body_rates * (step.min(LONGEST_GAP) - early);
        let by_gyro = rotation_by(turn);
        let down = |attitude: Attitude| body_up(&attitude.inverse());
        let is_impact = (down(before.attitude * by_gyro) - down(state.attitude)).norm_squared()
            > IMPACT_TILT * IMPACT_TILT;
        let is_undersampled =
            step > GYRO_GAP || turn.norm_squared() > (GYRO_RATE * step).powi(2) || is_impact;
        let is_trusted = || self.fault().is_none() && self.checks.is_in_place(state, step);
        if self.has_manoeuvred(step) || (is_undersampled && is_trusted()) {
            before.attitude.inverse() * state.attitude
        } else {
            by_gyro
        }
    }

    /// Whether a position that was lost has agreed with the reckoning for long enough.
    pub(super) fn is_back(&mut self, state: &State, step: f64) -> bool {
        let reckoning = &self.backups.current.reckoning;
        let agrees = (state.position - reckoning.position).norm() < RETURN_DISTANCE
            && state.attitude.angle_to(&reckoning.attitude) < RETURN_ANGLE;
        self.agreed = if agrees && !state.position_lost { self.agreed + step } else { 0.0 };
        self.agreed > RETURN_TIME && !self.descent.is_some_and(|descent| descent.is_fading())
    }
}
