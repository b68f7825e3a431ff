//! Sidestep's memory of sensed obstacles.
