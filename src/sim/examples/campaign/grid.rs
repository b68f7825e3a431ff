//! Rooms and mazes: square cells, joined along a random spanning tree.

use sidestep_control::Vector;
use sidestep_geometry::{Body, Shape};

use crate::draw::{Draw, rounded};
use crate::indoors::{
    Indoors, PASSAGE_SPARE, STANDING_SPARE, block, ceiling, flight_height, passage,
};

/// The share of courses in which an opening on the way is only a slit.
const SHUT_SHARE: f64 = 0.1;
/// The longest that the way from cell to cell takes at the set speed, in s. A battery lasts it.
const WAY_TIME_MAX: f64 = 60.0;

/// A column and a row.
type Cell = [usize; 2];

/// What stands between two cells.
#[derive(Clone, Copy, PartialEq)]
enum Partition {
    Nothing,
    Wall,
    /// A gap from the floor to the ceiling.
    Gap,
    Door,
    Window,
    /// A gap that is too narrow to fly through.
    Slit,
}

/// All lengths are in m.
struct Grid {
    /// Of columns and of rows.
    counts: [usize; 2],
    /// From the middle of one wall to that of the next.
    pitch: f64,
    thickness: f64,
    height: f64,
    /// The safety distance plus the position's error.
    berth: f64,
}

/// Rooms with doors, windows and furniture. `berth` is in m, and `speed` in m/s.
pub fn rooms(draw: &mut Draw, berth: f64, speed: f64) -> Indoors {
    let (counts, pitch) = ([draw.count(2, 4), draw.count(1, 3)], draw.between(2.6, 3.6));
    let thickness = draw.between(0.02, 0.2);
    let grid = Grid { counts, pitch, thickness, height: ceiling(draw), berth };
    let mut rooms = grid.course(draw, speed, |draw, is_in_tree| {
        let opening = draw.one_of([Partition::Gap, Partition::Door, Partition::Window]);
        if is_in_tree || draw.chance(0.2) { opening } else { Partition::Wall }
    });
    for cell in grid.cells() {
        let piece = grid.furniture(draw, cell);
        // A waypoint on the way may be covered.
        let last = rooms.points.len() - 1;
        let mut kept = (0..=last).filter(|&index| !rooms.is_path || index == 0 || index == last);
        let is_clear = |index: usize| {
            let foot = rooms.points[index].xy().push(0.0);
            piece.after(0.0).distance(&foot) >= berth + STANDING_SPARE
        };
        if kept.all(is_clear) && draw.chance(0.6) {
            rooms.bodies.push(piece);
        }
    }
    rooms
}

/// Corridors with one way between any two places. `berth` is in m, and `speed` in m/s.
pub fn maze(draw: &mut Draw, berth: f64, speed: f64) -> Indoors {
    let (counts, thickness) = ([draw.count(3, 7), draw.count(3, 5)], draw.between(0.02, 0.2));
    let pitch = rounded(2.0 * (berth + draw.between(STANDING_SPARE + 0.01, 0.55)) + thickness);
    let grid = Grid { counts, pitch, thickness, height: ceiling(draw), berth };
    grid.course(
        draw,
        speed,
        |_, is_in_tree| if is_in_tree { Partition::Nothing } else { Partition::Wall },
    )
}

fn are_neighbours(a: Cell, b: Cell) -> bool {
    a[0].abs_diff(b[0]) + a[1].abs_diff(b[1]) == 1
}

fn joins(link: &[Cell], a: Cell, b: Cell) -> bool {
    link == [a, b] || link == [b, a]
}

impl Grid {
    fn cells(&self) -> impl Iterator<Item = Cell> {
        let [columns, rows] = self.counts;
        (0..columns).flat_map(move |column| (0..rows).map(move |row| [column, row]))
    }

    /// The corner of `cell` with the least x and y, on the floor.
    fn corner(&self, [column, row]: Cell) -> Vector {
        Vector::new(column as f64, row as f64, 0.0) * self.pitch
    }

    /// A point of the floor of `cell` that is at least `room` from its walls.
    fn spot(&self, draw: &mut Draw, cell: Cell, room: f64) -> Vector {
        let edge = (room + self.thickness / 2.0).min(self.pitch / 2.0);
        let [x, y] = [(); 2].map(|()| draw.between(edge, self.pitch - edge));
        (self.corner(cell) + Vector::new(x, y, 0.0)).map(rounded)
    }

    /// The links of a random depth-first tree, and its longest branch from the root.
    fn tree(&self, draw: &mut Draw) -> (Vec<[Cell; 2]>, Vec<Cell>) {
        let mut unvisited: Vec<_> = self.cells().collect();
        let mut branch = vec![unvisited.swap_remove(draw.count(0, unvisited.len() - 1))];
        let (mut links, mut longest) = (Vec::new(), Vec::new());
        while let Some(&cell) = branch.last() {
            let choices = (0..unvisited.len()).filter(|&it| are_neighbours(cell, unvisited[it]));
            let choices: Vec<_> = choices.collect();
            if choices.is_empty() {
                branch.pop();
                continue;
            }
            let next = unvisited.swap_remove(choices[draw.count(0, choices.len() - 1)]);
            links.push([cell, next]);
            branch.push(next);
            if branch.len() > longest.len() {
                longest.clone_from(&branch);
            }
        }
        (links, longest)
    }

    /// `partition` draws what parts two neighbours, given whether the tree links them.
    fn course(
        &self,
        draw: &mut Draw,
        speed: f64,
        partition: impl Fn(&mut Draw, bool) -> Partition,
    ) -> Indoors {
        let (links, mut way) = self.tree(draw);
        way.truncate(2.max(1 + (WAY_TIME_MAX * speed / self.pitch) as usize));
        let shut = draw.chance(SHUT_SHARE).then(|| draw.count(0, way.len() - 2));
        let mut bodies = Vec::new();
        for (cell, axis) in self.cells().flat_map(|cell| [(cell, 0), (cell, 1)]) {
            let mut next = cell;
            next[axis] += 1;
            if next[axis] < self.counts[axis] {
                let partition = match shut {
                    Some(step) if joins(&way[step..step + 2], cell, next) => Partition::Slit,
                    _ => partition(draw, links.iter().any(|link| joins(link, cell, next))),
                };
                bodies.extend(self.blocks(draw, partition, next, axis));
            }
        }
        let is_path = draw.chance(0.5);
        let visits = if is_path { with_shortcuts(draw, &way) } else { stops(draw, &way) };
        let point = |cell| {
            self.spot(draw, cell, self.berth + STANDING_SPARE).xy().push(flight_height(draw))
        };
        let fence = [Vector::zeros(), self.corner(self.counts) + Vector::z() * self.height];
        Indoors { fence, bodies, points: visits.into_iter().map(point).collect(), is_path }
    }

    /// The boxes of a partition on that side of `cell` which faces down `axis`.
    fn blocks(&self, draw: &mut Draw, partition: Partition, cell: Cell, axis: usize) -> Vec<Body> {
        let half = self.thickness / 2.0;
        let point = |across, along, z| {
            let level = Vector::ith(axis, across) + Vector::ith(1 - axis, along);
            self.corner(cell) + level + Vector::z() * z
        };
        let panel = |[from, to]: [f64; 2], [bottom, top]: [f64; 2]| {
            block(point(-half, from, bottom), point(half, to, top))
        };
        let ([begin, end], full) = ([-half, self.pitch + half], [0.0, self.height]);
        let width = match partition {
            Partition::Nothing => return Vec::new(),
            Partition::Wall => return vec![panel([begin, end], full)],
            Partition::Slit => draw.between(0.02, self.berth),
            Partition::Gap | Partition::Door | Partition::Window => passage(draw, self.berth),
        };
        let from = draw.between(half, self.pitch - half - width);
        let opening = [from, from + width];
        let mut blocks = vec![panel([begin, from], full), panel([opening[1], end], full)];
        if partition == Partition::Door {
            blocks.push(panel(opening, [2.0, self.height]));
        } else if partition == Partition::Window {
            let sill = draw.between(0.3, self.height - width - 0.1);
            blocks.extend([[0.0, sill], [sill + width, self.height]].map(|z| panel(opening, z)));
        }
        blocks
    }

    /// A pillar or a cupboard on the floor, with a lane all round it.
    fn furniture(&self, draw: &mut Draw, cell: Cell) -> Body {
        let lane = 2.0 * (self.berth + PASSAGE_SPARE);
        let width = draw.between(0.1, (self.pitch - self.thickness - 2.0 * lane).min(0.9));
        let (shape, height) = if draw.chance(0.5) {
            let radius = rounded(width / 2.0);
            (Shape::Cylinder { radius, height: self.height }, self.height)
        } else {
            let height = draw.between(0.7, 2.0);
            (Shape::Box { size: Vector::new(width, width, height) }, height)
        };
        Body::fixed(shape, self.spot(draw, cell, lane + width / 2.0).xy().push(height / 2.0))
    }
}

/// The ends of `way`, and for half of the draws a cell between them.
fn stops(draw: &mut Draw, way: &[Cell]) -> Vec<Cell> {
    let last = way.len() - 1;
    let between = (last > 1 && draw.chance(0.5)).then(|| draw.count(1, last - 1));
    [Some(0), between, Some(last)].into_iter().flatten().map(|step| way[step]).collect()
}

/// `way`, but that it may go straight on through a wall to a later cell.
fn with_shortcuts(draw: &mut Draw, way: &[Cell]) -> Vec<Cell> {
    let (mut cells, mut step) = (Vec::new(), 0);
    while let Some(&cell) = way.get(step) {
        cells.push(cell);
        let beyond_wall = (step + 2..way.len()).find(|&later| are_neighbours(cell, way[later]));
        step = beyond_wall.filter(|_| draw.chance(0.5)).unwrap_or(step + 1);
    }
    cells
}
