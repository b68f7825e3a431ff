//! The link to a Crazyflie: the only place that knows the firmware's units and signs.
//!
//! [`Bridge`] joins a pilot to a vehicle over `radio://`, `usb://` or `udp://`. Its rules:
//!
//! - The newest command and the newest state win. Nothing queues behind a slow link.
//! - An emergency stop overtakes everything, and is repeated until the vehicle reports its lock.
//! - Nothing spins until the mode has been read back and a pilot has sent zero thrust first.
//! - When commands stop, the [`Watchdog`] holds, lands and turns the motors off.
//!
//! [`Watchdog`], [`Echo`], [`Clock`], [`RateSetpoint`] and [`ThrustCurve`] do no I/O, so a bridge
//! over another transport shares them.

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
pub use clock::Clock;
pub use diagnostics::{Diagnostics, Severity};
pub use echo::{Echo, Tag};
pub use error::LinkError;
pub use firmware_flight::{FirmwareController, FirmwareFlight};
pub use health::{Health, Supervisor, Unfit};
pub use mode::rate_mode_parameters;
pub use setpoint::RateSetpoint;
pub use state_block::{MOTION_VARIABLES, Motion};
pub use thrust::ThrustCurve;
pub use uri::Uri;
pub use watchdog::{Fallback, Stage, Watchdog};
