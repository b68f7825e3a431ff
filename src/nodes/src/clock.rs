//! ROS time.
//!
//! r2r 0.9.7 can follow `/clock` too, but that is silently compiled out whenever its build script
//! finds its bindings cached: after a build with another workspace sourced, and one without again.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use r2r::ParameterValue;
use r2r::builtin_interfaces::msg::Time;
use r2r::rosgraph_msgs::msg::Clock as Tick;
use r2r::std_msgs::msg::Header;
use sidestep_link::Timebase;

use crate::{Failure, Inbox, qos};

pub(crate) const USE_SIM_TIME: &str = "use_sim_time";
pub(crate) const LOCKSTEP: &str = "lockstep";

/// A node's clock, which follows `/clock` under `use_sim_time`. It stamps messages; the pilot
/// takes its time from the vehicle.
#[derive(Clone)]
pub struct Clock {
    simulated: Option<Arc<Mutex<Simulated>>>,
    timebase: &'static Timebase,
    /// Whether `/clock` is the vehicle's own clock.
    is_lockstep: bool,
}

struct Simulated {
    ticks: Inbox<Tick>,
    now: Time,
}

impl Clock {
    pub(crate) fn new(node: &mut r2r::Node) -> Result<Self, Failure> {
        let parameters = node.params.lock().unwrap_or_else(PoisonError::into_inner);
        let [is_simulated, is_lockstep] = [USE_SIM_TIME, LOCKSTEP].map(|name| {
            parameters.get(name).is_some_and(|given| given.value == ParameterValue::Bool(true))
        });
        drop(parameters);
        let mut simulated = None;
        if is_simulated || is_lockstep {
            let ticks = Inbox::new(node.subscribe("/clock", qos::NEWEST)?);
            simulated = Some(Arc::new(Mutex::new(Simulated { ticks, now: Time::default() })));
        }
        let timebase = if is_lockstep { Timebase::simulator() } else { Timebase::host() };
        Ok(Self { simulated, timebase: Box::leak(Box::new(timebase)), is_lockstep })
    }

    /// The clock that a vehicle's silence is measured on: `/clock` in lockstep, and otherwise this
    /// machine's.
    pub fn timebase(&self) -> &'static Timebase {
        self.timebase
    }

    /// The parameter `lockstep`.
    pub fn is_lockstep(&self) -> bool {
        self.is_lockstep
    }

    /// Takes in what has come on `/clock`. Call it after every spin.
    pub(crate) fn advance(&self) {
        let Some(simulated) = &self.simulated else { return };
        let mut simulated = simulated.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(tick) = simulated.ticks.take_latest() {
            let seconds = u64::try_from(tick.clock.sec).unwrap_or(0);
            self.timebase.tell(Duration::new(seconds, tick.clock.nanosec));
            simulated.now = tick.clock;
        }
    }

    /// Zero under `use_sim_time` until `/clock` is first heard.
    pub fn now(&self) -> Time {
        match &self.simulated {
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

    /// A header for what holds at `time`, in s on the vehicle's clock. Only in lockstep is that
    /// instant known on this clock; otherwise it is stamped now.
    pub fn header_at(&self, frame: &str, time: f64) -> Header {
        match Duration::try_from_secs_f64(time) {
            Ok(time) if self.is_lockstep => {
                Header { stamp: r2r::Clock::to_builtin_time(&time), frame_id: frame.to_owned() }
            }
            _ => self.header(frame),
        }
    }
}
