//! The search for a way round: weighted A* for the quickest route, on a lattice that is fine near
//! obstacles and coarse away from them. It does a little at each step, so no step is slow.

use sidestep_control::Vector;

use super::lattice::{Cell, Key, Lattice};
use super::lookout;
use super::room::{Room, visit};
use super::route::Route;
use super::survey::FORESIGHT;
use crate::Limits;

/// The edge of the finest cell, in m.
const CELL: f64 = 0.04;
/// How much the way still to go counts against the way so far.
const GREED: f64 = 1.8;
/// The search gives up after closing this many cells.
const MOST_EXPANSIONS: usize = 40_000;
/// How much dearer it is to go left, so that two vehicles that meet both go right.
const LEFT_COST: f64 = 0.08;
/// How much dearer it is to climb or sink: there is less thrust for it, and downwash.
const VERTICAL_COST: f64 = 0.25;
/// How much dearer it is for each m that it comes nearer than [`Room::wariness`].
const CLOSENESS_COST: f64 = 10.0;
/// How much dearer a moving obstacle's way is, at its edge and for each m into it.
const TRAFFIC_COST: [f64; 2] = [1.5, 15.0];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    /// In m.
    Point(Vector),
    /// Any place up to `height` that is clear down to `ground`, in m.
    Landing { height: f64, ground: f64 },
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Progress {
    Searching,
    Found,
    Failed,
}

pub(super) struct Search {
    lattice: Lattice,
    limits: Limits,
    goal: Goal,
    start: Vector,
    /// When the vehicle's stopping point is at `start`, in s on the vehicle's clock.
    start_time: f64,
    speed: f64,
    cell: f64,
    expansions: usize,
}

impl Search {
    pub fn new(limits: Limits) -> Self {
        Self {
            lattice: Lattice::new(),
            limits,
            goal: Goal::Point(Vector::zeros()),
            start: Vector::zeros(),
            start_time: 0.0,
            speed: 1.0,
            cell: CELL,
            expansions: 0,
        }
    }

    /// Begins to look for a way from `start`, where the vehicle's stopping point is in `time` (s).
    pub fn begin(&mut self, start: Vector, time: f64, goal: Goal, speed: f64, room: &Room) {
        (self.start, self.start_time) = (start, room.world.time + time);
        (self.goal, self.speed, self.expansions) = (goal, speed, 0);
        self.cell = CELL.min(room.keep / 2.0);
        self.lattice.clear();
        if let Some(first) = self.lattice.find([0; 3]) {
            self.lattice.cells[first].cost = 0.0;
            self.lattice.push(first, 0.0);
        }
    }

    /// Goes on for one step's worth of work. A route that is found replaces `route`.
    pub fn proceed(&mut self, room: &Room, route: &mut Route) -> Progress {
        // A long search is one that the vehicle is waiting for.
        let mut work: i32 = if self.expansions < 600 { 160 } else { 320 };
        while work > 0 {
            let Some(index) = self.lattice.pop() else { return Progress::Failed };
            let cell = self.lattice.cells[index];
            work -= 1;
            if cell.closed || cell.cost.is_infinite() {
                continue;
            }
            work -= 2;
            let Some(slack) = self.enter(index, room) else { continue };
            let point = self.point(cell.key);
            let time = (self.start_time - room.world.time + f64::from(cell.time)).max(0.0);
            if self.has_arrived(&point, slack, time, room) {
                self.trace(index, route);
                return Progress::Found;
            }
            self.expansions += 1;
            if self.expansions > MOST_EXPANSIONS || self.expand(index, slack, time, room).is_none()
            {
                return Progress::Failed;
            }
            work -= 5;
        }
        Progress::Searching
    }

    fn point(&self, key: Key) -> Vector {
        self.start + Vector::from(key.map(f64::from)) * self.cell
    }

    /// Closes a cell and gives its slack, unless it cannot be reached from its parent.
    fn enter(&mut self, index: usize, room: &Room) -> Option<f64> {
        let Cell { key, parent, .. } = self.lattice.cells[index];
        let parent = self.lattice.cells[parent as usize];
        let (from, to) = (self.point(parent.key), self.point(key));
        let (slack, slack_before) = (room.slack(&to, 16.0 * self.cell), f64::from(parent.slack));
        // From inside a margin, the only way on is outwards.
        let free = slack >= 0.0 || slack > slack_before + 0.1 * self.cell;
        let inside = room.depth(&to) >= room.margin.min(room.depth(&from));
        let bridged = slack.max(0.0) + slack_before.max(0.0) + 1.8 * self.cell;
        let cell = &mut self.lattice.cells[index];
        if index > 0 && free && inside && (to - from).norm() > bridged {
            cell.cost = f32::INFINITY;
            return None;
        }
        (cell.closed, cell.slack) = (true, slack as f32);
        (index == 0 || (free && inside)).then_some(slack)
    }

    fn has_arrived(&self, point: &Vector, slack: f64, time: f64, room: &Room) -> bool {
        match self.goal {
            Goal::Point(goal) => (goal - point).norm() <= 0.7 * slack.max(0.0) + 1.8 * self.cell,
            Goal::Landing { height, ground } => {
                point.z <= height && can_land(room, point, ground, time, Choice::Search)
            }
        }
    }

    /// Queues the neighbours of a cell. `None` when memory is full.
    fn expand(&mut self, index: usize, slack: f64, time: f64, room: &Room) -> Option<()> {
        let cell = self.lattice.cells[index];
        let point = self.point(cell.key);
        let widest = if room.has_traffic() { 4 } else { 8 };
        let span = slack.min((room.depth(&point) / 2.0).max(2.0 * self.cell)) / self.cell;
        let stride = (1 << (span.max(1.0) as u32).ilog2()).min(widest);
        let intrusion = if time < FORESIGHT { room.intrusion(&point, visit(time)) } else { 0.0 };
        let traffic =
            if intrusion > 0.0 { TRAFFIC_COST[0] + TRAFFIC_COST[1] * intrusion } else { 0.0 };
        let speed = room.speed(slack).min(self.speed);
        let left = match self.goal {
            Goal::Point(goal) => Vector::z().cross(&(goal - self.start)).try_normalize(1e-6),
            Goal::Landing { .. } => None,
        };
        let leftness = left.map_or(0.0, |left| left.dot(&(point - self.start)) / (4.0 * self.cell));
        let closeness = (room.wariness() - slack.max(0.0)).max(0.0) * CLOSENESS_COST;
        let dearness = 1.0 + traffic + closeness + LEFT_COST * leftness.clamp(0.0, 1.0);
        let vertical_cost = room.camera.map_or(VERTICAL_COST, |_| lookout::VERTICAL_COST);

        // Coarse steps land on a coarse lattice, so that they meet each other.
        let centre = cell.key.map(|coordinate| (i32::from(coordinate) + stride / 2) & -stride);
        for neighbour in 0..27 {
            let shift = [neighbour % 3 - 1, neighbour / 3 % 3 - 1, neighbour / 9 - 1];
            let key = [0, 1, 2].map(|axis| (centre[axis] + shift[axis] * stride) as i16);
            let next = self.lattice.find(key)?;
            if self.lattice.cells[next].closed {
                continue;
            }
            let there = self.point(key);
            let step = there - point;
            let duration = (step.norm() / speed).max(-step.z / self.limits.sink_max);
            let cost =
                cell.cost + (duration * dearness + vertical_cost * step.z.abs() / speed) as f32;
            let known = &mut self.lattice.cells[next];
            if cost < known.cost {
                (known.cost, known.time) = (cost, cell.time + duration as f32);
                known.parent = index as u32;
                self.lattice.push(next, cost + (GREED * self.time_to_go(&there)) as f32);
            }
        }
        Some(())
    }

    fn time_to_go(&self, point: &Vector) -> f64 {
        match self.goal {
            Goal::Point(goal) => (goal - point).norm() / self.speed,
            Goal::Landing { height, .. } => {
                (point.z - height).max(0.0) / self.speed.min(self.limits.sink_max)
            }
        }
    }

    fn trace(&self, last: usize, route: &mut Route) {
        let cells = &self.lattice.cells;
        let before = |&index: &usize| (index > 0).then(|| cells[index].parent as usize);
        let points = std::iter::successors(Some(last), before).map(|at| self.point(cells[at].key));
        let goal = if let Goal::Point(goal) = self.goal { Some(goal) } else { None };
        route.set(goal.into_iter().chain(points));
    }
}

/// How well a landing spot must do. One that is kept may do less than one that is chosen, or the
/// choice would never stand.
#[derive(Clone, Copy)]
pub(super) enum Choice {
    Search,
    Keep,
}

/// Whether there is room from `point` straight down to `ground`, and no traffic while the vehicle
/// sinks there, from `time` (s from now) on.
pub(super) fn can_land(
    room: &Room,
    point: &Vector,
    ground: f64,
    time: f64,
    choice: Choice,
) -> bool {
    // In m of slack, and in s without traffic.
    let (spare, calm) = match choice {
        Choice::Search => (0.025, 15.0),
        Choice::Keep => (0.008, 3.0),
    };
    let below = |third| point.xy().push(ground + (point.z - ground) * f64::from(third) / 3.0);
    let is_clear = |below: Vector| {
        room.slack(&below, 2.0 * spare) >= spare
            && room.intrusion(&below, [0.75 * time, 1.25 * time + calm]) <= 0.0
    };
    room.depth(point) >= room.margin / 2.0 && (0..=3).map(below).all(is_clear)
}
