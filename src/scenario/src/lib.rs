//! Sidestep's scenario files.
