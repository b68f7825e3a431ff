//! The tuning of flight by the clock. A value with no source of its own was chosen in simulation.
//!
//! A path's *rate* is how many of its own seconds are flown in each second: 1 when it is flown as
//! timed.

// What a timed path may ask for before it is slowed

/// In m/s². It leaves about a quarter of the filter's 25° of tilt for drag and corrections.
pub(super) const ACCELERATION_MAX: f64 = 3.5;
/// In m/s³. It leaves about a quarter of the filter's 3.5 rad/s of body rate.
pub(super) const JERK_MAX: f64 = 25.0;
/// The most that the velocity may change by at once, in m/s.
pub(super) const VELOCITY_STEP_MAX: f64 = 0.2;

// The schedule's table

/// About the time between its stations, in s.
pub(super) const STATION_SPACING: f64 = 0.025;
/// The fewest intervals that a path is cut into.
pub(super) const LEAST_STATIONS: usize = 16;
/// The rate follows with a lag, so it is lowered this long before it must be low, in s.
pub(super) const WARNING_TIME: f64 = 1.5;
/// The progress along a shorter path is measured by its time, in m.
pub(super) const LEAST_LENGTH: f64 = 1e-3;

// Making up a delay

/// The highest rate.
pub(super) const RATE_MAX: f64 = 1.5;
/// What each s of delay adds to the rate, in 1/s.
pub(super) const RECOVERY_GAIN: f64 = 2.0;
/// A detour is flown at the path's own top speed, up to this, in m/s.
pub(super) const DETOUR_SPEED_MAX: f64 = 1.0;

// Starting and ending

/// A vehicle within this distance of its point has settled there, in m.
pub(super) const AT_REST: f64 = 0.015;
/// The longest wait for that once the vehicle is near the point, in s.
pub(super) const SETTLING_TIME: f64 = 2.0;
/// A vehicle within this angle of its yaw has finished turning, in rad.
pub(super) const FACING: f64 = 0.03;
/// The longest wait for that once the vehicle is near the point, in s.
pub(super) const TURNING_TIME: f64 = 6.0;
/// A path that starts more slowly than this starts at rest, in m/s.
pub(super) const RESTING_SPEED: f64 = 0.05;
/// A vehicle that hears of its team's start within this time starts on time, in s.
pub(super) const ON_TIME_START: f64 = 0.1;

// Looking ahead

/// The time between two looks along the path, in s.
pub(super) const LOOK_PERIOD: f64 = 0.05;
/// The share of that period after which a look is due, so that jitter does not put it off by a
/// step.
pub(super) const LOOK_EARLINESS: f64 = 0.9;
/// How far ahead the path is looked at, in s.
pub(super) const LOOK_AHEAD: f64 = 1.5;
/// At how many times within that it is checked against moving obstacles.
pub(super) const COLLISION_STEPS: usize = 15;
/// A moving ball that is no larger is taken for a teammate, in m. Vehicles are balls of 0.08 m.
pub(super) const VEHICLE_RADIUS_MAX: f64 = 0.09;

// Leaving the path and rejoining it

/// The path is left this far before an obstacle closes it, in m.
pub(super) const LEAVING_DISTANCE: f64 = 0.1;
/// That distance grows by what the path covers in this time, in s.
pub(super) const LEAVING_TIME: f64 = 0.25;
/// A vehicle that is farther from the moving point must rejoin the path, in m. The path then no
/// longer shows what is in its way.
pub(super) const MOST_TRACKING_ERROR: f64 = 0.45;
/// Within this distance of its point, the vehicle takes the path up again without a stop. In m.
pub(super) const NEAR: f64 = 0.2;
/// In how many steps a place to rejoin is looked for, past traffic that stays on the path.
pub(super) const SKIP_STEPS: usize = 15;
/// The length of each, in m.
pub(super) const SKIP_STEP: f64 = 0.1;
/// How far along the path the far side of a hollow obstacle is looked for, in m.
pub(super) const FAR_SIDE_REACH: f64 = 4.0;
