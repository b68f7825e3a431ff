//! The bridge and the real pilot against the virtual Crazyflie, over UDP on loopback or
//! through mock USB devices.
//!
//! Both ends run on tokio's paused clock, which moves on whenever both wait. So a flight takes a
//! fraction of its time, and a busy machine changes nothing.

mod bench;
mod cable;
mod connecting;
mod failsafes;
mod field_reports;
mod firmware;
mod flight;
mod flying;
mod mock_usb;
mod onboard;
mod queued_downlink;
mod random_faults;
mod shared_radio;
mod warnings;
