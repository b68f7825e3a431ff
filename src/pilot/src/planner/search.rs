//! Weighted A* for the quickest way, on a lattice that is coarse away from obstacles.
//!
//! A cell beside an obstacle moves its point towards the free space, so a passage is found even if
//! it is narrower than a cell. In traffic a cell has a node for each interval in which it is free,
//! and the vehicle may wait for one: this is safe-interval path planning.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::hash::{BuildHasherDefault, Hasher};

use sidestep_control::Vector;

use super::query::{Goal, Query, UnitCost, Waypoint};
use super::space::Space;
use super::traffic::{Occupancy, SLOT};
use super::tuning::{
    CELL_SLACK, CELLS_MAX, COLLIDING_REFINEMENT_NODES, COLLISION_COST, HEURISTIC_SPEED,
    HEURISTIC_WEIGHT, INTERVALS, REFINEMENT_NODES, START_SLACK_CELLS, STRIDE_MAX, TRAFFIC_STEP,
};

/// The index that stands for no cell or no node.
const NONE: u32 = u32::MAX;

/// A cell's coordinates on the lattice, whose origin is the start.
type Key = [i32; 3];

/// A free cell of the lattice, with the one point in it that ways pass through.
#[derive(Clone, Copy)]
struct GridCell {
    key: Key,
    point: Vector,
    slack: f64,
    unit_cost: UnitCost,
    occupancy: Occupancy,
    /// The best arrival in each free interval of time.
    nodes: [u32; INTERVALS],
    is_goal: bool,
}

/// An arrival at a cell. Costs and times are in s.
#[derive(Clone, Copy)]
struct Node {
    cell: u32,
    parent: u32,
    cost: f32,
    time: f32,
    /// When the parent is left.
    departure: f32,
    closed: bool,
}

/// A multiplicative hash. The default one would take most of the search's time, and these keys do
/// not come from outside.
#[derive(Default)]
struct KeyHasher(u64);

impl Hasher for KeyHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(self.0 ^ u64::from(byte)));
    }

    fn write_u64(&mut self, key: u64) {
        self.0 = key.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

pub(super) enum SearchStatus {
    Searching,
    Found,
    /// Every cell that can be reached has been.
    Exhausted,
    OutOfMemory,
}

/// One search. All of its memory is allocated when it is made.
pub(super) struct Search {
    index: HashMap<u64, u32, BuildHasherDefault<KeyHasher>>,
    cells: Vec<GridCell>,
    nodes: Vec<Node>,
    /// Priorities are the bits of positive numbers, which sort as the numbers do.
    open: BinaryHeap<Reverse<(u32, u32)>>,
    /// A cell's edge, in m.
    size: f64,
    /// The least and the greatest key within the bounds.
    range: [Key; 2],
    heeds_traffic: bool,
    /// In m.
    widest_step: f64,
    /// The node of the best arrival at the goal so far, and the count of expansions at the first
    /// one.
    best: Option<(u32, usize)>,
    pub expansions: usize,
}

impl Search {
    pub fn new() -> Self {
        Self {
            index: HashMap::with_capacity_and_hasher(CELLS_MAX, Default::default()),
            cells: Vec::with_capacity(CELLS_MAX),
            nodes: Vec::with_capacity(CELLS_MAX),
            open: BinaryHeap::with_capacity(4 * CELLS_MAX),
            size: 1.0,
            range: [[0; 3]; 2],
            heeds_traffic: false,
            widest_step: f64::INFINITY,
            best: None,
            expansions: 0,
        }
    }

    /// Begins anew, with cells of `size` (m).
    pub fn begin(&mut self, query: &Query, space: &Space, size: f64, heeds_traffic: bool) {
        self.index.clear();
        self.cells.clear();
        self.nodes.clear();
        self.open.clear();
        (self.size, self.heeds_traffic, self.best, self.expansions) =
            (size, heeds_traffic, None, 0);
        self.widest_step = match query.goal {
            // The spots between vehicles that have landed are small.
            Goal::Landing { .. } if space.traffic_speed().is_some() => size,
            _ if heeds_traffic => TRAFFIC_STEP,
            _ => f64::INFINITY,
        };
        self.range = [-1e3, 1e3].map(|far| {
            let corner = (space.inside(&Vector::repeat(far)) - query.start) / size;
            corner.map(|along| if far < 0.0 { along.floor() } else { along.ceil() } as i32).into()
        });
        let slack = space.slack(&query.start, START_SLACK_CELLS * size);
        let cell = self.add_cell([0; 3], (query.start, slack), query, space);
        let time = query.delay as f32;
        self.nodes.push(Node {
            cell,
            parent: NONE,
            cost: 0.0,
            time,
            departure: time,
            closed: false,
        });
        self.open.push(Reverse((0, 0)));
    }

    /// Expands up to `budget` nodes.
    pub fn proceed(&mut self, query: &Query, space: &Space, budget: usize) -> SearchStatus {
        /// One expansion adds no more cells, nodes or entries than this: 27 neighbours and the
        /// goal, each with its departures.
        const GROWTH: usize = 28 * (INTERVALS + 1);
        let end = self.expansions.saturating_add(budget);
        while self.expansions < end {
            if let Some((best, since)) = self.best {
                let Node { cost, time, .. } = self.nodes[best as usize];
                let collides = f64::from(cost - time) > COLLISION_COST;
                let refinement =
                    if collides { COLLIDING_REFINEMENT_NODES } else { REFINEMENT_NODES };
                if self.expansions > since + refinement {
                    return SearchStatus::Found;
                }
            }
            if self.cells.len().max(self.nodes.len()).max(self.open.len() / 4) + GROWTH > CELLS_MAX
            {
                return SearchStatus::OutOfMemory;
            }
            let Some(Reverse((_, index))) = self.open.pop() else { return SearchStatus::Exhausted };
            let node = &mut self.nodes[index as usize];
            if self.cells[node.cell as usize].is_goal {
                return SearchStatus::Found;
            }
            if !std::mem::replace(&mut node.closed, true) {
                self.expansions += 1;
                self.expand(index, query, space);
            }
        }
        SearchStatus::Searching
    }

    /// The way that was found, from the goal back to the start.
    pub fn trace(&self) -> impl Iterator<Item = Waypoint> {
        let mut next = self.best.map(|(node, _)| (node, self.nodes[node as usize].time));
        std::iter::from_fn(move || {
            let (index, departure) = next?;
            let node = self.nodes.get(index as usize)?;
            next = Some((node.parent, node.departure));
            Some(Waypoint {
                point: self.cells[node.cell as usize].point,
                time: node.time.into(),
                wait: (departure - node.time).into(),
                cost: node.cost.into(),
            })
        })
    }

    fn expand(&mut self, node: u32, query: &Query, space: &Space) {
        let Node { cell, time, .. } = self.nodes[node as usize];
        let cell = self.cells[cell as usize];
        // Right beside a moving thing, a wide step might pass through it unnoticed.
        let is_beside_traffic = cell.occupancy.cost(time.into(), f64::from(time) + SLOT) > 0.0;
        let widest = if is_beside_traffic { self.size } else { self.widest_step };
        let cells = (cell.slack.min(widest) / self.size) as i32;
        let stride = 1 << cells.clamp(1, STRIDE_MAX).ilog2();
        let step = f64::from(stride) * self.size;
        if let Some(goal) = query.goal_near(&cell.point, 2.0 * step, time.into(), space) {
            let goal = self.add_cell([0; 3], (goal, space.slack(&goal, step)), query, space);
            self.cells[goal as usize].is_goal = true;
            self.relax(node, &cell, goal, query, space);
        }
        // Wide steps land on a coarse lattice, so that they meet each other.
        let centre = cell.key.map(|along| (along + stride / 2) & -stride);
        for neighbour in 0..27 {
            let shift = [neighbour % 3 - 1, neighbour / 3 % 3 - 1, neighbour / 9 - 1];
            let [least, most] = self.range;
            let key = [0, 1, 2].map(|i| (centre[i] + shift[i] * stride).max(least[i]).min(most[i]));
            let next = self.cell(key, 2.0 * step, query, space);
            if next != NONE {
                self.relax(node, &cell, next, query, space);
            }
        }
    }

    /// The cell at `key`, or [`NONE`] if it has no free point. Slack is looked for up to `reach` (m).
    fn cell(&mut self, key: Key, reach: f64, query: &Query, space: &Space) -> u32 {
        let packed = key.iter().fold(0, |bits, &along| (bits << 21) | (along as u64 & 0x1f_ffff));
        if let Some(&known) = self.index.get(&packed) {
            return known;
        }
        let point = space.inside(&(query.start + Vector::from(key.map(f64::from)) * self.size));
        let mut place = (point, space.slack(&point, reach.max(space.slack_for(query.speed))));
        if (-self.size..CELL_SLACK).contains(&place.1) {
            place = space.pushed(&point, CELL_SLACK, self.size);
        }
        let cell = if place.1 < 0.0 { NONE } else { self.add_cell(key, place, query, space) };
        if self.index.len() < CELLS_MAX {
            self.index.insert(packed, cell);
        }
        cell
    }

    fn add_cell(&mut self, key: Key, place: (Vector, f64), query: &Query, space: &Space) -> u32 {
        let (point, slack) = place;
        let occupancy = self.heeds_traffic.then(|| query.occupancy(&point, space));
        self.cells.push(GridCell {
            key,
            point,
            slack,
            unit_cost: UnitCost::new(slack, query, space),
            occupancy: occupancy.unwrap_or_default(),
            nodes: [NONE; INTERVALS],
            is_goal: false,
        });
        self.cells.len() as u32 - 1
    }

    /// Relaxes the edge from the node `parent` to the cell `next`, for a departure at once and for
    /// one at each time that `next` comes free.
    fn relax(&mut self, parent: u32, from: &GridCell, next: u32, query: &Query, space: &Space) {
        let (node, to) = (self.nodes[parent as usize], &self.cells[next as usize]);
        let is_closed = |index: u32| self.nodes.get(index as usize).is_some_and(|node| node.closed);
        if next == node.cell || (is_closed(to.nodes[0]) && to.occupancy.is_empty()) {
            return;
        }
        let (to, time) = (*to, f64::from(node.time));
        let (duration, effort) = from.unit_cost.to(to.unit_cost, &(to.point - from.point), space);
        let later =
            to.occupancy.free_times(time + duration / 2.0).map(|free| free - duration / 2.0);
        let mut is_open = None;
        for departure in std::iter::once(time).chain(later).take(INTERVALS + 1) {
            let (middle, arrival) = (departure + duration / 2.0, departure + duration);
            let end = if to.is_goal {
                to.occupancy.end_of_encounter(arrival + query.stay)
            } else {
                arrival
            };
            let traffic = from.occupancy.cost(time, middle) + to.occupancy.cost(middle, end);
            let cost = node.cost + (departure - time + effort + traffic) as f32;
            let interval = to.occupancy.interval(arrival).min(INTERVALS - 1);
            let mut index = self.cells[next as usize].nodes[interval];
            if self.nodes.get(index as usize).is_some_and(|it| it.closed || it.cost <= cost) {
                continue;
            }
            let ends = [from, &to].map(|cell| (cell.point, cell.slack));
            if !*is_open.get_or_insert_with(|| space.is_open(ends[0], ends[1])) {
                return;
            }
            let (time, departure) = (arrival as f32, departure as f32);
            let arrival = Node { cell: next, parent, cost, time, departure, closed: false };
            match self.nodes.get_mut(index as usize) {
                Some(known) => *known = arrival,
                None => {
                    index = self.nodes.len() as u32;
                    self.cells[next as usize].nodes[interval] = index;
                    self.nodes.push(arrival);
                }
            }
            if to.is_goal {
                let (best, _) = self.best.get_or_insert((index, self.expansions));
                *best = if cost < self.nodes[*best as usize].cost { index } else { *best };
            }
            let to_go = match query.goal {
                Goal::Point(goal) => (goal - to.point).norm() / query.speed.min(HEURISTIC_SPEED),
                Goal::Refuge => 0.0,
                Goal::Landing { height, .. } => {
                    (to.point.z - height).max(0.0) / query.speed.min(space.limits.sink_max)
                }
            };
            self.open.push(Reverse(((cost + (HEURISTIC_WEIGHT * to_go) as f32).to_bits(), index)));
        }
    }
}
