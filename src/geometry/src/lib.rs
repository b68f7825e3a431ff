//! Sidestep's paths and obstacles.
