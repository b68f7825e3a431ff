//! The thresholds and time constants of the position monitor.
//!
//! A value with no source of its own was chosen in simulation. The limits were then widened until
//! four real flight logs passed, which come to about 0.9 of them (`docs/positioning.md`). A "stated
//! error" is [`crate::Positioning::error`]. What a user may set is in [`crate::Positioning`].

// The floor

/// A vehicle with markers stands on the floor at up to this height, in m. Real logs show 0.054 to
/// 0.074 m.
pub const STANDING_HEIGHT: f64 = 0.09;
/// Within this height of where it stood, the vehicle may be resting on the floor, in m.
pub(super) const FLOOR_REACH: f64 = 0.15;
/// A vehicle that climbs faster than this is not resting on the floor, in m/s.
pub(super) const CLIMBING_SPEED: f64 = 0.12;
/// For how long a jump of the position keeps a standing vehicle from taking off, in s.
pub(super) const UNREST_TIME: f64 = 1.0;
/// The share of the attitude's limits that a standing vehicle may use.
pub(super) const STANDING_TURN_SHARE: f64 = 0.35;

// The tracker, which follows the reported state slowly

/// How fast its position and velocity follow the reported position, in rad/s.
pub(super) const TRACKER_BANDWIDTH: f64 = 3.0;
/// The bandwidth of a second, quicker tracker, in rad/s. Its residual is the unexplained
/// acceleration over the square of this.
pub(super) const QUICK_BANDWIDTH: f64 = 8.0;
/// The time constant with which its attitude follows the reported one in the air, in s.
pub(super) const ATTITUDE_LAG: f64 = 2.0;
/// The same on the floor, in s.
pub(super) const STANDING_ATTITUDE_LAG: f64 = 0.5;
/// The time constant over which the thrust gain and the wind are averaged, in s.
pub(super) const STEADY_LAG: f64 = 1.5;
/// Early in a flight, that time constant is the time since lift-off divided by this.
pub(super) const STEADY_LAG_DIVISOR: f64 = 3.0;
/// An unknown thrust is taken to bear the weight, down to this cosine of the tilt (60°).
pub(super) const LEAST_UPRIGHTNESS: f64 = 0.5;

// Limits on the residuals: the reported state less the tracker's. `Positioning` has those of the
// attitude, and a factor on those of the position.

/// The largest residual of the position, in m.
pub(super) const MOST_RESIDUAL: f64 = 0.06;
/// What each m of stated error adds to it, in m.
pub(super) const RESIDUAL_PER_ERROR: f64 = 1.2;
/// The residual may be this many times as large downwards. Real thrust falls short by a tenth after
/// lift-off, as the battery sags and the ground effect ends.
pub(super) const SINKING_ALLOWANCE: f64 = 2.0;
/// The largest residual of the quicker tracker, in m.
pub(super) const MOST_QUICK_RESIDUAL: f64 = 0.016;
/// What each m of stated error adds to it, in m.
pub(super) const QUICK_RESIDUAL_PER_ERROR: f64 = 0.8;
/// The flight is *calm* while every residual is under this share of its limit.
pub(super) const CALM_SHARE: f64 = 0.35;

// Jumps, freezes and knocks

/// A residual that changes by this much between two states is a jump, in m.
pub(super) const JUMP: f64 = 0.025;
/// What each m of stated error adds to that, in m.
pub(super) const JUMP_PER_ERROR: f64 = 0.4;
/// What each s between the two states adds to it, in m/s.
pub(super) const JUMP_SPEED: f64 = 1.0;
/// A mismatch that arises this soon after a calm may be a knock to the vehicle, in s.
pub(super) const KNOCK_TIME: f64 = 0.3;
/// No knock is believed this soon after another, or after lift-off, in s.
pub(super) const KNOCK_PAUSE: f64 = 2.0;
/// A mismatch is put down to a frozen position if that has been still for this long, in s.
pub(super) const FROZEN_TIME: f64 = 0.05;
/// For how long a sudden change is watched before it is classified, in s. The onboard filter
/// spreads a step over this time.
pub(super) const WATCH_TIME: f64 = 0.22;
/// The position's velocity is measured from this long after the change, in s.
pub(super) const SETTLED_TIME: f64 = 0.12;
/// After a step, that velocity is within this of the expected one, in m/s.
pub(super) const STEP_VELOCITY_ERROR: f64 = 0.2;
/// What each m of stated error adds to that, in m/s.
pub(super) const STEP_VELOCITY_PER_ERROR: f64 = 4.0;
/// A frozen position has less than this share of the expected speed.
pub(super) const FROZEN_SHARE: f64 = 0.3;

// A position that freezes in a hover

/// A position is *dead still* while it keeps within this range on every axis, in m. The firmware's
/// `stateEstimateZ` is rounded to 1 mm.
pub(super) const DEAD_RANGE: f64 = 0.0015;
/// A position is *still* within this range, in m. The onboard filter moves a frozen one a little,
/// by its accelerometer.
pub(super) const STILL_RANGE: f64 = 0.005;
/// After this long dead still, the flight is no longer calm, in s.
pub(super) const SUSPECT_TIME: f64 = 0.2;
/// After this long dead still, the pilot asks for a descent to test the position, in s.
pub(super) const PROBE_TIME: f64 = 0.5;
/// How fast the rate of that descent grows, in m/s².
pub(super) const PROBE_ACCELERATION: f64 = 0.5;
/// The fastest that it gets, in m/s.
pub(super) const PROBE_SPEED: f64 = 0.2;
/// The level acceleration that gusts and the model's errors may cancel, in m/s².
pub(super) const UNEXPLAINED_LEVEL: f64 = 0.9;
/// The same vertically, in m/s².
pub(super) const UNEXPLAINED_VERTICAL: f64 = 0.4;
/// A still position is frozen once the remaining acceleration should have moved the vehicle this
/// far, in m. A vehicle that turns round within [`STILL_RANGE`] is reckoned to go four times as
/// far.
pub(super) const MOST_UNSEEN_TRAVEL: f64 = 4.0 * STILL_RANGE;
/// The time constant with which that travel is forgotten, in s.
pub(super) const TRAVEL_MEMORY: f64 = 1.0;

// A climb that the reported height does not show

/// How far the reported rate of climb may exceed the rate of the reported height, in m/s. With the
/// terms below, this covers the 0.06 m/s of real take-offs.
pub(super) const MOST_CLIMB_EXCESS: f64 = 0.04;
/// The share of the rate of climb that is added to that.
pub(super) const CLIMB_EXCESS_SHARE: f64 = 0.25;
/// What each m of stated error adds, in m/s.
pub(super) const CLIMB_EXCESS_PER_ERROR: f64 = 5.0;
/// What each s of flight adds, in m/s, since the rate then has a bias.
pub(super) const CLIMB_EXCESS_GROWTH: f64 = 0.3;
/// The time constant over which the excess is averaged, in s.
pub(super) const CLIMB_EXCESS_LAG: f64 = 0.1;

// Gaps between states

/// Dead reckoning starts afresh after any longer gap, in s.
pub(super) const LONGEST_GAP: f64 = 0.25;
/// It also does after this gap if the flight is calm, in s. The bridge may have levelled the
/// vehicle meanwhile.
pub(super) const LONG_GAP: f64 = 0.12;
/// The gyro's samples do not give the turn across a longer gap, in s.
pub(super) const GYRO_GAP: f64 = 0.025;
/// Nor do they give a faster turn, in rad/s.
pub(super) const GYRO_RATE: f64 = 8.0;
/// The time constant of the onboard rate loop, roughly, in s.
pub(super) const RATE_LAG: f64 = 0.05;
/// A larger tilt between two states is an impact that the gyro's samples missed, in rad. The
/// onboard filter turns to a wrong pose more slowly.
pub(super) const IMPACT_TILT: f64 = 0.15;
/// A vehicle that echoes an older command is flying by itself, at an unknown thrust. In s.
pub(super) const LONGEST_ECHO: f64 = 0.25;

// The backup reckoning, from which a descent starts

/// How often the backup is renewed in calm flight, in s. It is then one to two periods old.
pub(super) const BACKUP_PERIOD: f64 = 0.4;
/// It is renewed after this long even if the flight is never calm, in s.
pub(super) const LONGEST_BACKUP_PERIOD: f64 = 2.5;
/// How wrong the thrust gain may be at lift-off, as a share of it. The promise covers motors with
/// 0.85 to 1.15 of nominal thrust.
pub(super) const FIRST_GAIN_DOUBT: f64 = 0.15;
/// The time constant with which that uncertainty shrinks, in s.
pub(super) const GAIN_DOUBT_TIME: f64 = 0.6;

// The return of a position that was lost

/// For how long it must agree with the backup before it is used again, in s.
pub(super) const RETURN_TIME: f64 = 0.2;
/// The distance within which they agree, in m.
pub(super) const RETURN_DISTANCE: f64 = 0.5;
/// The angle within which their attitudes agree, in rad.
pub(super) const RETURN_ANGLE: f64 = 0.15;
