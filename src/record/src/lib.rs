//! Sidestep's flight record and report.
