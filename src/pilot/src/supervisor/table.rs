//! Every failsafe of a vehicle in the air: its trigger, its action, its time limit and what clears
//! it. `docs/failsafes.md` has the same table for users.
//!
//! [`TABLE`] has those that a state shows. Guidance reports a blocked or failed path, and the watchdog
//! a missing state or command; their time limits are here too.

use super::Readings;
use crate::Reason::{self, *};

/// For how long a fault must be gone before a hold ends, in s.
pub(crate) const CALM_TIME: f64 = 0.5;
/// The longest hold for faults that keep coming back, in s.
pub(crate) const FAULT_TIME: f64 = 10.0;
/// For how long a blocked vehicle holds, in s: on its first plan, and on one sent in flight.
pub(crate) const BLOCKED_TIME: [f64; 2] = [2.0, 10.0];
/// How long one command stays in force until the watchdog has the firmware hold, and how old a state
/// it may answer, in s. A burst of lost packets lasts up to 0.21 s, and must not hand the vehicle to
/// a firmware that knows no obstacles.
pub(crate) const COMMAND_LIFE: f64 = 0.23;
/// On the floor an old command does no harm, so a short stall need not end a take-off. In s.
pub(crate) const GROUND_LIFE: f64 = 0.45;
/// For how long a landing may look for a clear spot and fly to it, in s. Then it goes straight down.
pub(crate) const SEARCH_TIME: f64 = 60.0;
/// A descent that has been slower than this on average, in m/s, after a grace in s, goes on without
/// the position.
pub(crate) const SLOWEST_DESCENT: f64 = 0.1;
pub(crate) const DESCENT_GRACE: f64 = 5.0;
/// For how long the link may be silent until a hold, and until a landing, in s.
pub(crate) const SILENCE_TO_HOLD: f64 = 0.4;
pub(crate) const SILENCE_TO_LAND: f64 = 1.0;
/// The cosines of the tilts that land the vehicle (50°) and stop its motors (75°).
pub(crate) const UPRIGHT_TO_LAND: f64 = 0.643;
pub(crate) const UPRIGHT_TO_STOP: f64 = 0.259;

/// What a fault calls for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    /// Hover. The flight goes on once the trigger has been gone for [`CALM_TIME`], and lands if it
    /// lasts for this long, in s. Nothing clears the other actions.
    Hold { limit: f64 },
    /// Land on clear floor, within [`SEARCH_TIME`] and the time to descend.
    Land,
    /// Come down without the position. The descent has its own end.
    Descend,
    /// Turn the motors off.
    Stop,
}

impl Action {
    /// Larger is graver.
    pub fn gravity(self) -> u8 {
        match self {
            Self::Hold { .. } => 0,
            Self::Land => 1,
            Self::Descend => 2,
            Self::Stop => 3,
        }
    }
}

pub(crate) struct Failsafe {
    pub reason: Reason,
    pub trigger: fn(&Readings) -> bool,
    /// For how long the trigger must last, in s.
    pub after: f64,
    pub action: Action,
}

const fn row(
    reason: Reason,
    trigger: fn(&Readings) -> bool,
    after: f64,
    action: Action,
) -> Failsafe {
    Failsafe { reason, trigger, after, action }
}

/// The gravest action wins, and among equals the first row.
#[rustfmt::skip] // one failsafe a line
pub(crate) const TABLE: [Failsafe; 21] = {
    use Action::{Descend, Hold, Land, Stop};
    [
        row(ExcessTilt,       |now| now.uprightness < UPRIGHT_TO_STOP,     0.0, Stop),
        // By then the firmware has landed the vehicle, or dropped it.
        row(UplinkLost,       |now| now.silence() > 8.0,                   0.0, Stop),
        row(PositionLost,     |now| now.distrust == Some(PositionLost),     0.0, Descend),
        row(PositionJump,     |now| now.distrust == Some(PositionJump),     0.0, Descend),
        row(PositionFrozen,   |now| now.distrust == Some(PositionFrozen),   0.0, Descend),
        row(PositionMismatch, |now| now.distrust == Some(PositionMismatch), 0.0, Descend),
        row(AttitudeMismatch, |now| now.distrust == Some(AttitudeMismatch), 0.0, Descend),
        row(NoLift,           |now| now.distrust == Some(NoLift),           0.0, Descend),
        row(LateState,        |now| now.was_unseen(),                      0.0, Land),
        row(ExcessTilt,       |now| now.uprightness < UPRIGHT_TO_LAND,     0.0, Land),
        // The voltage sags for a moment whenever the thrust peaks.
        row(LowBattery,       |now| now.is_battery_critical(),             2.0, Land),
        row(LowBattery,       |now| now.is_battery_low(),                  5.0, Land),
        row(OutsideFence,     |now| now.is_outside_fence(),                0.0, Land),
        row(DelayTooLong,     |now| now.is_delay_over(1.5),                0.0, Land),
        row(TimedOut,         |now| now.stood_still > now.settings.hold_time, 0.0, Land),
        row(LateState,        |now| now.link.elapsed > SILENCE_TO_HOLD,    0.0, Hold { limit: 3.0 }),
        row(LateState,        |now| now.is_link_halting(),                 0.0, Hold { limit: 3.0 }),
        row(UplinkLost,       |now| now.silence() > SILENCE_TO_HOLD,       0.0, Hold { limit: SILENCE_TO_LAND - SILENCE_TO_HOLD }),
        // The vehicle begins its own landing sooner than this.
        row(UplinkLost,       |now| now.is_unled(),                        0.0, Hold { limit: 3.0 }),
        row(TooManyMovers,    |now| now.is_overfull,                       0.0, Hold { limit: 3.0 }),
        row(Blind,            |now| now.blind,                             0.0, Hold { limit: 3.0 }),
    ]
};
