//! The route planner's time in a maze of rooms, and in one with ten times the floor area.

use rand::Rng;
use rand::seq::SliceRandom;
use sidestep_control::Vector;
use sidestep_geometry::{Body, Shape, gathered};
use sidestep_pilot::{Fence, Reach, RoutePlanner, Settings};

use crate::fallible::Fallible;
use crate::measure::cost;
use crate::scene;

/// The rooms along x and along y: 100 m² and 1,000 m².
const SIZES: [[usize; 2]; 2] = [[4, 4], [16, 10]];
// In m.
const ROOM: f64 = 2.5;
const HEIGHT: f64 = 2.5;
const THICKNESS: f64 = 0.1;
const DOOR: f64 = 0.8;
/// In m/s.
const SPEED: f64 = 1.0;
const REPEATS: usize = 5;
const TIMED_OUT: &str = "Timed out";

/// The start and the goal are in opposite corners. The origin is in the middle, since the pilot
/// flies no farther than 32 m from it.
struct Maze {
    settings: Settings,
    walls: Vec<Body>,
    start: Vector,
    goal: Vector,
    is_walled_off: bool,
}

/// What one search found, and what it cost.
struct Search {
    /// The planner's answer, in words.
    answer: String,
    /// In ms.
    time: f64,
    /// The most heap that was in use at once, in MB.
    heap: f64,
}

impl Maze {
    /// The doors are a random spanning tree of the rooms, by Kruskal's algorithm. The goal's room
    /// is a leaf of it, so that all the others can still be reached when it is walled off.
    fn new([columns, rows]: [usize; 2], is_walled_off: bool) -> Self {
        let (mut random, last) = (scene::random(), columns * rows - 1);
        let half = Vector::new(columns as f64, rows as f64, 0.0) * ROOM / 2.0;
        // Each wall is a room, and the axis along which it has a neighbour before it.
        let sides = (0..=last).flat_map(|room| [(room, 0), (room, 1)]);
        let mut sides =
            Vec::from_iter(sides.filter(|&(room, axis)| [room / rows, room % rows][axis] > 0));
        sides.shuffle(&mut random);
        let (mut groups, mut walls) = (Vec::from_iter(0..=last), Vec::new());
        for (room, axis) in sides {
            let (own, other) = (groups[room], groups[room - [rows, 1][axis]]);
            let has_door = if room == last { axis == 0 && !is_walled_off } else { own != other };
            let door = random.random_range(0.2..ROOM - DOOR - 0.2);
            let corner = Vector::new((room / rows) as f64, (room % rows) as f64, 0.0) * ROOM - half;
            if has_door {
                groups.iter_mut().filter(|group| **group == own).for_each(|group| *group = other);
                walls.extend(
                    [[0.0, door], [door + DOOR, ROOM]].map(|span| wall(corner, axis, span)),
                );
            } else {
                walls.push(wall(corner, axis, [0.0, ROOM]));
            }
        }
        let mut settings = Settings::default();
        settings.fence = Some(Fence { min: -half, max: half.xy().push(HEIGHT) });
        let [start, goal] =
            [-1.0, 1.0].map(|side| (half.xy().add_scalar(-ROOM / 2.0) * side).push(1.0));
        Self { settings, walls: gathered(&walls), start, goal, is_walled_off }
    }

    /// Searches the maze with a new planner. Fails if the answer is wrong.
    fn search(&self) -> Fallible<Search> {
        let (start, mut reach) = (self.start, Reach::TimedOut);
        let cost = cost(|| {
            reach = RoutePlanner::new().reach(&self.settings, &self.walls, start, self.goal, SPEED);
        });
        let answer = match (reach, self.is_walled_off) {
            (Reach::Way { points }, false) => {
                let length: f64 = points.windows(2).map(|leg| (leg[1] - leg[0]).norm()).sum();
                format!("A way of {length:.1} m")
            }
            (Reach::NoWay, true) => "No way".to_owned(),
            (Reach::TimedOut, _) => TIMED_OUT.to_owned(),
            (Reach::Way { .. }, true) => return Err("a way was found through a wall".into()),
            (Reach::NoWay, false) => return Err("the way through the doors was denied".into()),
        };
        Ok(Search { answer, time: 1e3 * cost.seconds, heap: cost.peak as f64 / 1e6 })
    }
}

/// A wall whose normal is along `axis`. It spans `[from, to]` (m) from a room's `corner` along the
/// other level axis.
fn wall(corner: Vector, axis: usize, [from, to]: [f64; 2]) -> Body {
    let size =
        Vector::ith(axis, THICKNESS) + Vector::ith(1 - axis, to - from) + Vector::z() * HEIGHT;
    let middle = Vector::ith(1 - axis, (from + to) / 2.0) + Vector::z() * HEIGHT / 2.0;
    Body::fixed(Shape::Box { size }, corner + middle)
}

pub fn run() -> Fallible {
    println!("| Goal | Floor, m² | Answer | Time, ms | Against the smaller | Heap, MB |");
    println!("| --- | --- | --- | --- | --- | --- |");
    let mut has_timed_out = false;
    for (goal, is_walled_off) in [("Reachable", false), ("Walled off", true)] {
        let mazes = SIZES.map(|size| Maze::new(size, is_walled_off));
        // The sizes take turns, so that a slow spell of the machine falls on both.
        let mut best = [mazes[0].search()?, mazes[1].search()?];
        for size in (1..REPEATS).flat_map(|_| [0, 1]) {
            best[size].time = best[size].time.min(mazes[size].search()?.time);
        }
        let [smaller, _] = &best;
        for ([columns, rows], Search { answer, time, heap }) in SIZES.iter().zip(&best) {
            let (area, ratio) = ((columns * rows) as f64 * ROOM * ROOM, time / smaller.time);
            println!("| {goal} | {area:.0} | {answer} | {time:.1} | {ratio:.1} | {heap:.1} |");
            has_timed_out |= answer == TIMED_OUT;
        }
    }
    if has_timed_out { Err("a search ran out of time".into()) } else { Ok(()) }
}
