//! Gazebo's time as a ROS stamp.

use std::time::Duration;

use r2r::builtin_interfaces::msg::Time;

/// `time` is in s.
pub fn stamp(time: f64) -> Time {
    r2r::Clock::to_builtin_time(&Duration::from_secs_f64(time))
}
