//! What must hold before a flight and during it, and what is done when it does not.
//!
//! [`table`] has the failsafes. The pilot applies it at each state through a [`Supervisor`]. A
//! [`Watchdog`] sits between the pilot and the vehicle, for when no state or no command comes.

mod battery;
mod readings;
pub(crate) mod table;
mod watchdog;

pub use self::battery::Battery;
pub(crate) use self::battery::Sag;
pub(crate) use self::readings::Readings;
pub(crate) use self::table::Action;
use self::table::TABLE;
pub use self::watchdog::{FAILSAFE_PARAMETERS, Fallback, Stage, Watchdog};
use crate::Reason;

/// For how long each failsafe's trigger has lasted, in s.
#[derive(Default)]
pub(crate) struct Supervisor([f64; TABLE.len()]);

impl Supervisor {
    /// What the gravest fault of a vehicle in the air calls for.
    pub fn watch(&mut self, readings: &Readings) -> Option<(Action, Reason)> {
        /// A gap between states counts as no more than this, in s.
        const LONGEST_STEP: f64 = 0.1;
        let mut gravest: Option<(Action, Reason)> = None;
        // In a loop of their own, the triggers are compiled in place and not called.
        let triggered: [bool; TABLE.len()] =
            std::array::from_fn(|row| (TABLE[row].trigger)(readings));
        if triggered == [false; TABLE.len()] {
            self.0.fill(0.0);
            return None;
        }
        for ((failsafe, lasted), is_triggered) in TABLE.iter().zip(&mut self.0).zip(triggered) {
            if !is_triggered {
                *lasted = 0.0;
                continue;
            }
            *lasted += readings.link.elapsed.min(LONGEST_STEP);
            let action = match failsafe.action {
                _ if *lasted < failsafe.after => continue,
                Action::Hold { limit } if *lasted > failsafe.after + limit => Action::Land,
                action => action,
            };
            if gravest.is_none_or(|(other, _)| action.gravity() > other.gravity()) {
                gravest = Some((action, failsafe.reason));
            }
        }
        gravest
    }
}

#[cfg(test)]
mod tests;
