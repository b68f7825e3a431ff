//! The moving obstacles that the vehicle is told of, each in a slot of its own.

use arrayvec::ArrayVec;
use sidestep_control::{Attitude, Vector};
use sidestep_geometry::{Cloud, Shape, Solid};
use sidestep_onboard::protocol::{Content, Mover};

use super::outlook::{Outlook, single};
use super::repeats::Repeats;
use super::tuning::{
    LINGERING_TIME, MOVER_GAP, MOVER_RANGE, MOVER_RANGE_TIME, MOVER_TOLERANCE, SAME_MOVER,
    SLOT_HYSTERESIS, URGENT_MOVER_GAP, URGENT_ROOM,
};
use crate::planner::STOPPING_TIME;
use crate::world::Sighting;

/// How many movers are sent. One slot is kept free for the change from one mover to another.
const SENT_MAX: usize = Mover::SLOTS - 1;

/// A mover as it was at one time.
#[derive(Clone, Copy)]
struct Stamped {
    mover: Mover,
    /// In s.
    time: f64,
}

#[derive(Clone, Copy)]
struct MoverSlot {
    seen: Stamped,
    sent: Stamped,
    repeats: Repeats,
}

/// A convex solid round a shape.
#[derive(Clone, Copy)]
struct BoundingSolid {
    /// From the shape's origin, in m.
    center: Vector,
    reach: Vector,
    is_round: bool,
    skin: f64,
    rotation: Attitude,
}

#[derive(Default)]
pub(super) struct Movers {
    slots: [Option<MoverSlot>; Mover::SLOTS],
    /// Until when each freed slot must stay empty, in s.
    resting: [Option<f64>; Mover::SLOTS],
    /// The bounding_solids of the last clouds, by their identities.
    bounding_solids: ArrayVec<(u64, BoundingSolid), { Mover::SLOTS }>,
    /// Whether a mover that the vehicle may meet before it can stop has no slot.
    pub is_overfull: bool,
}

impl BoundingSolid {
    fn of_solid(solid: Solid) -> Self {
        let (zero, upright) = (Vector::zeros(), Attitude::identity());
        let (center, reach, is_round, skin, rotation) = match solid {
            Solid::Sphere { center, radius } => (center, zero, false, radius, upright),
            Solid::Box { center, size, rotation } => (center, size / 2.0, false, 0.0, rotation),
            Solid::Cylinder { center, radius, height, rotation } => {
                (center, Vector::new(radius, radius, height / 2.0), true, 0.0, rotation)
            }
            Solid::Triangle(_) => return Self::of_box(solid.bounds()),
        };
        Self { center, reach, is_round, skin, rotation }
    }

    fn of_box([least, most]: [Vector; 2]) -> Self {
        let (center, rotation) = ((least + most) / 2.0, Attitude::identity());
        Self::of_solid(Solid::Box { center, size: most - least, rotation })
    }

    /// The smallest of a ball, an upright cylinder and an upright box round `cloud`.
    fn of_cloud(cloud: &Cloud, shape: &Shape) -> Self {
        if let Some(solid) = cloud.lone_solid() {
            return Self::of_solid(solid);
        }
        let boxed = Self::of_box(shape.bounds().unwrap_or_default());
        let Some(balls) = cloud.loose_balls() else { return boxed };
        let [radius, level] = balls.fold([0.0_f64; 2], |[radius, level], ball| {
            let offset = ball.center - boxed.center;
            [radius.max(offset.norm() + ball.radius), level.max(offset.xy().norm() + ball.radius)]
        });
        let pi = std::f64::consts::PI;
        let ball = Self { reach: Vector::zeros(), skin: radius, ..boxed };
        let cylinder =
            Self { reach: Vector::new(level, level, boxed.reach.z), is_round: true, ..boxed };
        let sizes = [
            (8.0 * boxed.reach.product(), boxed),
            (4.0 / 3.0 * pi * radius.powi(3), ball),
            (2.0 * pi * level * level * boxed.reach.z, cylinder),
        ];
        sizes.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(boxed, |it| it.1)
    }
}

/// Where a `mover` of time `then` is at `time` (s), in m.
fn expected(
    Stamped { mover, time: then }: &Stamped,
    time: f64,
) -> sidestep_control::single::Vector {
    mover.center + mover.velocity * if mover.waits { 0.0 } else { (time - then) as f32 }
}

impl Movers {
    fn bounding_solid(&mut self, shape: &Shape) -> Option<BoundingSolid> {
        let Shape::Cloud(cloud) = shape else {
            return Solid::of(shape, Vector::zeros()).map(BoundingSolid::of_solid);
        };
        let known = self.bounding_solids.iter().position(|it| it.0 == cloud.identity());
        let bounding_solid = known.map_or_else(
            || BoundingSolid::of_cloud(cloud, shape),
            |at| self.bounding_solids.remove(at).1,
        );
        self.bounding_solids.truncate(Mover::SLOTS - 1);
        self.bounding_solids.insert(0, (cloud.identity(), bounding_solid));
        Some(bounding_solid)
    }

    /// `seen` in the form that is sent, or `None` if no packet can hold it. `waits` is whether it
    /// has yet to start moving.
    fn mover(&mut self, seen: &Sighting, waits: bool) -> Option<Mover> {
        /// How far a packet's rounding may turn it, in rad.
        const TURN: f64 = 3e-4;
        let BoundingSolid { center, reach, is_round, skin, rotation } =
            self.bounding_solid(seen.placed.shape)?;
        let mover = Mover {
            slot: 0,
            center: single(&(seen.placed.position + center)),
            velocity: single(&seen.placed.velocity),
            waits,
            is_round,
            reach: single(&reach),
            skin: (skin + seen.padding + 2.0 * MOVER_TOLERANCE + TURN * reach.norm()) as f32,
            rotation: rotation.cast(),
        };
        let Content::Mover(rounded) = Content::Mover(mover).rounded() else { return None };
        let is_held = difference(&mover, &rounded) < MOVER_TOLERANCE as f32 * 1.1
            && (mover.velocity - rounded.velocity).amax() < 1e-3;
        is_held.then_some(mover)
    }

    /// The slot whose mover is expected nearest to `center` (m) at `time` (s), of those not yet seen then.
    fn slot_at(&self, center: &sidestep_control::single::Vector, time: f64) -> Option<usize> {
        let gaps = self.slots.iter().enumerate().filter_map(|(index, slot)| {
            let seen = &slot.as_ref().filter(|slot| slot.seen.time < time)?.seen;
            Some((index, (expected(seen, time) - center).norm()))
        });
        gaps.filter(|it| it.1 < SAME_MOVER).min_by(|a, b| a.1.total_cmp(&b.1)).map(|it| it.0)
    }

    pub fn update(&mut self, Outlook { state, space, .. }: &Outlook) {
        let (world, time) = (&space.world, state.time);
        // The most threatening first, by the room that is left once both have flown for as long as
        // the vehicle takes to stop.
        let mut nearest = ArrayVec::<(f64, f64, Mover), { Mover::SLOTS + 1 }>::new();
        self.is_overfull = false;
        for index in 0..world.threat_count() {
            let Some(seen) = world.threat(index).filter(Sighting::moves) else { continue };
            let velocity = seen.placed.velocity;
            let range = MOVER_RANGE
                + MOVER_RANGE_TIME * velocity.norm()
                + STOPPING_TIME * state.velocity.norm();
            let Some(gap) = seen.clearance(&state.position, range) else { continue };
            let spare = gap - space.keep - STOPPING_TIME * (state.velocity - velocity).norm();
            let Some(mover) = self.mover(&seen, index >= world.bodies.len()) else {
                self.is_overfull |= spare < 0.0;
                continue;
            };
            let rank = spare - self.slot_at(&mover.center, time).map_or(0.0, |_| SLOT_HYSTERESIS);
            nearest.insert(nearest.partition_point(|it| it.0 <= rank), (rank, spare, mover));
            if nearest.len() > SENT_MAX
                && let Some((_, spare, dropped)) = nearest.pop()
            {
                self.is_overfull |= spare < 0.0;
                self.slot_at(&dropped.center, time).inspect(|&slot| self.free(slot, time));
            }
        }

        for (_, spare, mover) in nearest {
            let is_free =
                |&index: &usize| self.slots[index].is_none() && self.resting[index] < Some(time);
            let Some(index) = self.slot_at(&mover.center, time).or((0..Mover::SLOTS).find(is_free))
            else {
                self.is_overfull |= spare < 0.0;
                continue;
            };
            let seen = Stamped { mover: Mover { slot: index as u8, ..mover }, time };
            let slot = self.slots[index].get_or_insert(MoverSlot {
                seen,
                sent: seen,
                repeats: Repeats::starting(time),
            });
            let sent = Mover { center: expected(&slot.sent, time), ..slot.sent.mover };
            let is_off =
                difference(&mover, &sent) > MOVER_TOLERANCE as f32 || mover.waits != sent.waits;
            let least_gap = if spare > URGENT_ROOM { MOVER_GAP } else { URGENT_MOVER_GAP };
            if is_off && time - slot.sent.time >= least_gap {
                slot.repeats.renew(time);
            }
            slot.seen = seen;
        }
        for index in 0..Mover::SLOTS {
            if self.slots[index].is_some_and(|slot| time - slot.seen.time > LINGERING_TIME) {
                self.free(index, time);
            }
        }
    }

    fn free(&mut self, slot: usize, time: f64) {
        (self.slots[slot], self.resting[slot]) = (None, Some(time + LINGERING_TIME));
    }

    /// A bit for each slot in use.
    pub fn slots(&self) -> u8 {
        self.slots.iter().rev().fold(0, |bits, slot| bits << 1 | u8::from(slot.is_some()))
    }

    /// When the next mover is to be sent, in s.
    pub fn due(&self) -> f64 {
        self.slots.iter().flatten().map(|it| it.repeats.due).fold(f64::INFINITY, f64::min)
    }

    /// The most overdue mover as it is at `time` (s), when the caller sends it.
    pub fn take(&mut self, time: f64) -> Option<Mover> {
        let slots = self.slots.iter_mut().flatten();
        let slot = slots.min_by(|a, b| a.repeats.due.total_cmp(&b.repeats.due))?;
        slot.repeats.sent(time);
        slot.sent = Stamped {
            mover: Mover { center: expected(&slot.seen, time), ..slot.seen.mover },
            time,
        };
        Some(slot.sent.mover)
    }
}

/// The most that a point of one mover's surface is from the other's, in m.
fn difference(one: &Mover, other: &Mover) -> f32 {
    (one.center - other.center).norm()
        + (one.reach - other.reach).norm()
        + (one.skin - other.skin).abs()
}
