//! Which parts of one path the vehicle came near, in the path's order.

use std::ops::Range;

use sidestep_control::Vector;
use sidestep_geometry::Stations;
use sidestep_pilot::Phase;

use crate::outline::Outline;
use crate::row::Row;

/// A waypoint or a setpoint, and where it lies along the path.
pub struct Waypoint {
    /// In m.
    pub point: Vector,
    pub cell: usize,
}

/// A vehicle's progress along one path, cell by cell.
pub struct Trace {
    /// The centres of the path's cells, from its latest outline.
    pub stations: Stations,
    pub setpoints: bool,
    /// Whether the path ends where it starts.
    pub is_loop: bool,
    pub flown: Vec<bool>,
    pub obstructed: Vec<bool>,
    /// The path's waypoints or setpoints, in order.
    pub waypoints: Vec<Waypoint>,
    /// The cell at which the vehicle began to follow the path.
    pub entry: Option<usize>,
    /// The cell that was nearest when the path came, if the vehicle followed it from there.
    pub taken_up: Option<usize>,
    /// Where the vehicle was in the last row, in m.
    position: Option<Vector>,
    /// The highest [`Row::progress`] so far.
    pub progress: f64,
    /// How near to a cell the vehicle must come, in m.
    near: f64,
    /// The path time of the outline that `stations` comes from, in s.
    drawn: f64,
    /// The velocity of each station of a moving path, in m/s.
    velocities: Vec<Vector>,
    /// The last cell that was reached.
    front: Option<usize>,
}

impl Trace {
    /// `near` is in m, and `path_time` in s.
    pub fn new(outline: &Outline, path_time: f64, near: f64) -> Self {
        /// Ends that are nearer to each other are one point, in m.
        const JOINED: f64 = 1e-3;
        let stations = outline.stations(None);
        let count = stations.points.len();
        let ends = outline.points.first().zip(outline.points.last());
        let gap = ends.map(|(&first, &last)| (Vector::from(first) - Vector::from(last)).norm());
        let waypoints = match outline.setpoints {
            true => {
                (0..).zip(&stations.points).map(|(cell, &point)| Waypoint { point, cell }).collect()
            }
            false => locate(outline, &stations),
        };
        let mut trace = Self {
            stations,
            setpoints: outline.setpoints,
            is_loop: !outline.setpoints && gap.is_some_and(|gap| gap < JOINED),
            flown: vec![false; count],
            obstructed: vec![false; count],
            waypoints,
            entry: None,
            taken_up: None,
            position: None,
            progress: 0.0,
            near,
            drawn: path_time,
            velocities: vec![Vector::zeros(); count],
            front: None,
        };
        trace.note_obstructions(outline);
        trace
    }

    /// Takes a later outline of the same path.
    pub fn redraw(&mut self, outline: &Outline, path_time: f64) {
        /// Over a shorter time the outlines' rounding would swamp the motion, in s.
        const INTERVAL_MIN: f64 = 0.1;
        self.note_obstructions(outline);
        let stations = outline.stations(Some(self.flown.len()));
        let interval = path_time - self.drawn;
        if interval >= INTERVAL_MIN && stations.points.len() == self.flown.len() {
            let moves = stations.points.iter().zip(&self.stations.points);
            self.velocities = moves.map(|(now, before)| (now - before) / interval).collect();
            (self.stations, self.drawn) = (stations, path_time);
        }
    }

    fn note_obstructions(&mut self, outline: &Outline) {
        let count = self.obstructed.len();
        for part in &outline.obstructed {
            let [from, to] = part.map(|share| ((share * count as f64).round() as usize).min(count));
            self.obstructed[from.min(to)..to].fill(true);
        }
    }

    pub fn row(&mut self, row: &Row) {
        self.progress = self.progress.max(row.progress);
        let count = self.flown.len();
        let is_first = self.position.replace(row.position).is_none();
        if is_first && row.phase == Phase::Follow {
            self.taken_up = self.nearest(0..count);
        }
        if matches!(row.phase, Phase::Idle | Phase::Done) || count == 0 {
            return;
        }
        // An open path is followed from its start, whichever part of it the vehicle came up beside.
        if row.phase == Phase::Follow && self.entry.is_none() && !self.is_loop {
            self.front = None;
        }
        // A path may cross or retrace itself, so the vehicle stays with the pass that it is on.
        let span = if self.setpoints { 0 } else { self.cells_in(2.0 * self.near).min(count - 1) };
        let is_beside = |&front: &usize| {
            let behind = if self.is_loop { span } else { span.min(front) };
            (0..=behind).any(|back| self.gap(row, (front + count - back) % count) <= 0.0)
        };
        let Some(mut front) = self.front.filter(is_beside).or_else(|| self.find(row)) else {
            return;
        };
        if row.phase == Phase::Follow {
            self.entry.get_or_insert(front);
        }
        self.flown[front] = true;
        for _ in 1..count {
            let next = (front + 1) % count;
            if (next == 0 && !self.is_loop) || self.gap(row, next) > 0.0 {
                break;
            }
            (front, self.flown[next]) = (next, true);
        }
        self.front = Some(front);
    }

    /// Whether the path is a line with two ends.
    pub fn is_open(&self) -> bool {
        !self.is_loop && !self.setpoints
    }

    /// How many of the first `due` cells the vehicle has behind it. On a detour the pilot's
    /// progress runs ahead of that.
    pub fn passed(&self, due: usize) -> usize {
        self.nearest(self.front.unwrap_or(0)..due).map_or(due, |cell| cell + 1)
    }

    /// The cell among `cells` that is nearest to the vehicle.
    fn nearest(&self, cells: Range<usize>) -> Option<usize> {
        let position = self.position?;
        let distance = |&cell: &usize| (self.stations.points[cell] - position).norm_squared();
        cells.min_by(|one, other| distance(one).total_cmp(&distance(other)))
    }

    /// The first cell near to the vehicle, from the last one reached onwards and round again.
    fn find(&self, row: &Row) -> Option<usize> {
        let (count, mut ahead) = (self.flown.len(), 0);
        while ahead < count {
            let cell = (self.front.unwrap_or(0) + ahead) % count;
            let gap = self.gap(row, cell);
            if gap <= 0.0 {
                return Some(cell);
            }
            // No cell within the gap's length of this one can be near, up to the path's end.
            let skipped = if self.setpoints { 0 } else { self.cells_in(gap) };
            ahead += skipped.clamp(1, count - cell);
        }
        None
    }

    fn cells_in(&self, length: f64) -> usize {
        (length / self.stations.cell) as usize
    }

    /// How much nearer the vehicle would have to be to fly `cell`, in m. A setpoint that it passes
    /// on the way to another is not flown.
    fn gap(&self, row: &Row, cell: usize) -> f64 {
        /// What an outline's rounding may move a setpoint by, in m.
        const ROUNDING: f64 = 1e-3;
        let station =
            self.stations.points[cell] + self.velocities[cell] * (row.path_time - self.drawn);
        let gap = (station - row.position).norm() - self.near;
        let is_bypassed = self.setpoints
            && row.phase == Phase::Follow
            && (station - row.target).norm() > ROUNDING;
        if !is_bypassed && gap.is_finite() { gap } else { f64::INFINITY }
    }
}

/// Finds the cell of each of the outline's waypoints: the first that contains it, or else the
/// nearest.
fn locate(outline: &Outline, stations: &Stations) -> Vec<Waypoint> {
    let mut from = 0;
    let place = |&waypoint| {
        let waypoint = Vector::from(waypoint);
        let distance = |&cell: &usize| (stations.points[cell] - waypoint).norm();
        let cells = || from..stations.points.len();
        let nearest = || cells().min_by(|one, other| distance(one).total_cmp(&distance(other)));
        from = cells().find(|cell| distance(cell) <= stations.cell).or_else(nearest)?;
        Some(Waypoint { point: waypoint, cell: from })
    };
    outline.waypoints.iter().filter_map(place).collect()
}
