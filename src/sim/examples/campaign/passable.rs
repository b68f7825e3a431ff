//! Whether a course can be flown at all, from its geometry alone.

use std::collections::{BinaryHeap, HashSet};

use sidestep_control::Vector;
use sidestep_geometry::{Body, Course};

use crate::checkpoints::{SPARE, along, goals};

/// The step of the search, in m.
const CELL: f64 = 0.025;
/// No fixed obstacle of the campaign reaches this height, in m.
const SKY: f64 = 5.0;
/// A goal is lost if a moving obstacle covers it for this long after it is due, in s.
const WAIT: f64 = 5.0;

/// Whether the start, every goal and some of the path have room, and a way to each other. The rest
/// can then be gone round.
pub fn is_passable(course: &Course, start: &Vector, bodies: &[Body], distance: f64) -> bool {
    let room = distance + SPARE;
    let covers = |body: &Body, point: &Vector, time| body.after(time).distance(point) < room;
    let (fixed, moving): (Vec<_>, Vec<_>) =
        bodies.iter().partition(|body| body.velocity == Vector::zeros());
    let is_free = |point: &Vector| !fixed.iter().any(|body| covers(body, point, 0.0));
    reaches_the_sky(start, is_free)
        && along(course).iter().any(|checkpoint| reaches_the_sky(&checkpoint.at(0.0), is_free))
        && goals(course).into_iter().all(|(goal, due)| {
            let sits_on_it =
                |body: &&Body| [due, due + WAIT].iter().all(|&t| covers(body, &goal.at(t), t));
            reaches_the_sky(&goal.at(due), is_free) && !moving.iter().any(sits_on_it)
        })
}

/// A flood fill on a grid above the floor, highest cell first.
fn reaches_the_sky(from: &Vector, is_free: impl Fn(&Vector) -> bool) -> bool {
    // z comes first, so that the heap is ordered by it.
    let mut frontier = BinaryHeap::from([[0, 0, 0]]);
    let mut seen = HashSet::from([[0, 0, 0]]);
    while let Some(cell @ [z, x, y]) = frontier.pop() {
        let point = from + Vector::new(f64::from(x), f64::from(y), f64::from(z)) * CELL;
        if point.z > SKY {
            return true;
        }
        if point.z < 0.0 || !is_free(&point) {
            continue;
        }
        for (axis, step) in (0..3).flat_map(|axis| [(axis, 1), (axis, -1)]) {
            let mut next: [i32; 3] = cell;
            next[axis] += step;
            if seen.insert(next) {
                frontier.push(next);
            }
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use sidestep_geometry::{PathSpec, Shape};

    use super::*;

    #[test]
    fn a_goal_in_a_closed_box_is_impassable_and_one_open_side_is_enough() {
        let goal = Vector::new(0.0, 0.0, 1.0);
        let course = Course::new(
            &PathSpec::Setpoints { points: vec![Vector::new(2.0, 0.0, 1.0), goal], hold: 5.0 },
            0.3,
        )
        .unwrap();
        let wall = |axis, side: f64| {
            let size = Vector::repeat(0.6) - Vector::ith(axis, 0.59);
            Body::fixed(Shape::Box { size }, goal + Vector::ith(axis, 0.3 * side))
        };
        let walls: Vec<_> = (0..3).flat_map(|axis| [wall(axis, 1.0), wall(axis, -1.0)]).collect();
        let start = Vector::new(2.0, 0.0, 0.0);
        assert!(!is_passable(&course, &start, &walls, 0.1));
        assert!(is_passable(&course, &start, &walls[..5], 0.1));
        assert!(!is_passable(&course, &start, &walls[..5], 0.25));
    }
}
