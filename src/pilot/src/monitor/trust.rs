//! The monitor's verdict on a state.

use sidestep_control::Vector;

use crate::Reason;

/// How far the position and the attitude of one state may be used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Trust {
    /// Nothing is wrong with them.
    Whole,
    /// The position has jumped or swerved. Fly on the model and the gyro until it is known why.
    Suspended,
    /// The position has jumped by this much, in m, and the flight goes on from there.
    Stepped(Vector),
    /// A position that was lost is back, and agrees with the reckoning.
    Regained,
    /// They are not to be used. Only [`Reason::PositionLost`] can clear again.
    Failed(Reason),
}
