//! Every failsafe of a vehicle in the air: its trigger, its action, its time limit and what clears
//! it. `docs/failsafes.md` has the same table for users.
//!
//! [`TABLE`] has those that a state shows. Guidance reports a blocked or failed path, and the
//! watchdog a missing state or command. The figures for all of them are in [`super::tuning`].

use super::readings::Readings;
pub(crate) use super::tuning::{
    BLOCKED_TIME_FIRST_PLAN, BLOCKED_TIME_LIVE_PLAN, CALM_TIME, DESCENT_GRACE, FAULT_TIME,
    SEARCH_TIME, SILENCE_TO_HOLD, SLOWEST_DESCENT, UPRIGHT_TO_LAND,
};
use super::tuning::{
    CRITICAL_BATTERY_TIME, DELAY_FACTOR_TO_LAND, HOLD_LIMIT, LOW_BATTERY_TIME, SILENCE_TO_LAND,
    SILENCE_TO_STOP, UPRIGHT_TO_STOP,
};
use crate::Reason::{self, *};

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
    /// Orders the actions: the one with the larger value overrides the other.
    pub fn severity(self) -> u8 {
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
    const HOLD: Action = Hold { limit: HOLD_LIMIT };
    [
        row(ExcessTilt,       |now| now.uprightness < UPRIGHT_TO_STOP,        0.0, Stop),
        row(UplinkLost,       |now| now.silence() > SILENCE_TO_STOP,          0.0, Stop),
        row(PositionLost,     |now| now.distrust == Some(PositionLost),       0.0, Descend),
        row(PositionJump,     |now| now.distrust == Some(PositionJump),       0.0, Descend),
        row(PositionFrozen,   |now| now.distrust == Some(PositionFrozen),     0.0, Descend),
        row(PositionMismatch, |now| now.distrust == Some(PositionMismatch),   0.0, Descend),
        row(AttitudeMismatch, |now| now.distrust == Some(AttitudeMismatch),   0.0, Descend),
        row(NoLift,           |now| now.distrust == Some(NoLift),             0.0, Descend),
        row(LateState,        |now| now.was_gap_too_long(),                   0.0, Land),
        row(ExcessTilt,       |now| now.uprightness < UPRIGHT_TO_LAND,        0.0, Land),
        row(LowBattery,       |now| now.is_battery_critical(),                CRITICAL_BATTERY_TIME, Land),
        row(LowBattery,       |now| now.is_battery_low(),                     LOW_BATTERY_TIME, Land),
        row(OutsideFence,     |now| now.is_outside_fence(),                   0.0, Land),
        row(DelayTooLong,     |now| now.is_delay_over(DELAY_FACTOR_TO_LAND),  0.0, Land),
        row(TimedOut,         |now| now.idle_time > now.settings.hold_time, 0.0, Land),
        row(LateState,        |now| now.link.elapsed > SILENCE_TO_HOLD,       0.0, HOLD),
        row(LateState,        |now| now.is_link_halting(),                    0.0, HOLD),
        row(UplinkLost,       |now| now.silence() > SILENCE_TO_HOLD,          0.0, Hold { limit: SILENCE_TO_LAND - SILENCE_TO_HOLD }),
        // The vehicle begins its own landing sooner than this.
        row(UplinkLost,       |now| now.is_route_stale(),                     0.0, HOLD),
        row(TooManyMovers,    |now| now.is_overfull,                          0.0, HOLD),
        row(Blind,            |now| now.blind,                                0.0, HOLD),
    ]
};
