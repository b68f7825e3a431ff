//! When moving obstacles and other vehicles occupy a place.

use sidestep_control::{Obstacle, Vector};

use super::Space;
use crate::swarm::{Neighbour, ellipsoid_norm};
use crate::world::{Sighting, TRACKED_PADDING};
use crate::{Intent, Swarm};

/// Time is cut into slots of this length, in s. There are as many as a `u64` has bits, and what
/// holds in the last is taken to last.
pub(super) const SLOT: f64 = Intent::STEP;
const SLOTS: usize = 64;
/// The slack that a route leaves to a moving thing: in m, and in s of that thing's speed.
const BERTH: [f64; 2] = [0.04, 0.2];
/// The speed at which the vehicle is taken to pass a moving obstacle, in m/s.
const PASSING_SPEED: f64 = 0.7;
/// A way that costs this much more than its time runs into something, in s.
pub(super) const COLLISION_COST: f64 = 50.0;
/// Traffic is not looked for beyond this slack, in m.
pub(super) const REACH: f64 = 0.6;

/// A moving thing that is near to a place in one slot.
struct Encounter {
    slot: usize,
    /// The slack that it leaves, and the slack that it is given, in m.
    slack: f64,
    berth: f64,
    /// Whether it is a vehicle that will give way.
    yields: bool,
}

/// The slots in which a place is occupied, as bits.
#[derive(Clone, Copy, Default)]
pub(super) struct Occupancy {
    /// It would be hit there, and not just within the distance.
    hit: u64,
    /// The vehicle could not be there.
    pub taken: u64,
    /// It would be within a moving thing's berth.
    close: u64,
    /// It would be near enough for the filter to slow it.
    near: u64,
    /// Another vehicle would have to give way.
    claimed: u64,
}

fn berth(speed: f64) -> f64 {
    BERTH[0] + BERTH[1] * speed
}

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
            (self.hit, COLLISION_COST / SLOT * 20.0),
            (self.taken, COLLISION_COST / SLOT * 2.0),
            (self.close, 8.0),
            (self.near, 0.4),
            (self.claimed, 2.0),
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

    /// `time`, or the end of the encounter that is going on then, in s. To be at a place when
    /// something begins to pass is to be there until it has.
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

    /// The speed at which a vehicle at `position` (m) leaves those ahead of it, along `heading`, the
    /// time to give way, in m/s. Chased any faster, they may be driven into a corner.
    pub fn following_speed(&self, position: &Vector, heading: &Vector) -> f64 {
        /// With no slack, in m/s, and what each m of slack adds, in 1/s.
        const SPEED: [f64; 2] = [0.15, 2.0];
        let ahead = self
            .neighbours
            .within(Swarm::RANGE, self.world, self.margin)
            .filter(|it| it.yields && (it.body.placed.position - position).angle(heading) < 1.0);
        let slacks = ahead.filter_map(|it| it.body.clearance(position, Swarm::RANGE));
        let least = slacks.fold(f64::INFINITY, f64::min) - self.keep;
        SPEED[0] + SPEED[1] * least.max(0.0)
    }

    /// The least slack that traffic leaves at `point` within `window` (s from now), in m, with half
    /// of the moving part of its berth taken off. Vehicles that give way do not count.
    pub fn traffic_slack(&self, point: &Vector, [from, to]: [f64; 2]) -> f64 {
        let mut least = REACH;
        self.encounters(point, from, slot(to - from) + 1, false, |it| {
            least = least.min(it.slack - (it.berth - BERTH[0]) / 2.0);
        });
        least
    }

    /// Whether the vehicle would have to give way at `point` within `window` (s from now).
    pub fn has_traffic(&self, point: &Vector, window: [f64; 2]) -> bool {
        self.traffic_slack(point, window) < 0.0
    }

    /// Of `point` from `start` (s from now) on, for a vehicle that passes at `speed` (m/s).
    pub(super) fn occupancy(&self, point: &Vector, start: f64, speed: f64) -> Occupancy {
        let mut sum = Occupancy::default();
        self.encounters(point, start, SLOTS, true, |Encounter { slot, slack, berth, yields }| {
            // The vehicle does not keep its times exactly, and is more often late than early.
            let [exactly, about, late] =
                [0b001000, 0b011110, 0b011111].map(|bits: u128| (bits << slot >> 3) as u64);
            let when = |holds: bool, slots: u64| if holds { slots } else { 0 };
            sum.claimed |= when(yields && slack < berth, about);
            sum.hit |= when(!yields && slack < -0.7 * self.keep, exactly);
            sum.taken |= when(!yields && slack < 0.0, exactly);
            sum.close |= when(!yields && slack < berth, about);
            sum.near |= when(!yields && slack < 1.5 * berth + 0.12 * speed, late);
        });
        sum
    }

    fn moving_bodies(&self) -> impl Iterator<Item = Sighting<'_>> {
        let mut world = self.world;
        let count = world.bodies.len().saturating_sub(self.neighbours.swarm.members.len());
        world.bodies = &world.bodies[..count];
        world.sightings().filter(|sighting| sighting.transient)
    }

    /// Visits all that comes within [`REACH`] of `point`, in `slots` from `start` (s from now) on.
    fn encounters(
        &self,
        point: &Vector,
        start: f64,
        slots: usize,
        with_yielding: bool,
        mut visit: impl FnMut(Encounter),
    ) {
        for body in self.moving_bodies() {
            let (speed, mut slot) = (body.velocity().norm(), 0);
            // It will not give way, and the faster the two pass, the more room the filter insists on.
            let passing = 2.0 * (speed + (2.0 * speed).min(PASSING_SPEED)) / self.alpha;
            let berth = berth(speed).max(BERTH[0] + self.keep.hypot(passing) - self.keep);
            while slot < slots {
                let relative = point - body.velocity() * (start + SLOT * slot as f64);
                let within = self.keep + REACH + speed * SLOT * (slots - slot) as f64;
                let Some(clearance) = body.clearance(&relative, within) else { break };
                let slack = clearance - self.keep;
                visit(Encounter { slot, slack, berth, yields: false });
                slot += (((slack - REACH) / (speed * SLOT)) as usize).clamp(1, SLOTS);
            }
        }
        let neighbours = self.neighbours.within(Swarm::RANGE, self.world, self.margin);
        for neighbour in neighbours.filter(|neighbour| with_yielding || !neighbour.yields) {
            let Neighbour { body, radius, intent, downwash, yields } = neighbour;
            let least = self.keep + radius + TRACKED_PADDING[0] + self.world.tracking_error;
            let reach = REACH + downwash.map_or(least, |[_, height]| height.max(least));
            let first = intent.map_or(0, |intent| slot(self.world.time + start - intent.time));
            let place = |slot: usize| match intent {
                Some(intent) => intent.points[(first + slot).min(Intent::POINTS - 1)],
                None => body.placed.position + body.velocity() * (start + SLOT * slot as f64),
            };
            for slot in 0..slots {
                let offset = point - place(slot);
                if offset.norm_squared() < reach * reach {
                    let distance = offset.norm();
                    let wake = downwash.map(|radii| distance / ellipsoid_norm(&offset, radii));
                    let speed = (place(slot + 1) - place(slot)).norm() / SLOT;
                    let slack = distance - least.max(wake.unwrap_or(0.0));
                    visit(Encounter { slot, slack, berth: berth(speed), yields });
                }
            }
        }
    }
}
