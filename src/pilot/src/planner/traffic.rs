//! When moving obstacles and other vehicles occupy a place.

use sidestep_control::{Obstacle, Vector};

use super::space::Space;
use super::tuning::{
    BUFFER_AT_REST, BUFFER_TIME, CLAIMED_PENALTY, CLOSE_PENALTY, COLLISION_COST, FOLLOWING_ANGLE,
    FOLLOWING_GAIN, FOLLOWING_SPEED, HIT_COLLISIONS, HIT_DEPTH, NEAR_BUFFERS, NEAR_PENALTY,
    NEAR_TIME, PASSING_SPEED, TAKEN_COLLISIONS, TRAFFIC_REACH,
};
use crate::swarm::Neighbour;
use crate::world::{Sighting, TRACKED_PADDING_AT_REST, depth};
use crate::{Intent, Swarm};

/// Time is cut into slots of this length, in s. What holds in the last slot is taken to hold for
/// ever.
pub(super) const SLOT: f64 = Intent::STEP;
/// One for each bit of a `u64`.
const SLOTS: usize = 64;

/// A moving thing that is near to a place in one slot.
struct Encounter {
    slot: usize,
    /// The slack that it leaves, and the slack that it is given, in m.
    slack: f64,
    buffer: f64,
    /// Whether it is a vehicle that will give way.
    yields: bool,
}

/// The slots in which a place is occupied, as bits.
#[derive(Clone, Copy, Default)]
pub(super) struct Occupancy {
    /// Something would hit the vehicle there, and not just come within the distance.
    hit: u64,
    /// The vehicle would have no slack there.
    pub taken: u64,
    /// It would be within a moving thing's buffer.
    close: u64,
    /// It would be near enough for the filter to slow it.
    near: u64,
    /// Another vehicle would have to give way.
    claimed: u64,
}

/// The slack that a route leaves to a thing that moves at `speed` (m/s), in m.
fn buffer(speed: f64) -> f64 {
    BUFFER_AT_REST + BUFFER_TIME * speed
}

/// The slot that is nearest to `time` (s).
pub(super) fn slot(time: f64) -> usize {
    ((time / SLOT + 0.5) as usize).min(SLOTS - 1)
}

impl Occupancy {
    pub fn is_empty(&self) -> bool {
        self.near | self.claimed == 0
    }

    /// What it costs to be there from one time to another, in s.
    pub fn cost(&self, from: f64, to: f64) -> f64 {
        let span = (u64::MAX << slot(from)) & (u64::MAX >> (SLOTS - 1 - slot(to)));
        if (self.near | self.claimed) & span == 0 {
            return 0.0;
        }
        let rates = [
            (self.hit, COLLISION_COST / SLOT * HIT_COLLISIONS),
            (self.taken, COLLISION_COST / SLOT * TAKEN_COLLISIONS),
            (self.close, CLOSE_PENALTY),
            (self.near, NEAR_PENALTY),
            (self.claimed, CLAIMED_PENALTY),
        ];
        let sum: f64 =
            rates.iter().map(|(it, rate)| rate * f64::from((it & span).count_ones())).sum();
        (to - from) * sum / f64::from(span.count_ones())
    }

    /// The first slot of each stretch of time in which the place is free again.
    fn openings(&self) -> u64 {
        let busy = self.close | self.claimed;
        !busy & (busy << 1)
    }

    /// How often the place has come free by `time` (s). Arrivals with the same count are comparable,
    /// since the earlier one could wait.
    pub fn interval(&self, time: f64) -> usize {
        (self.openings() << (SLOTS - 1 - slot(time))).count_ones() as usize
    }

    /// `time`, or the end of the encounter that is going on then, in s. A vehicle that is at a
    /// place when something begins to pass cannot count on leaving before it has passed.
    pub fn end_of_encounter(&self, time: f64) -> f64 {
        let left = (self.close >> slot(time)).trailing_ones();
        time + SLOT * f64::from(if self.close == u64::MAX { 0 } else { left })
    }

    /// The times after `time` at which the place comes free, in s.
    pub fn free_times(&self, time: f64) -> impl Iterator<Item = f64> + use<> {
        let later = Some(self.openings() & (u64::MAX << slot(time) << 1)).filter(|&bits| bits != 0);
        let rest = |bits: &u64| Some(bits & (bits - 1)).filter(|&bits| bits != 0);
        std::iter::successors(later, rest).map(|bits| SLOT * f64::from(bits.trailing_zeros()))
    }
}

impl Space<'_> {
    /// The speed of the fastest moving thing nearby, in m/s, if there is any.
    pub fn traffic_speed(&self) -> Option<f64> {
        let neighbours = self.neighbours.within(Swarm::RANGE, self.world, self.margin);
        let bodies = self.moving_bodies().chain(neighbours.map(|neighbour| neighbour.body));
        bodies.map(|body| body.velocity().norm()).reduce(f64::max)
    }

    /// The speed, in m/s, that leaves the vehicles ahead the time to give way to one at `position`
    /// (m) that flies along `heading`. Chased any faster, they may be driven into a corner.
    pub fn following_speed(&self, position: &Vector, heading: &Vector) -> f64 {
        let ahead = self.neighbours.within(Swarm::RANGE, self.world, self.margin).filter(|it| {
            it.yields && (it.body.placed.position - position).angle(heading) < FOLLOWING_ANGLE
        });
        let slacks = ahead.filter_map(|it| it.body.clearance(position, Swarm::RANGE));
        let least = slacks.fold(f64::INFINITY, f64::min) - self.keep;
        FOLLOWING_SPEED + FOLLOWING_GAIN * least.max(0.0)
    }

    /// The least slack that traffic leaves at `point` within `window` (s from now), in m, with half
    /// of the moving part of its buffer taken off. Vehicles that give way do not count.
    pub fn traffic_slack(&self, point: &Vector, [from, to]: [f64; 2]) -> f64 {
        let mut least = TRAFFIC_REACH;
        self.encounters(point, from, slot(to - from) + 1, false, |it| {
            least = least.min(it.slack - (it.buffer - BUFFER_AT_REST) / 2.0);
        });
        least
    }

    /// Whether the vehicle would have to give way at `point` within `window` (s from now).
    pub fn has_traffic(&self, point: &Vector, window: [f64; 2]) -> bool {
        self.traffic_slack(point, window) < 0.0
    }

    /// Whether a moving obstacle leaves less than `slack` (m) at `point` within `window` (s from
    /// now), as far ahead as traffic is looked at. Other vehicles do not count.
    pub(super) fn is_swept(&self, point: &Vector, [from, to]: [f64; 2], slack: f64) -> bool {
        let (mut is_swept, slots) = (false, slot(to - from) + 1);
        self.obstacle_encounters(point, from, slots, |it| is_swept |= it.slack < slack);
        is_swept
    }

    /// When traffic occupies `point` from `start` (s from now) on, for a vehicle that passes at
    /// `speed` (m/s).
    pub(super) fn occupancy(&self, point: &Vector, start: f64, speed: f64) -> Occupancy {
        let mut sum = Occupancy::default();
        self.encounters(point, start, SLOTS, true, |Encounter { slot, slack, buffer, yields }| {
            // The vehicle does not keep its times exactly, and is more often late than early. So
            // an encounter, at bit 3 of each mask, also marks slots before it and one after.
            let [exactly, about, late] =
                [0b001000, 0b011110, 0b011111].map(|bits: u128| (bits << slot >> 3) as u64);
            let when = |holds: bool, slots: u64| if holds { slots } else { 0 };
            sum.claimed |= when(yields && slack < buffer, about);
            sum.hit |= when(!yields && slack < -HIT_DEPTH * self.keep, exactly);
            sum.taken |= when(!yields && slack < 0.0, exactly);
            sum.close |= when(!yields && slack < buffer, about);
            sum.near |= when(!yields && slack < NEAR_BUFFERS * buffer + NEAR_TIME * speed, late);
        });
        sum
    }

    fn moving_bodies(&self) -> impl Iterator<Item = Sighting<'_>> {
        let mut world = self.world;
        let count = world.bodies.len().saturating_sub(self.neighbours.swarm.members.len());
        world.bodies = &world.bodies[..count];
        world.sightings().filter(|sighting| sighting.transient)
    }

    /// [`Self::encounters`] with moving obstacles alone.
    fn obstacle_encounters(
        &self,
        point: &Vector,
        start: f64,
        slots: usize,
        mut visit: impl FnMut(Encounter),
    ) {
        for body in self.moving_bodies() {
            let (speed, mut slot) = (body.velocity().norm(), 0);
            // An obstacle does not give way, and the filter needs more room the faster they pass.
            let passing = 2.0 * (speed + (2.0 * speed).min(PASSING_SPEED)) / self.alpha;
            let buffer = buffer(speed).max(BUFFER_AT_REST + self.keep.hypot(passing) - self.keep);
            while slot < slots {
                let relative = point - body.velocity() * (start + SLOT * slot as f64);
                let within = self.keep + TRAFFIC_REACH + speed * SLOT * (slots - slot) as f64;
                let Some(clearance) = body.clearance(&relative, within) else { break };
                let slack = clearance - self.keep;
                visit(Encounter { slot, slack, buffer, yields: false });
                slot += (((slack - TRAFFIC_REACH) / (speed * SLOT)) as usize).clamp(1, SLOTS);
            }
        }
    }

    /// Visits all that comes within [`TRAFFIC_REACH`] of `point`, in `slots` from `start` (s from
    /// now) on.
    fn encounters(
        &self,
        point: &Vector,
        start: f64,
        slots: usize,
        with_yielding: bool,
        mut visit: impl FnMut(Encounter),
    ) {
        self.obstacle_encounters(point, start, slots, &mut visit);
        let neighbours = self.neighbours.within(Swarm::RANGE, self.world, self.margin);
        for neighbour in neighbours.filter(|neighbour| with_yielding || !neighbour.yields) {
            let Neighbour { body, radius, intent, downwash, yields } = neighbour;
            let least = self.keep + radius + TRACKED_PADDING_AT_REST + self.world.tracking_error;
            let reach =
                TRAFFIC_REACH + downwash.map_or(least, |downwash| downwash.height.max(least));
            let first = intent.map_or(0, |intent| slot(self.world.time + start - intent.time));
            let place = |slot: usize| match intent {
                Some(intent) => intent.points[(first + slot).min(Intent::POINTS - 1)],
                None => body.placed.position + body.velocity() * (start + SLOT * slot as f64),
            };
            for slot in 0..slots {
                let offset = point - place(slot);
                if offset.norm_squared() < reach * reach {
                    let distance = offset.norm();
                    let wake = downwash.map(|downwash| distance / downwash.norm(&offset));
                    let speed = (place(slot + 1) - place(slot)).norm() / SLOT;
                    let slack = distance - least.max(wake.unwrap_or(0.0));
                    visit(Encounter { slot, slack, buffer: buffer(speed), yields });
                }
            }
        }
    }

    /// Whether there is `spare` slack (m) from `point` straight down to the height `ground` (m), and
    /// no traffic there within `window` (s from now).
    pub fn can_land(&self, point: &Vector, ground: f64, spare: f64, window: [f64; 2]) -> bool {
        let below = |third| point.xy().push(ground + (point.z - ground) * f64::from(third) / 3.0);
        depth(&self.world.bounds, point) >= self.margin / 2.0
            && (0..=3).map(below).all(|at| self.slack(&at, 2.0 * spare) >= spare)
            && [0, 3].map(below).iter().all(|at| self.traffic_slack(at, window) >= spare)
    }
}
