//! The heights, distances and time limits of a flight's phases.
//!
//! All were chosen in simulation. The time limits of the failsafes are in `supervisor/tuning.rs`.

// The climb after lift-off

/// How far over its start the climb aims, in m. The climb ends half of this below its aim.
pub(super) const CLIMB_HEIGHT: f64 = 0.22;
/// The time limit for a climb of that height, in s. A higher climb gets more in proportion.
pub(super) const CLIMB_TIME: f64 = 3.0;
/// The time limit for a climb that an obstacle is in the way of, in s.
pub(super) const BLOCKED_CLIMB_TIME: f64 = CLIMB_TIME / 6.0;
/// During the climb, the floor's barrier is this far below the start, in m.
pub(super) const CLIMB_FLOOR_DEPTH: f64 = 0.1;
/// The longest that a vehicle climbs to its height before it obeys velocity commands, in s.
pub(super) const CLIMB_TO_COMMANDS: f64 = 15.0;

// In flight

/// The least height over the ground in flight, in m.
pub(super) const LEAST_HEIGHT: f64 = 0.03;
/// The least speed off the path, in m/s.
pub(super) const LEAST_CRUISE: f64 = 0.4;
/// A smaller share of the plan does not count as progress.
pub(super) const LEAST_PROGRESS: f64 = 1e-4;

// Joining a path, and stopping at its end

/// A vehicle that cannot reach the path's entry, as when that moves, joins from within this
/// distance, in m.
pub(super) const ROUGH_JOIN_DISTANCE: f64 = 0.4;
/// It does so after this long within that distance, in s.
pub(super) const ROUGH_JOIN_TIME: f64 = 2.0;
/// If an obstacle will set off towards the entry, the path is begun from up to this far away, in m.
pub(super) const EARLY_JOIN_DISTANCE: f64 = 2.0;
/// The path is not begun at a place that such an obstacle would reach within this time, in s.
pub(super) const CUE_THREAT_TIME: f64 = 3.0;
/// A place to begin it is looked for round the entry in steps of this length, in m.
pub(super) const ASIDE_STEP: f64 = 0.2;
/// The most such steps.
pub(super) const ASIDE_STEPS: u8 = 6;
/// The end of an open path counts as reached within this distance, in m.
pub(super) const END_DISTANCE: f64 = 0.015;
/// After this long at the end, guidance's looser test of arrival is enough. In s.
pub(super) const SETTLING_TIME: f64 = 2.0;

// Landing

/// After this many descents that were held up, the vehicle goes down regardless of obstacles.
pub(super) const MOST_ATTEMPTS: u8 = 12;
/// A search that finds no spot, with no traffic about, counts as this many attempts.
pub(super) const FAILED_SEARCH_COST: u8 = MOST_ATTEMPTS / 3;

// Pads

/// A pad is approached and left this far beyond the safety distance, in m. The widest margin fits
/// in that.
pub(super) const PAD_CLEARANCE: f64 = 0.2;
/// A landing aims this much farther inside the edge than a start needs to be, in m.
pub(super) const PAD_EDGE_ALLOWANCE: f64 = 0.03;
/// The time limit for reaching a pad and finding it clear, in s. Then the vehicle lands on the
/// floor.
pub(super) const PAD_TIME: f64 = 20.0;
/// The vehicle is over its spot on a pad within this level distance, in m.
pub(super) const OVER_SPOT: f64 = 0.06;
/// For how long the way down to a pad must be free of traffic, in s.
pub(super) const PAD_CLEAR_TIME: f64 = 3.0;
/// In how many steps that way is checked.
pub(super) const PAD_CLEAR_STEPS: u8 = 6;
