//! Records, written from flights whose every figure is known.

mod flight;
mod memory;
mod reading;
mod truth;
mod verdict;
mod writing;
