//! The link to a Crazyflie: the only place that knows the firmware's units and signs.
//!
//! [`Bridge`] joins a pilot to a vehicle over `radio://`, `usb://` or `udp://`. Its rules:
//!
//! - The newest command and the newest state win. A state that has waited in the vehicle is dropped.
//! - An emergency stop overtakes everything, and is repeated until the vehicle reports its lock.
//! - Nothing spins until the mode has been read back and a pilot has sent zero thrust first.
//! - When commands stop, a watchdog holds, lands and turns the motors off.

mod arming;
mod backlog;
mod bridge;
mod clock;
mod clock_rate;
mod diagnostics;
mod echo;
mod error;
mod firmware_flight;
mod health;
mod health_block;
mod log_block;
mod log_upkeep;
mod mode;
mod options;
mod radio_load;
mod relay;
mod setpoint;
mod stage;
mod state_block;
mod task;
mod thrust;
mod timebase;
mod uri;
mod vehicle;
mod wire;

pub use bridge::Bridge;
pub use diagnostics::{Diagnostics, Severity};
pub use error::LinkError;
pub use health::{Health, Supervisor, Unfit};
pub use options::Options;
pub use stage::Stage;
pub use uri::Uri;
// Only for `sidestep compare`, the bridge nodes and the tests.
#[doc(hidden)]
pub use {
    clock::Clock,
    echo::{Echo, Tag},
    firmware_flight::{FirmwareController, FirmwareFlight},
    mode::rate_mode_parameters,
    setpoint::RateSetpoint,
    sidestep_pilot::{FAILSAFE_PARAMETERS, Fallback, Watchdog},
    state_block::{MOTION_VARIABLES, Motion},
    thrust::ThrustCurve,
    timebase::Timebase,
    wire::{Devices, Dongle, RadioAddress, Usb},
};
