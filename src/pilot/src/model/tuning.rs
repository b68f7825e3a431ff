//! The tuning of the pilot's models of its vehicle. A value with no source of its own was chosen in
//! simulation.

// Prediction over the link's delay

/// After a longer gap between states the estimate starts afresh, in s. The watchdog has handed the
/// vehicle to the firmware by then.
pub(super) const LONGEST_GAP: f64 = 0.25;
/// The estimate also starts afresh when echoes come back, if it is older than this, in s.
pub(super) const LEAST_AGE_TO_RESUME: f64 = 0.5;
/// A command whose echo is this late has been lost, in s.
pub(super) const OVERDUE: f64 = 0.005;
/// The longest delay that is predicted over, in s. The vehicle lands from 0.12 s.
pub(super) const LONGEST_LEAD: f64 = 0.15;
/// The longest step by which the model of the motors and the rate loop is integrated, in s.
pub(super) const LONGEST_REPLAY_STEP: f64 = 0.005;

// A vehicle that obeys the paper's equations

/// The longest step by which it is integrated, in s.
pub(super) const LONGEST_EXACT_STEP: f64 = 0.03;
/// The margin for holding the input constant between steps, in m.
pub(super) const SAMPLING_MARGIN: f64 = 0.003;
/// The margin for tracking errors of the vehicle's own controller that have not been seen yet, in
/// m.
pub(super) const TRAILING_MARGIN: f64 = 0.03;
/// How fast the peak of the tracking error is forgotten, in 1/s.
pub(super) const TRAILING_DECAY: f64 = 0.1;
/// A vehicle that is this far from its reference does not follow it, in m.
pub(super) const MOST_TRAILING: f64 = 0.5;
/// If it is then below this height, it has failed to lift off. In m.
pub(super) const NO_LIFT_HEIGHT: f64 = 0.1;

// The forerunner, which a vehicle that runs the law follows

/// The longest step by which it is integrated, in s. After a lost state it takes several.
pub(super) const LONGEST_FORERUNNER_STEP: f64 = 0.0125;
/// Its clock runs fast or slow by up to this share, to follow a change of the delay.
pub(super) const CLOCK_SLEW: f64 = 0.2;
/// It is kept within this distance of the real vehicle, in m.
pub(super) const MOST_POSITION_OFFSET: f64 = 0.08;
/// And within this of the real vehicle's velocity, in m/s.
pub(super) const MOST_VELOCITY_OFFSET: f64 = 0.35;
/// What it keeps beyond the real vehicle's margin, so that the filter onboard seldom acts. In m.
pub(super) const EXTRA_MARGIN: f64 = 0.012;
/// Its gains are lowered if the real vehicle has less spare thrust than this share of its weight.
/// The real one needs some for gusts and trim, which the forerunner does not have.
pub(super) const AMPLE_THRUST: f64 = 0.18;
/// The least share of the gains that this leaves.
pub(super) const LEAST_AGILITY: f64 = 0.5;
