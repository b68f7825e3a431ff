//! The law on the vehicle, for `command: onboard`. `docs/onboard.md` describes it.
//!
//! It is in single precision, allocates nothing and cannot panic. It serves Sidestep's other crates
//! and its firmware controller, and may change.
#![no_std]
#![doc(hidden)]

mod autopilot;
mod flight;
mod free_space;
#[cfg(feature = "firmware")]
mod interface;
mod knowledge;
pub mod protocol;
mod reference;
mod retreat;
mod senses;

pub use autopilot::{Autopilot, HOLD_TIME};
pub use flight::{LoopCommand, Problem};
pub use retreat::longest_landing;
pub use senses::Reading;

/// The time between two steps, in s.
pub const PERIOD: f32 = 0.004;
