//! The cells of free space that the vehicle has been sent, and which to send next.

use std::hash::{DefaultHasher, Hash, Hasher};

use sidestep_control::Vector;
use sidestep_geometry::Shape;
use sidestep_onboard::protocol::{Cell, CellUpdate};

use super::free_cell::FreeCell;
use super::outlook::{Outlook, single};
use super::repeats::Repeats;
use super::tuning::{
    BARRIER_ROOM_FACTOR, CELL_LEAD_LATER, CELL_LEAD_SOON, EXTRA_ROOM, LEAST_DEPTH_GAIN,
    LEAST_DEPTH_GAIN_SHARE, SAME_PLACE, SPARE_CELLS,
};
use crate::world::World;

/// How many of the newest cells are counted on.
const COUNTED: usize = Cell::KEPT - SPARE_CELLS;

struct SentCell {
    free: FreeCell,
    repeats: Repeats,
    /// The [`fingerprint`] of the world that it was grown in.
    world: u64,
}

#[derive(Default)]
pub(super) struct Cells {
    /// The newest first. `None` where a cell is no longer free.
    sent: [Option<SentCell>; Cell::KEPT],
    /// The number of the newest.
    newest: u8,
    /// The [`fingerprint`] of the world in which all are known to be free.
    world: u64,
    /// The index in [`places`] to look at first, so that each place gets its turn.
    turn: usize,
}

/// Changes whenever a fixed obstacle does.
fn fingerprint(world: &World) -> u64 {
    let mut hasher = DefaultHasher::new();
    for seen in world.still() {
        let size = match seen.placed.shape {
            Shape::Cloud(cloud) => [cloud.identity(), 0, 0, 0],
            Shape::Sphere { radius } => [radius.to_bits(), 0, 0, 1],
            Shape::Cylinder { radius, height } => [radius.to_bits(), height.to_bits(), 0, 2],
            Shape::Box { size } => [size.x.to_bits(), size.y.to_bits(), size.z.to_bits(), 3],
        };
        (size, seen.placed.position.push(seen.padding).map(f64::to_bits).data.0).hash(&mut hasher);
    }
    hasher.finish()
}

/// Where the filter onboard will look, the most urgent first. In m.
fn places(Outlook { state, belief, space, .. }: &Outlook) -> [Vector; 7] {
    let time = 1.0 / space.alpha;
    let ahead = |motion: sidestep_control::VectorJet<4>| motion + motion.rate() * time;
    let first = ahead(belief.position);
    let (second, fourth) = (ahead(first), ahead(ahead(ahead(first))));
    let [soon, later] =
        [CELL_LEAD_SOON, CELL_LEAD_LATER].map(|time| fourth.value() + second.rate().value() * time);
    [
        state.position,
        fourth.value(),
        second.value(),
        first.value(),
        belief.motion.position,
        soon,
        later,
    ]
}

impl Cells {
    /// Withdraws the cells that an obstacle has entered, and grows one where the filter lacks room.
    pub fn update(&mut self, outlook: &Outlook) {
        let (world, time) = (&outlook.space.world, outlook.state.time);
        let now = fingerprint(world);
        if std::mem::replace(&mut self.world, now) != now {
            let entered =
                self.sent.iter_mut().filter_map(|it| it.take_if(|it| !it.free.is_free(world)));
            // Every cell's packet says which cells are withdrawn, so one repeat is enough.
            if entered.count() > 0 {
                self.turn = 0;
                self.sent.iter_mut().flatten().take(1).for_each(|it| it.repeats.renew(time));
            }
        }

        let places = places(outlook);
        let speed = outlook.belief.motion.velocity.norm().max(outlook.state.velocity.norm());
        let wanted = outlook.space.keep.hypot(BARRIER_ROOM_FACTOR * speed / outlook.space.alpha)
            + EXTRA_ROOM;
        let order = (0..places.len()).map(|index| (self.turn + index) % places.len());
        let lacking = order
            .into_iter()
            .find_map(|index| Some((index, self.depth_to_beat(&places[index], wanted, outlook)?)));
        // A place that no cell can help must not keep the others waiting.
        self.turn = lacking.map_or(0, |(index, _)| index + 1);
        if let Some((index, least)) = lacking
            && let Some(free) = FreeCell::grown(world, &places[index])
            && f64::from(free.cell.depth(&single(&places[index]))) >= least
        {
            self.sent.rotate_right(1);
            self.sent[0] = Some(SentCell { free, repeats: Repeats::starting(time), world: now });
            self.newest = self.newest.wrapping_add(1);
        }
    }

    /// How deep `place` must lie in a new cell for that to be worth sending, in m. `None` if the
    /// known cells give it the `wanted` depth, or no new one could do better.
    fn depth_to_beat(
        &self,
        place: &Vector,
        wanted: f64,
        Outlook { space, .. }: &Outlook,
    ) -> Option<f64> {
        let (counted, at) = (self.sent[..COUNTED].iter().flatten(), single(place));
        let known =
            counted.clone().map(|it| f64::from(it.free.cell.depth(&at))).fold(0.0, f64::max);
        if known >= wanted {
            return None;
        }
        let least =
            known + LEAST_DEPTH_GAIN + LEAST_DEPTH_GAIN_SHARE * (known - space.keep).max(0.0);
        let nearer =
            |most: f64, seen: crate::world::Sighting| seen.clearance(place, most).unwrap_or(most);
        let clearance = space.world.still().fold(2.0 * wanted, nearer);
        let is_tried = |it: &SentCell| {
            it.world == self.world
                && f64::from((it.free.cell.center - at).norm()) < SAME_PLACE * clearance
        };
        (clearance > least && !counted.into_iter().any(is_tried)).then_some(least)
    }

    /// When the next cell is to be sent, in s.
    pub fn due(&self) -> f64 {
        self.sent.iter().flatten().map(|it| it.repeats.due).fold(f64::INFINITY, f64::min)
    }

    /// The most overdue cell, which the caller sends at `time` (s).
    pub fn take(&mut self, time: f64) -> Option<CellUpdate> {
        let valid = self.sent.iter().rev().fold(0, |bits, it| bits << 1 | u16::from(it.is_some()));
        let sent = self.sent.iter_mut().zip(0..).filter_map(|(it, age)| Some((it.as_mut()?, age)));
        let (sent, age) = sent.min_by(|a, b| a.0.repeats.due.total_cmp(&b.0.repeats.due))?;
        sent.repeats.sent(time);
        Some(CellUpdate { newest: self.newest, valid, age, cell: sent.free.cell })
    }
}
