//! ROS time.

use std::sync::{Arc, Mutex, PoisonError};

use r2r::builtin_interfaces::msg::Time;
use r2r::std_msgs::msg::Header;

/// A node's clock, which follows `/clock` under `use_sim_time`. It stamps messages; the pilot
/// takes its time from the vehicle.
#[derive(Clone)]
pub struct Clock(pub(crate) Arc<Mutex<r2r::Clock>>);

impl Clock {
    /// Zero under `use_sim_time` until `/clock` is first heard.
    pub fn now(&self) -> Time {
        let now = self.0.lock().unwrap_or_else(PoisonError::into_inner).get_now();
        r2r::Clock::to_builtin_time(&now.unwrap_or_default())
    }

    /// [`Self::now`] in s.
    pub fn seconds(&self) -> f64 {
        crate::convert::seconds(&self.now())
    }

    /// A header stamped now.
    pub fn header(&self, frame: &str) -> Header {
        Header { stamp: self.now(), frame_id: frame.to_owned() }
    }
}
