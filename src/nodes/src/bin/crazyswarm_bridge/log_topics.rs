//! The custom log topics that the server must publish for the bridge.

use r2r::crazyflie_interfaces::msg::LogDataGeneric;
use sidestep_link::{MOTION_VARIABLES, Tag};

use crate::setup_error::SetupError;

/// An entry of `custom_topics`: one log packet of at most 26 bytes. The `cpp` server takes at most
/// nine variables.
pub struct Topic {
    pub name: &'static str,
    /// In Hz.
    pub frequency: u32,
    groups: &'static [&'static [&'static str]],
}

const ALL_BUT_YAW_RATE: &[&str] = MOTION_VARIABLES.split_at(8).0;
const YAW_RATE: &[&str] = MOTION_VARIABLES.split_at(8).1;

pub const MOTION: Topic = Topic {
    name: "sidestep_motion",
    frequency: 100,
    groups: &[ALL_BUT_YAW_RATE, &[Tag::VARIABLE]],
};
/// Logs the quaternion's four parts, because the servers would round the compressed one to a float.
pub const ATTITUDE: Topic = Topic {
    name: "sidestep_attitude",
    frequency: 100,
    groups: &[
        &["stateEstimate.qw", "stateEstimate.qx", "stateEstimate.qy", "stateEstimate.qz"],
        YAW_RATE,
    ],
};
const FITNESS: &[&str] = &["supervisor.info", "kalman.varPX", "kalman.varPY", "kalman.varPZ"];
pub const HEALTH: Topic =
    Topic { name: "sidestep_health", frequency: 10, groups: &[&["pm.vbat"], FITNESS] };
/// A server leaves out a whole topic if the firmware lacks one of its variables.
pub const HEALTH_WITHOUT_BATTERY: Topic = Topic { groups: &[FITNESS], ..HEALTH };

pub fn topics(has_battery: bool) -> [Topic; 3] {
    [MOTION, ATTITUDE, if has_battery { HEALTH } else { HEALTH_WITHOUT_BATTERY }]
}

impl Topic {
    pub fn variables(&self) -> Vec<&'static str> {
        self.groups.concat()
    }

    pub fn values<const COUNT: usize>(
        &self,
        log: &LogDataGeneric,
    ) -> Result<[f32; COUNT], SetupError> {
        let found = log.values.len();
        let other = |_| SetupError::OtherVariables { topic: self.name, found, wanted: COUNT };
        log.values[..].try_into().map_err(other)
    }
}
