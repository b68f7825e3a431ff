//! Classifies a sudden departure of the position from its dead reckoning: a step of the source, a
//! frozen source, or a knock to the vehicle.

use sidestep_control::Vector;

use super::tuning::{
    FROZEN_SHARE, SETTLED_TIME, STEP_VELOCITY_ERROR, STEP_VELOCITY_PER_ERROR, WATCH_TIME,
};

pub(super) enum Cause {
    /// The position has shifted, and moves on as expected.
    Step,
    /// The position has all but stopped, while the vehicle should be moving.
    Freeze,
    /// Something has hit the vehicle, which now has this velocity, in m/s.
    Knock(Vector),
}

#[derive(Clone, Copy)]
pub(super) struct Discontinuity {
    /// Whether the position moved faster than a vehicle could.
    is_jump: bool,
    /// In s.
    lasted: f64,
    /// The last position before [`SETTLED_TIME`], in m.
    settled_position: Vector,
    /// What `lasted` was then, in s.
    settled_time: f64,
}

impl Discontinuity {
    /// For a change that has just taken the position to `position`, in m.
    pub fn new(position: Vector, is_jump: bool) -> Self {
        Self { is_jump, lasted: 0.0, settled_position: position, settled_time: 0.0 }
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
            (self.settled_position, self.settled_time) = (position, self.lasted);
        }
        if self.lasted < WATCH_TIME {
            return None;
        }
        let velocity = (position - self.settled_position) / (self.lasted - self.settled_time);
        Some(
            if self.is_jump
                || (velocity - expected).norm()
                    < STEP_VELOCITY_ERROR + STEP_VELOCITY_PER_ERROR * error
            {
                Cause::Step
            } else if velocity.norm() < FROZEN_SHARE * expected.norm() {
                Cause::Freeze
            } else {
                Cause::Knock(velocity)
            },
        )
    }
}
