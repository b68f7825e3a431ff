//! The bridge and the real pilot against the virtual Crazyflie, over UDP on loopback.
//!
//! Both ends run on tokio's paused clock, which moves on whenever both wait. So a flight takes a
//! fraction of its time, and a busy machine changes nothing.

mod bench;
mod connecting;
mod failsafes;
mod field_reports;
mod flight;
mod flying;
