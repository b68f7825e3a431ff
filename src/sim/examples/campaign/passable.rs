//! Whether a course can be flown at all, from its geometry alone.

use std::collections::{BinaryHeap, HashSet};

use sidestep_control::Vector;
use sidestep_geometry::{Body, CLOSED_SHARE_MAX, CourseShape, Stations};
use sidestep_scenario::{Flight, Scenario};

use crate::checkpoints::{CELL, SPARE, along, goals};
use crate::fill::Fill;

/// No fixed obstacle of the campaign reaches this height, in m.
const SKY: f64 = 5.0;
/// A goal is lost if a moving obstacle covers it for this long after it is due, in s.
const WAIT: f64 = 5.0;
/// How near to a place on a path the vehicle must come, beyond its position's error. In m.
const NEAR: f64 = 0.1;

/// How far from an obstacle a place must be for the vehicle to be asked to go there, in m. No pilot
/// can use the room within the position's error.
pub fn berth(flight: &Flight) -> f64 {
    flight.settings.distance + flight.settings.positioning.error
}

/// Whether the start, every goal and enough of the path have room, and a way to each other. The rest
/// can then be gone round.
pub fn is_passable(scenario: &Scenario) -> bool {
    let flight @ Flight { course, start, settings, .. } = &scenario.flights[0];
    let room = berth(flight) + SPARE;
    let covers = |body: &Body, point: &Vector, time| body.after(time).distance(point) < room;
    let (fixed, moving): (Vec<_>, Vec<_>) =
        scenario.bodies().partition(|body| body.velocity == Vector::zeros());
    let is_free = |point: &Vector| !fixed.iter().any(|body| covers(body, point, 0.0));
    let edge = settings.positioning.error + SPARE;
    let fill = settings.fence.map(|fence| Fill::new(&fence, edge, &fixed, room, start));
    // Without a fence, whatever is not enclosed is joined by way of the sky.
    let is_joined = |point: &Vector| match &fill {
        Some(fill) => is_free(point) && fill.comes_near(point, 2.0 * CELL),
        None => reaches_the_sky(point, is_free),
    };
    let has_path = match &fill {
        Some(fill) => closed_share(flight, &fixed, fill) <= CLOSED_SHARE_MAX,
        None => {
            is_joined(start)
                && along(course).iter().any(|checkpoint| is_joined(&checkpoint.at(0.0)))
                && flight.closed_share(&scenario.fixed_bodies()) <= CLOSED_SHARE_MAX
        }
    };
    has_path
        && goals(course).into_iter().all(|(goal, due)| {
            let sits_on_it =
                |body: &&Body| [due, due + WAIT].iter().all(|&t| covers(body, &goal.at(t), t));
            is_joined(&goal.at(due)) && !moving.iter().any(sits_on_it)
        })
}

/// The share of a path that lies within the safety distance of a `fixed` body, or out of reach.
fn closed_share(flight: &Flight, fixed: &[&Body], fill: &Fill) -> f64 {
    let CourseShape::Curve(path) = &flight.course.shape else { return 0.0 };
    let stations = Stations::along(&path.outline(0.0), None);
    let obstructed = stations.obstructed(fixed.iter().copied(), flight.settings.distance);
    let near = NEAR + flight.settings.positioning.error;
    let closed = stations.points.iter().zip(obstructed);
    let closed = closed.filter(|(point, obstructed)| *obstructed || !fill.comes_near(point, near));
    closed.count() as f64 / stations.points.len() as f64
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
    use super::*;
    use crate::indoors::block;
    use crate::obstacles::line;

    const FENCE: &str = "safety.fence={min: [0, -1, 0], max: [6, 1, 2]}";
    const GOAL: &str = "{type: setpoints, points: [[0.5, 0, 1], [5.5, 0, 1]]}";
    const PATH: &str = "{type: waypoints, points: [[0.5, 0, 1], [5.5, 0, 1]]}";

    /// From the floor at x = 0.5 m, among boxes that are each given by two corners.
    fn passes(path: &str, boxes: &[[[f64; 3]; 2]], overrides: &[&str]) -> bool {
        let mut yaml = format!("start: [0.5, 0, 0]\npath: {path}\nobstacles:\n");
        yaml.extend(boxes.iter().map(|[min, max]| line(&block((*min).into(), (*max).into()))));
        let overrides: Vec<_> = overrides.iter().map(ToString::to_string).collect();
        is_passable(&Scenario::parse(&yaml, "test.yaml".as_ref(), &overrides).unwrap())
    }

    #[test]
    fn a_goal_in_a_closed_box_is_impassable_and_one_open_side_is_enough() {
        let wall = |axis: usize, side: usize| {
            let mut corners = [[5.2, -0.3, 0.7], [5.8, 0.3, 1.3]];
            corners[1 - side][axis] = corners[side][axis] + 0.01;
            corners
        };
        let walls: Vec<_> = (0..3).flat_map(|axis| [wall(axis, 0), wall(axis, 1)]).collect();
        for fence in [&[][..], &[FENCE]] {
            assert!(!passes(GOAL, &walls, fence));
            assert!(passes(GOAL, &walls[..5], fence));
            assert!(!passes(GOAL, &walls[..5], &[fence, &["safety.distance=0.25"]].concat()));
        }
    }

    #[test]
    fn a_fence_leaves_only_the_gaps_that_have_room() {
        let wall = |from, to, top| [[3.0, from, 0.0], [3.1, to, top]];
        assert!(passes(GOAL, &[wall(-1.0, 1.0, 2.0)], &[]));
        // A gap needs 0.18 m from a wall, and 0.08 m from the fence.
        for (spare, is_enough) in [(-0.02, false), (0.03, true)] {
            let door = [wall(-1.0, 0.2, 2.0), wall(0.56 + spare, 1.0, 2.0)];
            assert_eq!(passes(GOAL, &door, &[FENCE]), is_enough);
            assert_eq!(passes(GOAL, &[wall(-1.0, 0.74 - spare, 2.0)], &[FENCE]), is_enough);
            assert_eq!(passes(GOAL, &[wall(-1.0, 1.0, 1.74 - spare)], &[FENCE]), is_enough);
        }
    }

    #[test]
    fn a_stretch_that_cannot_be_reached_counts_as_closed() {
        let closet = |end: f64| {
            let across = |x: f64| [[x, -1.0, 0.0], [x + 0.05, 0.4, 2.0]];
            [across(1.5), across(end), [[1.5, 0.35, 0.0], [end, 0.4, 2.0]]]
        };
        assert!(passes(PATH, &closet(3.0), &[FENCE]));
        assert!(!passes(PATH, &closet(4.5), &[FENCE]));
        assert!(passes(PATH, &closet(4.5)[..2], &[]));
        assert!(passes(GOAL, &closet(4.5), &[FENCE]));
    }
}
