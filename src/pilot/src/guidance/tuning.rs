//! The distances, times and speeds that shape guidance.
//!
//! A value with no source of its own was chosen in simulation. The safety distance depends on none
//! of them. *Slack*, *traffic* and the *stopping point* are defined in `docs/control.md`.

// Arrival

/// Two places on a curve count as the same within this distance, in m.
pub(super) const NEAR: f64 = 0.03;
/// A goal counts as reached within this distance, in m.
pub(super) const ARRIVAL_DISTANCE: f64 = 0.04;
/// The same for a vehicle that can get no nearer, in m.
pub(super) const LOOSE_ARRIVAL_DISTANCE: f64 = 0.12;
/// A route that ends within this distance of the goal has reached it, in m.
pub(super) const ROUTE_END_DISTANCE: f64 = 0.3;
/// A new path is taken up without a stop if it passes within this distance, in m.
pub(super) const NEW_PATH_REACH: f64 = 0.4;

// Looking ahead

/// The time between two reviews of the way ahead, in s.
pub(super) const REVIEW_PERIOD: f64 = 0.05;
/// The next review is due after this share of the period.
pub(super) const REVIEW_PERIOD_SHARE: f64 = 0.9;
/// A way with less slack than this is closed, in m.
pub(crate) const TIGHT: f64 = 0.008;
/// How far ahead a vehicle at rest looks, in m.
pub(super) const HORIZON_AT_REST: f64 = 0.6;
/// On the path, it also looks as far as it flies in this time, in s.
pub(super) const PATH_HORIZON_TIME: f64 = 2.0;
/// On a route, that time is this share of [`FORESIGHT`].
pub(super) const ROUTE_HORIZON_SHARE: f64 = 0.75;
/// The shortest step between samples, in m.
pub(super) const LEAST_SAMPLE_STEP: f64 = 0.025;
/// The longest step between samples, in m.
pub(super) const LONGEST_SAMPLE_STEP: f64 = 0.25;
/// The same where there is traffic, in m.
pub(super) const LONGEST_TRAFFIC_STEP: f64 = 0.12;
/// Within those limits, a step is this share of the slack.
pub(super) const SAMPLE_STEP_SHARE: f64 = 0.7;
/// The most samples in one survey.
pub(super) const MOST_SAMPLES: usize = 64;
/// A place is narrow if it allows less than this share of the wanted speed.
pub(super) const NARROWED_SHARE: f64 = 0.75;
/// How far a route may cut into the margin, which changes while it is flown. In m.
pub(super) const ROUTE_MARGIN_TOLERANCE: f64 = 0.025;
/// A vehicle that is this far from its route needs a new one, in m.
pub(super) const OFF_ROUTE_DISTANCE: f64 = 0.2;
/// A vehicle at rest that is this far from the path needs a route back to it, in m.
pub(super) const OFF_PATH_DISTANCE: f64 = 0.3;

// Traffic

/// For how long ahead a hovering vehicle's place must be free of traffic, in s.
pub(crate) const STAY: f64 = 3.5;
/// Moving obstacles are not looked for beyond this time, in s.
pub(crate) const FORESIGHT: f64 = 4.0;
/// A route's goal must be free of traffic for this much longer than [`STAY`], in s.
pub(super) const STAY_ALLOWANCE: f64 = 0.5;
/// Traffic that leaves the goal within this time is ignored, in s.
pub(super) const GOAL_TRAFFIC_DELAY: f64 = 0.25;
/// How much sooner or later than predicted the vehicle may pass a place of the path, in s.
pub(super) const PASSING_LEEWAY: f64 = 0.3;
/// A wait for traffic is replanned after this long, since the traffic may change course. In s.
pub(super) const LONGEST_WAIT: f64 = 1.5;
/// A stop on a route must be free of traffic for this long after the wait, in s.
pub(super) const WAIT_ALLOWANCE: f64 = 1.0;
/// The same for a stop on the path, in s.
pub(super) const PATH_WAIT_ALLOWANCE: f64 = 1.0;
/// The spacing of the places on the path that are tried for a wait, in m.
pub(super) const WAIT_PLACE_STEP: f64 = 0.1;
/// The vehicle cuts a corner if traffic reaches it within this time, in s.
pub(super) const CORNER_TRAFFIC_TIME: f64 = 2.0;
/// For how long traffic on the path is waited for, in s.
pub(super) const SWIFT_PATIENCE: f64 = 6.0;
/// The same on a heavily obstructed path, in s.
pub(super) const THOROUGH_PATIENCE: f64 = 20.0;

// Leaving the path and rejoining it

/// How far before a blockage a swift vehicle leaves the path, in m.
pub(super) const DEPARTURE_LEAD: f64 = 0.07;
/// The distance that it flies in this time is added, in s.
pub(super) const DEPARTURE_LEAD_TIME: f64 = 0.15;
/// A detour is replanned if it must begin this much sooner, in m.
pub(super) const DEPARTURE_CHANGE: f64 = 0.1;
/// A stuck vehicle takes the path to be blocked this far ahead, in m.
pub(super) const STUCK_BLOCKAGE_DISTANCE: f64 = 0.1;
/// The largest share of a lap that one detour may skip.
pub(super) const MOST_SKIPPED_LAP: f64 = 0.9;
/// How far along the path another opening is looked for when one cannot be reached, in m.
pub(super) const NEXT_OPENING_REACH: f64 = 4.0;
/// The most samples in one search for an opening.
pub(super) const MOST_OPENING_SAMPLES: u32 = 600;
/// That search's first step, as a share of [`LEAST_SAMPLE_STEP`].
pub(super) const OPENING_STEP_SHARE: f64 = 0.6;
/// Its step grows by the first one over this many samples.
pub(super) const OPENING_STEP_GROWTH: f64 = 50.0;
/// The progress along the path during a detour, as a share of the path's speed.
pub(super) const DETOUR_SPEED_SHARE: f64 = 0.7;
/// The extra slack that an opening needs to be rejoined at speed, in m.
pub(super) const OPENING_SLACK: f64 = 0.01;
/// The distance that is flown in this time is added, in s.
pub(super) const OPENING_SLACK_TIME: f64 = 0.06;
/// An opening of this length is taken even without that slack, in m.
pub(super) const OPENING_LENGTH: f64 = 0.15;
/// With a sensor, the slack that an opening needs beyond that for unseen parts, in m.
pub(super) const OPENING_UNSEEN_SLACK: f64 = 0.1;
/// The opening must then be longer by this many times the sum of the two.
pub(super) const OPENING_UNSEEN_FACTOR: f64 = 1.5;

// Heavily obstructed paths

/// The share of a path that detours may leave out for the sake of speed.
pub(super) const LEFT_OUT_MAX: f64 = 0.25;
/// A swift vehicle is expected to skip the places with less slack than this, in m.
pub(super) const SKIPPED_SLACK: f64 = 0.05;
/// The distance that it flies in this time is added, in s.
pub(super) const SKIPPED_SLACK_TIME: f64 = 0.15;
/// If more than this share of the path is within the safety distance of obstacles, the vehicle
/// flies all of the rest that it can.
pub(super) const CLOSED_MAX: f64 = 1.0 / 3.0;
/// How many points of the path those shares are measured at.
pub(super) const PATH_SAMPLES: u8 = 100;
/// A place of the path counts as flown within this distance plus the position's error, in m.
pub(super) const PATH_REACH: f64 = 0.1;
/// The share of that reach that a thorough vehicle plans with.
pub(super) const THOROUGH_REACH_SHARE: f64 = 0.8;
/// How far the vehicle may be behind its stopping point when it turns, in m.
pub(super) const CORNER_LAG: f64 = 0.06;
/// The same for an exhaustive vehicle, in m.
pub(super) const EXHAUSTIVE_CORNER_LAG: f64 = 0.025;
/// The vehicle heads straight for the end of a shorter route, in m.
pub(super) const SHORTEST_ROUTE: f64 = 0.1;
/// The same for an exhaustive vehicle, in m.
pub(super) const EXHAUSTIVE_SHORTEST_ROUTE: f64 = 0.03;
/// The shortest move of an exhaustive vehicle alongside the path, in m.
pub(super) const SHORTEST_HOP: f64 = 0.04;
/// The longest such move, in m.
pub(super) const LONGEST_HOP: f64 = 0.25;

// Flying to a point, and landing

/// A goal within this distance is flown to without a route, in m.
pub(super) const DIRECT_DISTANCE: f64 = 0.3;
/// A goal inside an obstacle is moved towards the vehicle in steps of this length, in m.
pub(super) const BACK_OFF_STEP: f64 = 0.05;
/// The most such steps.
pub(super) const BACK_OFF_STEPS: u8 = 200;
/// The height over the ground from which a landing goes straight down, in m.
pub(super) const LANDING_HEIGHT: f64 = 0.18;
/// The landing height is at least this far over the lowest that the vehicle may fly at, in m.
pub(super) const LANDING_BAND: f64 = 0.12;
/// A vehicle whose stopping point is within this distance lands right below itself, in m.
pub(super) const HOVER_DISTANCE: f64 = 0.06;

// Asking the planner

/// How many nodes a pilot that runs the planner itself expands in a step.
pub(super) const NODES_PER_STEP: usize = 300;
/// The least time between two queries for the same goal, in s.
pub(super) const REPLANNING_PERIOD: f64 = 0.25;
/// A goal that has moved by less than this needs no new route, in m.
pub(super) const SAME_GOAL_DISTANCE: f64 = 0.06;
/// The share of the distance to the goal that is added to that.
pub(super) const SAME_GOAL_SHARE: f64 = 0.2;
/// A route starts farther from a sensed obstacle if the vehicle has less than this share of the
/// slack for unseen parts.
pub(super) const UNSEEN_BACK_OFF_SHARE: f64 = 0.75;
/// How many steps of [`NEAR`] along a new route are searched for the place to enter it.
pub(super) const ROUTE_ENTRY_STEPS: u8 = 50;

// Steering

/// The most that the stopping point's speed may be ahead of the vehicle's, in m/s. The vehicle
/// makes that up at under 3 m/s².
pub(crate) const SPEED_STEP: f64 = 1.8;
/// Near a stop, the speed is this times the distance left, in 1/s.
pub(super) const STOPPING_RATE: f64 = 8.0;
/// Farther away, the speed is one that brakes to this over the distance left, in m/s.
pub(super) const STOPPING_END_SPEED: f64 = 1.0;
/// [`STOPPING_RATE`] for the published law at the path's end, in 1/s.
pub(super) const PUBLISHED_STOPPING_RATE: f64 = 3.0;
/// How fast the guide converges on the curve's closest point, in 1/s.
pub(super) const CATCH_UP: f64 = 6.0;
/// It converges more slowly where the curve allows less than this speed, in m/s.
pub(super) const CRAWLING: f64 = 0.2;
/// The most acceleration that a curve may feed forward, in m/s². Beside a very tight bend the
/// field's derivatives have no bound.
pub(super) const MOST_ACCELERATION: f64 = 5.0;
/// The most jerk, in m/s³.
pub(super) const MOST_JERK: f64 = 40.0;
/// The most snap, in m/s⁴.
pub(super) const MOST_SNAP: f64 = 400.0;
/// The longest step over which the guide's Taylor series is used, in s.
pub(super) const LONGEST_GUIDE_STEP: f64 = 0.05;
/// [`sidestep_control::Guide::resting_tangent`] of a route, whose parameter is its arc. It has no
/// unit.
pub(super) const ROUTE_RESTING_TANGENT: f64 = 0.25;

// Pointing a sensor on the nose

/// The sensor looks at the curve this far ahead of the stopping point, in m.
pub(super) const GAZE_AHEAD: f64 = 0.2;
/// The most that it turns towards an obstacle, in rad. The way ahead stays in a view of 60°.
pub(super) const GAZE_ASIDE: f64 = 0.3;
/// How far to each side the slack is compared to find the obstacle's side, in m.
pub(super) const GAZE_PROBE_OFFSET: f64 = 0.1;
/// The most slack that counts in that comparison, in m.
pub(super) const GAZE_PROBE_SLACK: f64 = 0.4;
/// The vehicle flies at full speed with its nose within this angle of its way, in rad.
pub(super) const FULL_SPEED_ANGLE: f64 = 0.25;
/// From this angle on it waits for the nose to turn, in rad.
pub(super) const STANDSTILL_ANGLE: f64 = 0.65;

// Stalls

/// A smaller movement or gain does not count, in m.
pub(super) const STALL_RADIUS: f64 = 0.04;
/// For a slow vehicle, that radius is the distance that it flies in this time, in s.
pub(super) const STALL_RADIUS_TIME: f64 = 0.3;
/// A vehicle that should be moving and has stood for this long is stuck, in s.
pub(super) const STUCK_TIME: f64 = 1.5;
/// A leg makes headway if it has gained within this time, in s.
pub(super) const HEADWAY_TIME: f64 = 3.0;
/// A vehicle that should be moving gives the leg up after standing for this long, in s.
pub(super) const LONGEST_STANDSTILL: f64 = 8.0;
/// Any vehicle gives it up after gaining nothing for this long, plus the time for a detour. In s.
pub(super) const LONGEST_WITHOUT_GAIN: f64 = 30.0;
/// That detour is at least this long, in m.
pub(super) const LEAST_DETOUR: f64 = 6.0;
/// It is also at least this many times the longest route so far.
pub(super) const DETOUR_FACTOR: f64 = 3.0;

// Dashes

/// A nearer goal is flown to without a dash, in m.
pub(super) const SHORTEST_DASH: f64 = 0.1;
/// A dash begins only below this speed, in m/s.
pub(super) const DASH_START_SPEED: f64 = 0.15;
/// The least slack to obstacles and to the fence's sides and top, in m.
pub(super) const DASH_ROOM: f64 = 0.8;
/// The least slack to the floor, in m.
pub(super) const DASH_FLOOR_ROOM: f64 = 0.3;
/// The share of each of the filter's limits that a dash uses. The rest is for corrections.
pub(super) const DASH_SHARE: f64 = 0.95;
/// The acceleration that a dash may use however weak the motors seem, in m/s².
pub(super) const LEAST_DASH_ACCELERATION: f64 = 0.5;
/// The pole with which the reference's speed tends to its target, in 1/s. At 12 the limit on snap
/// makes it ring.
pub(super) const SPEED_POLE: f64 = 10.0;
/// The same for its acceleration, in 1/s.
pub(super) const ACCELERATION_POLE: f64 = 12.0;
/// The longest step with which the reference is integrated, in s.
pub(super) const LONGEST_DASH_STEP: f64 = 0.005;
/// How far beyond the goal the fence and the floor are looked for, in m.
pub(super) const BOUND_LOOKAHEAD: f64 = 10.0;
/// A dash ends if the vehicle is this far from its reference, in m.
pub(super) const OFF_DASH_DISTANCE: f64 = 0.2;
/// A dash is complete when its reference is this near to the goal, in m.
pub(super) const DASH_END_DISTANCE: f64 = 0.001;

// The intent that other vehicles are sent

/// The least speed that a flight along a curve is predicted with, in m/s.
pub(super) const LEAST_INTENT_SPEED: f64 = 0.05;
/// For how long the velocity of a timed path or a command is extrapolated, in s.
pub(super) const EXTRAPOLATION_TIME: f64 = 1.5;
/// The least height that a descent is predicted from, in m.
pub(super) const LEAST_DESCENT_HEIGHT: f64 = 0.1;
