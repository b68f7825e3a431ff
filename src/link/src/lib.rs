//! The link to a Crazyflie: the only place that knows the firmware's units and signs.
//!
//! [`Bridge`] joins a pilot to a vehicle over `radio://`, `usb://` or `udp://`. Its rules:
//!
//! - The newest command and the newest state win. Nothing queues behind a slow link.
//! - An emergency stop overtakes everything, and is repeated until the vehicle reports its lock.
//! - Nothing spins until the mode has been read back and a pilot has sent zero thrust first.
//! - When commands stop, a watchdog holds, lands and turns the motors off.

mod bridge;
mod clock;
mod diagnostics;
mod echo;
mod error;
mod firmware_flight;
mod health;
mod log_block;
mod mode;
mod relay;
mod setpoint;
mod state_block;
mod thrust;
mod uri;
mod vehicle;
mod watchdog;
mod wire;

pub use bridge::{Bridge, Options};
pub use diagnostics::{Diagnostics, Severity};
pub use error::LinkError;
pub use health::{Health, Supervisor, Unfit};
pub use uri::Uri;
pub use watchdog::Stage;
// Only for `sidestep compare` and `crazyswarm_bridge`.
#[doc(hidden)]
pub use {
    clock::Clock,
    echo::{Echo, Tag},
    firmware_flight::{FirmwareController, FirmwareFlight},
    mode::rate_mode_parameters,
    setpoint::RateSetpoint,
    state_block::{MOTION_VARIABLES, Motion},
    thrust::ThrustCurve,
    watchdog::{Fallback, Watchdog},
};
