//! What the vehicle knows of its surroundings. A packet that is lost, late or repeated can cost it
//! free space, and never an obstacle.

use sidestep_control::single::{Ball, Obstacle, Vector, body_axes, sqrt};

use crate::free_space::FreeSpace;
use crate::protocol::{Cell, CellUpdate, Escape, Mover};

/// For how long a withdrawn cell is kept while its replacement may be on its way, in s.
const SPARE_TIME: f32 = 0.3;

/// The free cells, moving obstacles and escape that the controller has sent.
#[derive(Default)]
pub(crate) struct Knowledge {
    /// The free cells, newest first. The last entry is a spare: a withdrawn cell that is kept
    /// because the others leave the vehicle less room.
    cells: [Option<Cell>; Cell::KEPT + 1],
    /// For how long there has been a spare, in s.
    spare_time: f32,
    /// The number of the newest cell.
    newest: u8,
    movers: [Option<Moving>; Mover::SLOTS],
    pub escape: Option<Escape>,
    /// The stamps of the last packets about the cells, the escape and each mover, in ms.
    cells_stamp: Option<u32>,
    escape_stamp: Option<u32>,
    mover_stamps: [Option<u32>; Mover::SLOTS],
}

/// A mover now, with its axes worked out.
#[derive(Clone, Copy)]
pub(crate) struct Moving {
    mover: Mover,
    axes: [Vector; 3],
}

/// Notes a `stamp` (ms), and says whether it is no older than the `last`.
pub(crate) fn is_in_order(last: &mut Option<u32>, stamp: u32) -> bool {
    let is_in_order = last.is_none_or(|last| stamp.wrapping_sub(last) as i32 >= 0);
    if is_in_order {
        *last = Some(stamp);
    }
    is_in_order
}

impl Knowledge {
    /// Forgets everything, and from now on ignores packets from before `stamp` (ms).
    pub fn forget(&mut self, stamp: u32) {
        self.cells.fill(None);
        self.movers.fill(None);
        self.escape = None;
        (self.cells_stamp, self.escape_stamp) = (Some(stamp), Some(stamp));
        self.mover_stamps.fill(Some(stamp));
    }

    /// Stores a cell and drops those that the update withdraws. The vehicle is at `position`, and
    /// is to stay `keep` from obstacles, both in m.
    pub fn add_cell(&mut self, update: &CellUpdate, stamp: u32, position: &Vector, keep: f32) {
        if !is_in_order(&mut self.cells_stamp, stamp) {
            return;
        }
        let depths = self.cells.iter().flatten().map(|cell| (cell.depth(position), cell));
        let deepest = depths.reduce(|a, b| if b.0 > a.0 { b } else { a }).map(|it| (it.0, *it.1));

        let made = usize::from(update.newest.wrapping_sub(self.newest));
        self.newest = update.newest;
        for age in (0..Cell::KEPT).rev() {
            let kept = self.cells.get(age.wrapping_sub(made)).copied().flatten();
            let cell = if age == usize::from(update.age) { Some(update.cell) } else { kept };
            self.cells[age] = cell.filter(|_| update.valid >> age & 1 == 1);
        }

        // Keep a spare if the vehicle needs it. Outside all known cells, the filter would throw the
        // vehicle about.
        self.cells[Cell::KEPT] = None;
        let now = self.fixed(false).depth(position, keep);
        let is_needed =
            |before: f32| now < before.min(keep) && (now <= 0.0 || self.spare_time < SPARE_TIME);
        self.cells[Cell::KEPT] = deepest.filter(|it| is_needed(it.0)).map(|it| it.1);
    }

    /// Stores a moving obstacle from a packet that is `late` (s) old.
    pub fn add_mover(&mut self, mut mover: Mover, stamp: u32, late: f32) {
        let slot = usize::from(mover.slot) % Mover::SLOTS;
        if is_in_order(&mut self.mover_stamps[slot], stamp) {
            mover.center += mover.velocity * if mover.waits { 0.0 } else { late };
            self.movers[slot] = Some(Moving { mover, axes: body_axes(&mover.rotation) });
        }
    }

    pub fn add_escape(&mut self, escape: Escape, stamp: u32) {
        if is_in_order(&mut self.escape_stamp, stamp) {
            self.escape = Some(escape);
        }
    }

    /// Forgets the movers whose bit in `slots` was clear at `stamp` (ms). Says whether all the
    /// others are known.
    pub fn keep_movers(&mut self, slots: u8, stamp: u32) -> bool {
        let mut knows_all = true;
        for (slot, (mover, last)) in self.movers.iter_mut().zip(&mut self.mover_stamps).enumerate()
        {
            if slots >> slot & 1 == 1 {
                knows_all &= mover.is_some();
            } else if is_in_order(last, stamp) {
                *mover = None;
            }
        }
        knows_all
    }

    /// Moves the movers and the spare cell's timer on by `elapsed` (s).
    pub fn advance(&mut self, elapsed: f32) {
        self.spare_time = self.cells[Cell::KEPT].map_or(0.0, |_| self.spare_time + elapsed);
        for Moving { mover, .. } in self.movers.iter_mut().flatten() {
            mover.center += mover.velocity * if mover.waits { 0.0 } else { elapsed };
        }
    }

    /// The free space, `with_escape` or without it.
    pub fn fixed(&self, with_escape: bool) -> FreeSpace<'_> {
        let escape = self.escape.as_ref().filter(|_| with_escape);
        FreeSpace { cells: &self.cells, escape, is_left: false }
    }

    /// What the filter keeps away from, `lead` (s) from now.
    pub fn threats<'a>(
        &'a self,
        fixed: &'a FreeSpace<'a>,
        lead: f32,
    ) -> impl Iterator<Item = Threat<'a>> + Clone {
        let movers = self.movers.iter().flatten().map(move |it| Threat::Moving(it, lead));
        core::iter::once(Threat::Fixed(fixed)).chain(movers)
    }
}

/// An obstacle for the filter: everything outside the free space, or one mover.
#[derive(Clone, Copy)]
pub(crate) enum Threat<'a> {
    Fixed(&'a FreeSpace<'a>),
    /// As it will be after so many s.
    Moving(&'a Moving, f32),
}

impl Obstacle for Threat<'_> {
    fn velocity(&self) -> Vector {
        match self {
            Self::Fixed(_) => Vector::zeros(),
            Self::Moving(moving, _) => moving.mover.velocity,
        }
    }

    fn nearest(&self, point: &Vector, within: f32) -> Option<Ball> {
        match self {
            Self::Fixed(space) => space.nearest(point, within),
            Self::Moving(moving, lead) => {
                Some(moving.nearest(point, *lead)).filter(|ball| ball.distance(point) <= within)
            }
        }
    }

    fn has_corners(&self) -> bool {
        matches!(self, Self::Fixed(_))
    }
}

impl Moving {
    #[inline(never)]
    fn nearest(&self, point: &Vector, lead: f32) -> Ball {
        let Mover { center, velocity, waits, is_round, reach, skin, .. } = &self.mover;
        let center = center + velocity * if *waits { 0.0 } else { lead };
        let local = Vector::from(self.axes.map(|axis| axis.dot(&(point - center))));
        let mut inside =
            local.zip_map(
                reach,
                |along, most| if along.abs() > most { most.copysign(along) } else { along },
            );
        if *is_round {
            let scale = (reach.x / sqrt(local.x * local.x + local.y * local.y)).min(1.0);
            (inside.x, inside.y) = (local.x * scale, local.y * scale);
        }
        let ([x, y, z], back) = (&self.axes, inside - local);
        Ball { center: point + x * back.x + y * back.y + z * back.z, radius: *skin }
    }
}
