//! Detects that the firmware refuses to arm while a pilot wants to take off.
//!
//! Until it can fly, the firmware zeroes every setpoint, and with it the echo. To the pilot that
//! looks like a cut uplink, so only the supervisor's bits can tell the two apart.

use crate::Supervisor;

/// How long the firmware may take to arm, in s. It lies between the 2 s after which a Brushless
/// gives up checking its rotors, and the 3 s after which the pilot gives up its start.
const ARMING_TIME: f64 = 2.5;

/// One request to take off.
pub(crate) struct Arming {
    /// In s on the vehicle's clock.
    began: f64,
    is_checking_rotors: bool,
}

impl Arming {
    pub fn new(time: f64) -> Self {
        Self { began: time, is_checking_rotors: false }
    }

    /// Takes each report of the supervisor, with its `time` in s, and says whether arming has been
    /// refused.
    pub fn is_refused(&mut self, time: f64, supervisor: Supervisor) -> bool {
        if supervisor.can_fly() {
            *self = Self::new(time);
            return false;
        }
        let was_checking = std::mem::replace(&mut self.is_checking_rotors, supervisor.is_armed());
        // A vehicle that could be armed, and never was, has not heard the request.
        let is_unheard = supervisor.unfit().is_none() && !supervisor.is_armed();
        was_checking && !supervisor.is_armed() || time - self.began > ARMING_TIME && !is_unheard
    }
}
