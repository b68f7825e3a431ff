//! ROS time.
//!
//! r2r 0.9.7 can follow `/clock` too, but that is silently compiled out whenever its build script
//! finds its bindings cached: after a build with another workspace sourced, and one without again.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use r2r::ParameterValue;
use r2r::builtin_interfaces::msg::Time;
use r2r::rosgraph_msgs::msg::Clock as Tick;
use r2r::std_msgs::msg::Header;

use crate::{Failure, Inbox, qos};

pub(crate) const USE_SIM_TIME: &str = "use_sim_time";

/// A node's clock, which follows `/clock` under `use_sim_time`. It stamps messages; the pilot
/// takes its time from the vehicle.
#[derive(Clone)]
pub struct Clock(Option<Arc<Mutex<Simulated>>>);

struct Simulated {
    ticks: Inbox<Tick>,
    now: Time,
}

impl Clock {
    pub(crate) fn new(node: &mut r2r::Node) -> Result<Self, Failure> {
        let parameters = node.params.lock().unwrap_or_else(PoisonError::into_inner);
        let is_simulated = parameters
            .get(USE_SIM_TIME)
            .is_some_and(|given| given.value == ParameterValue::Bool(true));
        drop(parameters);
        if !is_simulated {
            return Ok(Self(None));
        }
        let ticks = Inbox::new(node.subscribe("/clock", qos::NEWEST)?);
        Ok(Self(Some(Arc::new(Mutex::new(Simulated { ticks, now: Time::default() })))))
    }

    /// Takes in what has come on `/clock`. Call it after every spin.
    pub(crate) fn advance(&self) {
        let Some(simulated) = &self.0 else { return };
        let mut simulated = simulated.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(tick) = simulated.ticks.take_latest() {
            simulated.now = tick.clock;
        }
    }

    /// Zero under `use_sim_time` until `/clock` is first heard.
    pub fn now(&self) -> Time {
        match &self.0 {
            Some(simulated) => simulated.lock().unwrap_or_else(PoisonError::into_inner).now.clone(),
            None => {
                r2r::Clock::to_builtin_time(&SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default())
            }
        }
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
