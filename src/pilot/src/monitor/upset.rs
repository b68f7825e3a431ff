//! Tells apart what can make a position suddenly leave its reckoning.

use sidestep_control::Vector;

/// For how long the position is watched, in s. The onboard filter smears a step over this time.
const WATCH_TIME: f64 = 0.22;
/// Its velocity is measured from this time on, in s.
const SETTLED_TIME: f64 = 0.12;
/// After a step, the position moves as it should to within this, in m/s, and so much more for each m
/// of its stated error.
const DRIFT: f64 = 0.2;
const DRIFT_PER_ERROR: f64 = 4.0;
/// A frozen position has less than this share of the speed that it should have.
const FROZEN_SHARE: f64 = 0.3;

pub(super) enum Cause {
    /// The position has moved, and goes on as it should.
    Step,
    Freeze,
    /// The vehicle has this new velocity, in m/s.
    Knock(Vector),
}

#[derive(Clone, Copy)]
pub(super) struct Upset {
    /// Whether the position moved faster than a vehicle could.
    is_jump: bool,
    /// In s.
    lasted: f64,
    /// The last position before [`SETTLED_TIME`], in m, and its time.
    settled: (Vector, f64),
}

impl Upset {
    /// It begins at `position`, in m.
    pub fn new(position: Vector, is_jump: bool) -> Self {
        Self { is_jump, lasted: 0.0, settled: (position, 0.0) }
    }

    /// Takes the `position` (m) after another `step` (s), and the velocity that is `expected` of it
    /// (m/s). Gives the cause once it is known. `error` is the position's stated one, in m.
    pub fn watch(
        &mut self,
        position: Vector,
        expected: Vector,
        error: f64,
        step: f64,
    ) -> Option<Cause> {
        self.lasted += step;
        if self.lasted < SETTLED_TIME {
            self.settled = (position, self.lasted);
        }
        if self.lasted < WATCH_TIME {
            return None;
        }
        let velocity = (position - self.settled.0) / (self.lasted - self.settled.1);
        Some(if self.is_jump || (velocity - expected).norm() < DRIFT + DRIFT_PER_ERROR * error {
            Cause::Step
        } else if velocity.norm() < FROZEN_SHARE * expected.norm() {
            Cause::Freeze
        } else {
            Cause::Knock(velocity)
        })
    }
}
