//! The shield's constants. All were chosen in simulation, on the commanded campaign.

// Following the command.

/// The most that the reference may be ahead of a vehicle that the filter or a gust holds back, in m.
pub const POSITION_LEASH: f64 = 0.12;
/// The same for the heading, in rad.
pub const HEADING_LEASH: f64 = 0.6;
/// The share of the yaw law's greatest rate that a command may use. The rest closes errors.
pub const TURN_SHARE: f64 = 0.85;
/// A smaller difference between the command and what is flown is not reported, in m/s.
pub const NOTICEABLE_CHANGE: f64 = 0.02;

// Keeping the stopping point in free space.

/// The speed at which the stopping point closes on a surface for each m of slack, over the
/// barrier's α. At a half, the vehicle brakes before the filter has to.
pub const APPROACH_SHARE: f64 = 0.5;
/// The slack at which it stops, in m. The filter then stays idle in a hover at a wall.
pub const SPARE: f64 = 0.025;
/// The same over the floor, in m, where the filter's margin is all that is left below.
pub const FLOOR_SPARE: f64 = 0.08;
/// A vehicle that slides along a surface makes room for this much more speed than it has, in m/s.
pub const SPEED_RESERVE: f64 = 0.3;
/// Steering makes all of that room where the way meets a surface at under 45°. This is the square
/// of that angle's cosine.
pub const FULL_STEERING: f64 = 0.5;
/// For how long ahead the vehicle keeps out of a moving obstacle's way, in s.
pub const LANE_TIME: f64 = 2.0;
/// The weight of a constraint that keeps the distance, where the command's is 1.
pub const HARD_WEIGHT: f64 = 1e3;
/// The weight of one that makes room for speed.
pub const SOFT_WEIGHT: f64 = 30.0;

// Handing over to the route planner.

/// The vehicle evades what will reach it this soon, whatever the command, in s.
pub const URGENT_TIME: f64 = 1.5;
/// A command that leads out of a moving obstacle's way within this time needs no evasion, in s.
pub const CLEARING_TIME: f64 = 1.0;
/// The least time between the start and the end of an evasion, and between two of them, in s.
pub const DWELL_TIME: f64 = 0.3;
/// An evasion ends where the traffic leaves this much slack, in m.
pub const CLEAR_SLACK: f64 = 0.02;
