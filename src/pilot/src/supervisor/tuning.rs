//! The thresholds and time limits of the failsafes, the preflight checks and the watchdog.
//! `docs/failsafes.md` gives them to users.
//!
//! A value with no source of its own was chosen in simulation.

// Holds and landings

/// For how long a fault must be gone before a hold ends, in s.
pub(crate) const CALM_TIME: f64 = 0.5;
/// The longest hold for one fault, in s. Then the vehicle lands.
pub(super) const HOLD_LIMIT: f64 = 3.0;
/// The longest hold for faults that keep coming back, in s.
pub(crate) const FAULT_TIME: f64 = 10.0;
/// For how long a blocked vehicle holds on its first plan, in s.
pub(crate) const BLOCKED_TIME_FIRST_PLAN: f64 = 2.0;
/// The same on a plan that was sent in flight, whose sender may send another. In s.
pub(crate) const BLOCKED_TIME_LIVE_PLAN: f64 = 10.0;
/// For how long a landing may look for a clear spot and fly to it, in s. Then it goes straight
/// down.
pub(crate) const SEARCH_TIME: f64 = 60.0;
/// A landing that has sunk more slowly than this on average goes on without the position, in m/s.
pub(crate) const SLOWEST_DESCENT: f64 = 0.1;
/// The time that a landing is given on top of that, in s.
pub(crate) const DESCENT_GRACE: f64 = 5.0;
/// A gap between states adds no more than this to the time that a trigger has lasted, in s.
pub(super) const LONGEST_STEP: f64 = 0.1;

// The link

/// For how long the link may be silent before the vehicle holds, in s.
pub(crate) const SILENCE_TO_HOLD: f64 = 0.4;
/// For how long it may be silent before the vehicle lands, in s.
pub(super) const SILENCE_TO_LAND: f64 = 1.0;
/// For how long the uplink may be silent before the motors are stopped, in s. By then the firmware
/// has landed the vehicle, or dropped it.
pub(super) const SILENCE_TO_STOP: f64 = 8.0;
/// The vehicle lands at this many times the longest delay that it takes off with.
pub(super) const DELAY_FACTOR_TO_LAND: f64 = 1.5;
/// The longest time between states that the vehicle takes off with, in s: 50 Hz, with 5 % to spare.
pub(super) const LONGEST_PERIOD: f64 = 0.021;
/// The vehicle holds if its commands usually stay in force for longer than this, in s.
pub(super) const LONGEST_COMMAND_HOLD: f64 = 0.14;
/// The share of lost packets that a start allows for until the loss has been measured.
pub(super) const WORST_LOSS: f64 = 0.5;

// Tilt, as its cosine

/// The vehicle does not take off when it is tilted by over 20°.
pub(super) const UPRIGHT_TO_TAKE_OFF: f64 = 0.94;
/// It lands at 50°, which is twice what the filter allows.
pub(crate) const UPRIGHT_TO_LAND: f64 = 0.643;
/// Its motors stop at 75°.
pub(super) const UPRIGHT_TO_STOP: f64 = 0.259;

// The fence and the floor

/// How far below zero the floor may read, in m.
pub(super) const FLOOR_TOLERANCE: f64 = 0.1;
/// How far outside the fence counts as outside, in m.
pub(super) const FENCE_TOLERANCE: f64 = 0.02;

// The battery. The levels are defaults, which `safety.battery` replaces.

/// The least voltage at rest to take off with, in V. It is about a fifth of the charge: the
/// firmware takes 3.78 V for a tenth.
pub(super) const TAKE_OFF_VOLTAGE: f64 = 3.82;
/// The firmware's low level, in V.
pub(super) const LOW_VOLTAGE: f64 = 3.2;
/// The firmware's low level on a Brushless, in V.
pub(super) const BRUSHLESS_LOW_VOLTAGE: f64 = 3.35;
/// The firmware's critical level, in V.
pub(super) const CRITICAL_VOLTAGE: f64 = 3.0;
/// For how long the battery must be critical before the vehicle lands, in s. The voltage dips for a
/// moment whenever the thrust peaks.
pub(super) const CRITICAL_BATTERY_TIME: f64 = 2.0;
/// The same for a battery that is low, in s.
pub(super) const LOW_BATTERY_TIME: f64 = 5.0;
/// For how long after lift-off the sag is measured, in s. Real batteries have sagged fully by then.
pub(super) const SAGGING_TIME: f64 = 10.0;
/// The time constant over which the sag is averaged, in s.
pub(super) const SAG_LAG: f64 = 1.0;

// The watchdog

/// For how long one command stays in force before the watchdog tells the firmware to hold, and how
/// old a state it may answer, in s. Bursts of lost packets last up to 0.21 s in real logs, and must
/// not hand the vehicle to a firmware that knows no obstacles.
pub(super) const COMMAND_LIFE: f64 = 0.23;
/// The same on the floor, in s. An old command does no harm there, so a short stall need not end a
/// take-off. Stock firmware levels out by itself after 0.5 s (`supervisor.c`).
pub(super) const GROUND_LIFE: f64 = 0.45;
/// How fast the firmware is told to descend, in m/s.
pub(super) const DESCENT_SPEED: f64 = 0.25;
/// Below this height over where the vehicle stood, the motors may simply stop. In m.
pub(super) const TOUCHDOWN_HEIGHT: f64 = 0.025;
/// A descent that cannot be watched ends when its target is this far below the floor, in m.
pub(super) const BLIND_OVERRUN: f64 = 0.4;
/// The watchdog trusts the position again if the pilot still flies this long after a fault, in s.
/// No descent lasts so long, so the pilot has found none.
pub(super) const LONGEST_DISTRUST: f64 = 25.0;
/// The least time for which a fault is reported after the motors stop, in s.
pub(super) const FAULT_LIFE: f64 = 0.5;
/// A tick counts as no longer than this, in s. After a stall of the watchdog's process, the states
/// and commands that it missed are still waiting to be read.
pub(super) const LONGEST_TICK: f64 = 0.02;
