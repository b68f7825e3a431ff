//! The tuning of what is sent to a vehicle that runs the law. A value with no source of its own was
//! chosen in simulation.

// The rate of packets

/// The least time between two stretches, in s: 50 Hz, with 1 ms for jitter.
pub(super) const STRETCH_GAP: f64 = 0.019;
/// How many cells, movers and escapes may be sent in a second.
pub(super) const UPDATE_RATE: f64 = 100.0;
/// The time from an update to its first repeat, in s. It doubles with each repeat.
pub(super) const FIRST_REPEAT_GAP: f64 = 0.02;
/// The most that it grows to, in s.
pub(super) const LONGEST_REPEAT_GAP: f64 = 0.4;
/// A fresh update goes ahead of repeats that are less overdue than this, in s.
pub(super) const HEAD_START: f64 = 0.1;

// Where a cell of free space is needed

/// This many of the vehicle's oldest cells are not counted on, so that each is replaced before the
/// vehicle drops it.
pub(super) const SPARE_CELLS: usize = 4;
/// Free space is sent for where the filter will look in this time, in s.
pub(super) const CELL_LEAD_SOON: f64 = 0.15;
/// And for where it will look in this time, in s. Repeats get a cell through by then.
pub(super) const CELL_LEAD_LATER: f64 = 0.3;
/// At a speed v the barrier needs a clearance of √(keep² + (2v/α)²). This stands in for the 2, with
/// a quarter to spare.
pub(super) const BARRIER_ROOM_FACTOR: f64 = 2.5;
/// The room that is wanted beyond that, in m.
pub(super) const EXTRA_ROOM: f64 = 0.1;
/// A new cell must put a place at least this much deeper inside known free space, in m.
pub(super) const LEAST_DEPTH_GAIN: f64 = 0.004;
/// It must also gain this share of the slack that the place already has.
pub(super) const LEAST_DEPTH_GAIN_SHARE: f64 = 0.1;
/// No cell is grown at a place if one is centred within this share of the place's clearance.
pub(super) const SAME_PLACE: f64 = 0.12;

// The shape of a cell

/// A face stands this far in front of a solid, in m. The next box of a map's wall then needs no
/// face of its own.
pub(super) const SOLID_GAP: f64 = 0.001;
/// A face stands at least this far in front of a point, in m, since points are scattered.
pub(super) const POINT_GAP_LEAST: f64 = 0.003;
/// The share of the point's distance that is added to that.
pub(super) const POINT_GAP_SHARE: f64 = 0.03;
/// A face may come nearer by this share of its distance, in order to cut off further points.
pub(super) const FACE_GIVE: f64 = 0.05;
/// How often a face is added or moved, at most.
pub(super) const MOST_ROUNDS: usize = 16;
/// A cell's radius is limited to this many times its clearance. A packet rounds a larger cell more
/// coarsely.
pub(super) const RADIUS_PER_CLEARANCE: f64 = 5.0;
/// That limit is never under this, in m.
pub(super) const LEAST_RADIUS_LIMIT: f64 = 0.6;

// Moving obstacles

/// A mover is sent while it is within this distance, in m. That is about as far as the vehicle
/// flies by itself.
pub(super) const MOVER_RANGE: f64 = 3.0;
/// The range grows by what the mover covers in this time, in s. That is about as long as the
/// vehicle flies by itself.
pub(super) const MOVER_RANGE_TIME: f64 = 8.0;
/// A mover within this distance of where a slot's mover is expected is the same one, in m.
pub(super) const SAME_MOVER: f32 = 0.3;
/// A mover that has a slot counts as this much nearer when slots are given out, in m.
pub(super) const SLOT_HYSTERESIS: f64 = 0.2;
/// A mover is sent afresh once it is this far from what was sent, in m. Its skin is that much
/// thicker, and as much again for a packet's rounding.
pub(super) const MOVER_TOLERANCE: f64 = 0.005;
/// A mover is urgent if it leaves less room than this to stop in, in m.
pub(super) const URGENT_ROOM: f64 = 0.5;
/// The least time between two updates of an urgent mover, in s.
pub(super) const URGENT_MOVER_GAP: f64 = 0.04;
/// The same for any other, in s.
pub(super) const MOVER_GAP: f64 = 0.2;
/// A mover that has vanished keeps its slot for this long, in s, since it may have stopped and
/// become a fixed obstacle. A freed slot stays empty as long, so that the vehicle learns of that
/// first.
pub(super) const LINGERING_TIME: f64 = 0.4;

// The escape: the way to clear floor

/// The least time between two searches, in s: 10 Hz, with 5 ms for jitter.
pub(super) const ESCAPE_SEARCH_GAP: f64 = 0.095;
/// The least time between two packets, in s: 20 Hz, with 5 ms for jitter.
pub(super) const ESCAPE_SEND_GAP: f64 = 0.045;
/// For about this long the vehicle flies on after the last packet, before it brakes. In s.
pub(super) const RUN_ON_TIME: f64 = 0.25;
/// The slack that the way down should have, in m.
pub(super) const WANTED_SLACK: f64 = 0.08;
/// The slack that will do where no way has that much, in m.
pub(super) const LEAST_SLACK: f64 = 0.0;
/// The escape's start is moved to have this much more than [`WANTED_SLACK`], in m.
pub(super) const START_EXTRA_SLACK: f64 = 0.02;
/// It is moved by no more than this, in m.
pub(super) const START_SHIFT_MAX: f64 = 0.15;
/// A level leg must keep this share of the start's slack.
pub(super) const LEG_SLACK_SHARE: f64 = 0.95;
/// It may fall short of that by this share of the safety distance and the margin.
pub(super) const LEG_KEEP_ALLOWANCE: f64 = 0.05;
/// In how many level directions clear floor is looked for.
pub(super) const SEARCH_DIRECTIONS: u8 = 16;
/// In how many steps along each.
pub(super) const SEARCH_STEPS: u8 = 20;
/// The length of a step, in m.
pub(super) const SEARCH_STEP: f64 = 0.15;
/// More slack than this is not measured, in m.
pub(super) const AMPLE_SLACK: f64 = 0.4;
/// The distance between two samples of a leg, as a share of the clearance. Between them the
/// clearance is then at most 2 % less.
pub(super) const CLEARANCE_STRIDE: f64 = 0.4;
