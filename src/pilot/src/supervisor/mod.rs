//! What must hold before a flight and during it, and what is done when it does not.
//!
//! [`table`] has the failsafes. The pilot applies it at each state through a [`Supervisor`]. A
//! [`Watchdog`] sits between the pilot and the vehicle, for when no state or no command comes.

mod battery;
mod readings;
pub(crate) mod table;
mod tuning;
mod watchdog;

pub use self::battery::Battery;
pub(crate) use self::battery::Sag;
pub(crate) use self::readings::Readings;
pub(crate) use self::table::Action;
use self::table::TABLE;
use self::tuning::LONGEST_STEP;
pub use self::watchdog::{FAILSAFE_PARAMETERS, Fallback, Watchdog, WatchdogState};
use crate::Reason;

/// Times the failsafes' triggers, and picks the action.
#[derive(Default)]
pub(crate) struct Supervisor {
    /// For how long the trigger of each row has held, in s.
    lasted: [f64; TABLE.len()],
}

/// Which failsafes' triggers hold at one state.
pub(crate) struct Triggers {
    /// A bit for each row of the table.
    rows: u32,
    /// Since the last state, in s.
    elapsed: f64,
}

impl Triggers {
    pub fn of(readings: &Readings) -> Self {
        const { assert!(TABLE.len() <= u32::BITS as usize) };
        let bit = |row: usize| u32::from((TABLE[row].trigger)(readings)) << row;
        Self {
            rows: (0..TABLE.len()).map(bit).sum(),
            elapsed: readings.link.elapsed.min(LONGEST_STEP),
        }
    }
}

impl Supervisor {
    /// What the gravest fault of a vehicle in the air calls for.
    pub fn watch(&mut self, triggers: Triggers) -> Option<(Action, Reason)> {
        if triggers.rows == 0 {
            self.lasted.fill(0.0);
            return None;
        }
        let mut gravest: Option<(Action, Reason)> = None;
        for (row, (failsafe, lasted)) in TABLE.iter().zip(&mut self.lasted).enumerate() {
            if triggers.rows >> row & 1 == 0 {
                *lasted = 0.0;
                continue;
            }
            *lasted += triggers.elapsed;
            let action = match failsafe.action {
                _ if *lasted < failsafe.after => continue,
                Action::Hold { limit } if *lasted > failsafe.after + limit => Action::Land,
                action => action,
            };
            if gravest.is_none_or(|(other, _)| action.severity() > other.severity()) {
                gravest = Some((action, failsafe.reason));
            }
        }
        gravest
    }
}

#[cfg(test)]
mod tests;
