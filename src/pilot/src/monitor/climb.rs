//! Notices a vehicle that lifts off while its reported height does not rise.
//!
//! The firmware's rate of climb comes from its accelerometer as well as from its position source, so
//! it shows a climb that the source hides.

use super::tuning::{
    CLIMB_EXCESS_GROWTH, CLIMB_EXCESS_LAG, CLIMB_EXCESS_PER_ERROR, CLIMB_EXCESS_SHARE,
    MOST_CLIMB_EXCESS,
};
use crate::{Positioning, State};

#[derive(Clone, Copy, Default)]
pub(super) struct ClimbCheck {
    /// The recent mean of the reported rate of climb less the rate of the reported height, in m/s.
    excess: f64,
}

impl ClimbCheck {
    /// Takes the climb from `before` to `state`, `flown` (s) after lift-off. Gives whether the
    /// vehicle rises while its position does not.
    pub fn is_excessive(
        &mut self,
        before: &State,
        state: &State,
        positioning: &Positioning,
        flown: f64,
    ) -> bool {
        let (step, rise) = (state.time - before.time, state.position.z - before.position.z);
        let climb = state.velocity.z;
        let change = ((climb - self.excess) * step - rise) / (CLIMB_EXCESS_LAG + step);
        self.excess =
            if change.is_finite() && step <= CLIMB_EXCESS_LAG { self.excess + change } else { 0.0 };
        let most = MOST_CLIMB_EXCESS
            + CLIMB_EXCESS_SHARE * climb.abs()
            + CLIMB_EXCESS_PER_ERROR * positioning.error
            + CLIMB_EXCESS_GROWTH * flown;
        self.excess > most * positioning.motion_tolerance
    }
}
