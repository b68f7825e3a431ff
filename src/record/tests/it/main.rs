//! Records, written from flights whose every figure is known.

mod flight;
mod memory;
mod reading;
mod replanning;
mod truth;
mod verdict;
mod writing;
