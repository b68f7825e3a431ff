//! The time limits and distances of the pilot's own steps.
//!
//! All were chosen in simulation. The time limits of the failsafes are in `supervisor/tuning.rs`.

// The vehicle's clock

/// A clock that goes back by more than this belongs to a vehicle that has rebooted, in s.
pub(super) const REBOOT_TIME: f64 = 1.0;
/// A gap between states counts as no longer than this in flight, in s.
pub(super) const LONGEST_STEP: f64 = 0.1;
/// The same during the preflight checks, in s.
pub(super) const LONGEST_PREFLIGHT_STEP: f64 = 0.5;
/// The same during a descent without the position, in s.
pub(super) const LONGEST_DESCENT_STEP: f64 = 1.0;

// On the ground

/// For how long a start waits for the preflight checks to pass, in s.
pub(super) const PREFLIGHT_TIME: f64 = 3.0;
/// For how long it waits for the firmware's filter, which turns to a new heading slowly. In s.
pub(super) const SETTLING_TIME: f64 = 10.0;
/// How often a start goes back to the preflight checks because a source of obstacles fell silent.
/// In the air that is a hold, so on the floor it must not end the flight either.
pub(super) const RESTARTS_MAX: u8 = 2;
/// For how long the motors are off before such a restart, in s.
pub(super) const REST_TIME: f64 = 1.0;

// In the air

/// How far beyond the safety distance [`crate::Status::clearance`] is looked for, in m.
pub(super) const SIGHT: f64 = 0.5;
/// The slack that is left to what a camera has seen, for the parts that it has not. In m.
pub(super) const CAMERA_UNSEEN_SLACK: f64 = 0.09;
/// The same for the few points of a scanner, in m.
pub(super) const SCANNER_UNSEEN_SLACK: f64 = 0.4;
/// A sensor's short range does not slow the vehicle below this, in m/s.
pub(super) const LEAST_SENSOR_SPEED: f64 = 0.1;
/// A descent without the position scales its body rates down from this many times
/// [`crate::Limits::delay_max`].
pub(super) const FULL_RATES_DELAY_FACTOR: f64 = 1.5;

// A vehicle that runs the law itself

/// How far the vehicle climbs by itself once it has lifted, in m.
pub(super) const FIRST_CLIMB: f64 = 0.08;
/// For how long the vehicle may leave its motors off after it is asked to start them, in s.
pub(super) const START_TIME: f64 = 2.0;
/// What the margin is taken to be beyond the position's error until the vehicle reports it, in m.
pub(super) const FIRST_MARGIN: f64 = 0.02;
