//! Who flies the vehicle, as the link's users see it.
//!
//! This mirrors the pilot's `WatchdogState`. That type is hidden and may change, while this one is
//! released.

/// Who flies the vehicle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    /// Nobody: the motors are off.
    #[default]
    MotorsOff,
    /// The pilot.
    Piloted,
    /// The firmware, hovering until the pilot comes back.
    Holding,
    /// The firmware, straight down. The pilot is no longer obeyed.
    Landing,
}

impl Stage {
    /// The stage that matches the state of `watchdog`.
    #[doc(hidden)]
    pub fn of(watchdog: &sidestep_pilot::Watchdog) -> Self {
        match watchdog.stage() {
            sidestep_pilot::WatchdogState::MotorsOff => Self::MotorsOff,
            sidestep_pilot::WatchdogState::Piloted => Self::Piloted,
            sidestep_pilot::WatchdogState::Holding => Self::Holding,
            sidestep_pilot::WatchdogState::Landing => Self::Landing,
        }
    }
}
