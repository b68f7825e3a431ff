//! Notices a vehicle that lifts off while its reported height does not rise.
//!
//! The firmware's rate of climb comes from its accelerometer as well as from its position source, so
//! it shows a climb that the source hides.

use crate::State;

/// The rate may be faster than the height's own by this much, in m/s, and by this share of itself.
/// Real take-offs show 0.06 m/s.
const MOST: f64 = 0.04;
const SHARE: f64 = 0.25;
/// And by so much more for each m of the position's stated error.
const PER_ERROR: f64 = 5.0;
/// And for each s of flight, since the rate then has a bias.
const GROWTH: f64 = 0.3;
/// The time constant of the mean, in s.
const LAG: f64 = 0.1;

/// The reported rate of climb less that of the reported height, of late, in m/s.
#[derive(Clone, Copy, Default)]
pub(super) struct Slip(f64);

impl Slip {
    /// Takes the climb from `before` to `state`, `flown` (s) after lift-off, of a position with a
    /// stated `error` (m). Gives whether the vehicle rises while its position does not.
    pub fn is_excessive(&mut self, before: &State, state: &State, error: f64, flown: f64) -> bool {
        let (step, rise) = (state.time - before.time, state.position.z - before.position.z);
        let climb = state.velocity.z;
        let change = ((climb - self.0) * step - rise) / (LAG + step);
        self.0 = if change.is_finite() && step <= LAG { self.0 + change } else { 0.0 };
        self.0 > MOST + SHARE * climb.abs() + PER_ERROR * error + GROWTH * flown
    }
}
