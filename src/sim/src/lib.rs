//! Sidestep's simulator: physics, the firmware's loops and rules, and an imperfect link.
#![allow(dead_code)]

mod body;
mod channel;
mod crazyflie;
mod motors;
mod onboard;
mod random;
mod remote;
mod sensors;

pub use body::TrueState;
pub use remote::{Conditions, Remote};

/// The step of the physics and of the firmware's stabiliser, in s.
const TICK: f64 = 0.001;
