//! The tuning of the route planner. A value with no source of its own was chosen in simulation.
//!
//! *Slack* is a point's clearance, less the safety distance and the margin. Costs are in s: a way
//! costs its flying time, plus penalties.

// Speed near obstacles

/// The deceleration that speeds are planned with, in m/s².
pub(crate) const BRAKING: f64 = 2.5;
/// The speed with no slack, in m/s.
pub(super) const CREEP_SPEED: f64 = 0.12;
/// The speed in even the tightest bend, in m/s.
pub(super) const LEAST_BEND_SPEED: f64 = 0.1;
/// At a steady speed v, ψ₄ ≥ 0 needs a clearance of √(keep² + (2v/α)²). This share of that speed is
/// planned with.
pub(super) const BARRIER_SHARE: f64 = 0.9;
/// The speed beside what a sensor has seen, in m/s. From it the vehicle can stop for what a corner
/// reveals. Each further m of slack adds 1 m/s.
pub(crate) const CORNER_SPEED: f64 = 0.4;
/// The barrier stops the vehicle within the distance that it flies in this time, the sensor's delay
/// included. In s.
pub(crate) const STOPPING_TIME: f64 = 1.2;

// The free space

/// The margin beyond the position's error that a check before the flight assumes, in m.
pub(super) const GOOD_LINK_MARGIN: f64 = 0.02;
/// How far a straight line may cut into the margin, in m.
pub(super) const CORNER_CUT: f64 = 0.004;
/// How far outside the fence or under the floor a point still counts as reachable, in m.
pub(super) const BOUNDS_TOLERANCE: f64 = 0.035;
/// The slack that a goal inside the margin is moved to have, in m.
pub(super) const EASED_SLACK: f64 = 0.012;
/// It is moved by up to this many times the margin and that slack.
pub(super) const EASING_REACH: f64 = 1.5;
/// A route begins no farther outside the bounds than this, in m. From a vehicle that has been flung
/// far away, a line would need too many samples.
pub(super) const OUTSIDE_MAX: f64 = 5.0;
/// The slack that a landing spot is chosen with, in m.
pub(crate) const LANDING_SLACK: f64 = 0.025;
/// For how long no traffic may be expected at the spot, in s.
pub(crate) const LANDING_CLEAR_TIME: f64 = 12.0;

// Pushing a point away from obstacles

/// The most iterations.
pub(super) const PUSH_ROUNDS: usize = 8;
/// The iteration ends at a shorter step, in m.
pub(super) const PUSH_TOLERANCE: f64 = 1e-3;
/// The least slack that each m of a step is expected to gain, in m.
pub(super) const LEAST_PUSH_GAIN: f64 = 0.2;
/// Two normals with a smaller cosine between them belong to two surfaces that form a crease.
pub(super) const CREASE_COSINE: f64 = 0.9;
/// Two normals with a shorter sum oppose each other, and show no way out of the crease.
pub(super) const LEAST_BISECTOR: f64 = 0.3;
/// A failed step is halved if the next direction has at least this cosine with the last.
pub(super) const SAME_DIRECTION_COSINE: f64 = 0.95;

// The cost of a way

/// For each m by which the slack falls short of the margin, the time counts this many times more.
pub(super) const SQUEEZE_PENALTY: f64 = 30.0;
/// Each m of climb or descent costs as much extra as this many m of level flight.
pub(super) const CLIMB_PENALTY: f64 = 0.25;
/// The same where obstacles come from a sensor, which does not look up or down.
pub(super) const UNSEEN_CLIMB_PENALTY: f64 = 4.0;
/// A way that costs this much more than its time runs into something, in s.
pub(super) const COLLISION_COST: f64 = 50.0;
/// A slot of time in which the vehicle would be hit costs this many times [`COLLISION_COST`].
pub(super) const HIT_COLLISIONS: f64 = 20.0;
/// The same for a slot in which it would have no slack.
pub(super) const TAKEN_COLLISIONS: f64 = 2.0;
/// The cost of each s within a moving thing's buffer, in s.
pub(super) const CLOSE_PENALTY: f64 = 8.0;
/// The cost of each s so near to one that the filter would slow the vehicle, in s.
pub(super) const NEAR_PENALTY: f64 = 0.4;
/// The cost of each s in the way of a vehicle that would have to yield, in s.
pub(super) const CLAIMED_PENALTY: f64 = 2.0;

// The straight line, which is tried before any search

/// It is taken if it costs no more than this many times what it would in empty space.
pub(super) const DIRECT_COST_FACTOR: f64 = 1.05;
/// What it may cost on top of that, in s.
pub(super) const DIRECT_COST_ALLOWANCE: f64 = 0.05;
/// Traffic at the goal must cost less than this during the stay there, in s.
pub(super) const DIRECT_STAY_COST: f64 = 2.0;
/// The least distance between the samples of a line, in m.
pub(super) const SHORTEST_LINE_STEP: f64 = 0.05;
/// The most, in m.
pub(super) const LONGEST_LINE_STEP: f64 = 1.0;
/// The most where there is traffic, in m.
pub(super) const LONGEST_LINE_STEP_IN_TRAFFIC: f64 = 0.15;
/// How much deeper in the margin than its ends a sample may be, in m.
pub(super) const LINE_TOLERANCE: f64 = 1e-3;

// The search

/// A coarse cell's edge, over the safety distance plus the margin. An opening draws the points of
/// cells in from about that far.
pub(super) const CELL_SIZE_FACTOR: f64 = 1.2;
/// The least edge of a coarse cell, in m. Fine cells are half as large.
pub(super) const CELL_SIZE_MIN: f64 = 0.1;
/// The greatest, in m.
pub(super) const CELL_SIZE_MAX: f64 = 0.25;
/// The slack that a cell's point is moved to have, in m.
pub(super) const CELL_SLACK: f64 = 0.04;
/// The slack at the start is measured up to this many cells, which bounds the first step.
pub(super) const START_SLACK_CELLS: f64 = 4.0;
/// The widest step, in cells.
pub(super) const STRIDE_MAX: i32 = 16;
/// The widest step where there is traffic, in m.
pub(super) const TRAFFIC_STEP: f64 = 0.33;
/// How many of a cell's free intervals of time are told apart.
pub(super) const INTERVALS: usize = 3;
/// The weight of the heuristic in weighted A*.
pub(super) const HEURISTIC_WEIGHT: f64 = 1.4;
/// The highest speed that the heuristic assumes, in m/s. Among obstacles the vehicle is seldom
/// faster.
pub(super) const HEURISTIC_SPEED: f64 = 1.5;
/// A search gives up beyond this many cells, which bounds its memory.
pub(super) const CELLS_MAX: usize = 400_000;
/// After this many nodes a search stops heeding traffic, and the route ends short of it.
pub(super) const TRAFFIC_NODES_MAX: usize = 20_000;
/// The most nodes of a search from the goal.
pub(super) const BACKWARD_NODES_MAX: usize = 50_000;
/// Once the goal is in reach, a better way is looked for in this many more nodes.
pub(super) const REFINEMENT_NODES: usize = 1500;
/// The same while the best way runs into traffic.
pub(super) const COLLIDING_REFINEMENT_NODES: usize = 15_000;

// Traffic: moving obstacles and other vehicles

/// Traffic is not looked for beyond this slack, in m.
pub(super) const TRAFFIC_REACH: f64 = 0.6;
/// A moving thing's *buffer* is the slack that a route leaves to it. This is the least, in m.
pub(super) const BUFFER_AT_REST: f64 = 0.04;
/// The buffer grows by the distance that the thing moves in this time, in s.
pub(super) const BUFFER_TIME: f64 = 0.2;
/// The highest speed at which the vehicle is taken to pass a moving obstacle, in m/s.
pub(crate) const PASSING_SPEED: f64 = 0.7;
/// The vehicle counts as hit when it is inside the distance and the margin by this share of them.
pub(super) const HIT_DEPTH: f64 = 0.7;
/// The filter is taken to slow the vehicle within this many buffers of a moving thing.
pub(super) const NEAR_BUFFERS: f64 = 1.5;
/// That range grows by the distance that the vehicle flies in this time, in s.
pub(super) const NEAR_TIME: f64 = 0.12;
/// The speed behind a vehicle that is giving way, with no slack to it, in m/s.
pub(super) const FOLLOWING_SPEED: f64 = 0.15;
/// What each m of slack adds to that, in m/s.
pub(super) const FOLLOWING_GAIN: f64 = 2.0;
/// A vehicle is ahead if it is within this angle of the direction of flight, in rad.
pub(super) const FOLLOWING_ANGLE: f64 = 1.0;

// Refuges: where to wait while a moving obstacle covers the goal

/// The slack that moving obstacles must leave at a refuge, in m.
pub(super) const REFUGE_SLACK: f64 = 0.08;
/// For how long the vehicle waits there before the way on is planned again, in s.
pub(super) const REFUGE_WAIT: f64 = 1.5;

// Evasion: flying faster than the set speed to get out of the way

/// The speed of an evasion from traffic that is all but at rest, in m/s.
pub(super) const EVASION_BASE_SPEED: f64 = 0.3;
/// What each m/s of the fastest traffic adds to it, in m/s.
pub(super) const EVASION_SPEED_FACTOR: f64 = 1.6;
/// An evasion is only tried if it is this many times as fast as the set speed.
pub(super) const LEAST_EVASION_GAIN: f64 = 1.2;
/// It is only tried if traffic comes to the start within this time, in s.
pub(super) const THREAT_TIME: f64 = 4.0;
/// And only if the way at the set speed costs over this many times its duration.
pub(super) const CAUGHT_COST_FACTOR: f64 = 1.5;
/// What that way may cost on top, in s.
pub(super) const CAUGHT_COST_ALLOWANCE: f64 = 4.0;

// Cutting corners

/// A shortcut may cost this many times as much as the waypoints that it leaves out.
pub(super) const SHORTCUT_COST_FACTOR: f64 = 1.02;
/// After this many waypoints in a row with no shortcut to them, the farther ones are not tried.
pub(super) const MISSES_MAX: usize = 3;
/// The curve ends at a sharper turn near traffic, in rad.
pub(super) const TURN_BACK_ANGLE: f64 = 2.3;

// Relaxing the line like an elastic rod

/// How many times the rod is solved.
pub(super) const ROD_ROUNDS: usize = 12;
/// In this many last rounds the rod has no tension, and only its bends are evened out.
pub(super) const UNTENSIONED_ROUNDS: usize = 2;
/// The distance between control points at no speed, in m.
pub(super) const SPACING_AT_REST: f64 = 0.04;
/// It grows by the distance that is flown in this time, in s.
pub(super) const SPACING_TIME: f64 = 0.04;
/// The most that it grows to, in m.
pub(super) const SPACING_MAX: f64 = 0.12;
/// The length over which the rod is stiff where nothing is near, at no speed. In m.
pub(super) const STIFF_LENGTH_AT_REST: f64 = 0.1;
/// It grows by the distance that is flown in this time, in s.
pub(super) const STIFF_LENGTH_TIME: f64 = 0.25;
/// The most that it grows to, in m.
pub(super) const STIFF_LENGTH_MAX: f64 = 0.7;
/// The most slack that a route goes out of its way for, in m.
pub(super) const SLACK_MAX: f64 = 0.5;
/// The slack that is aimed for beyond what the speed needs, in m.
pub(super) const EXTRA_SLACK: f64 = 0.015;
/// The slack that is aimed for rises by this much for each m from the start, in m.
pub(super) const SLACK_SLOPE_FROM_START: f64 = 0.7;
/// The same for each m from the end, in m.
pub(super) const SLACK_SLOPE_FROM_END: f64 = 0.5;
/// The farthest that obstacles push a point in one round, in m.
pub(super) const ROD_PUSH_MAX: f64 = 0.1;
/// The length over which the rod is smoothed at a point with no slack, in m.
pub(super) const LEAST_GIVE: f64 = 0.03;
/// What each m of slack adds to that, in m.
pub(super) const GIVE_PER_SLACK: f64 = 0.8;
/// The weight that pins the rod's ends.
pub(super) const END_WEIGHT: f64 = 1e9;
/// How much earlier or later than planned the vehicle is taken to pass a point, in s.
pub(super) const TIMING_TOLERANCE: f64 = 0.2;
