//! A random hall: rooms in a row, whose walls reach from the floor to the ceiling and have doors.

use nalgebra::Vector2;
use sidestep_control::Vector;

use crate::draw::{Draw, list, rounded};
use crate::problem::Problem;
use crate::shortest::{Wall, shortest_way};

/// A door's width, in m.
const DOOR: f64 = 0.8;
/// The least wall beside a door, in m.
const JAMB: f64 = 0.1;
/// The goal is due after this many times the shortest way's time at the set speed,
const TIME_FACTOR: f64 = 1.5;
/// and this much more, in s.
const TIME_EXTRA: f64 = 3.0;

/// Where a door begins, in a wall that runs between two coordinates. In m.
fn door(draw: &mut Draw, [from, to]: [f64; 2]) -> f64 {
    draw.between(from + JAMB, to - JAMB - DOOR)
}

/// The pieces of a wall along `axis`, between its `doors`, which are in rising order. It stands at
/// `across` on the other axis. All are in m.
fn pieces(draw: &mut Draw, axis: usize, across: f64, span: [f64; 2], doors: &[f64]) -> Vec<Wall> {
    let half = draw.one_of([0.025, 0.05, 0.1]);
    let point = |along, across| Vector2::ith(axis, along) + Vector2::ith(1 - axis, across);
    let starts = [span[0]].into_iter().chain(doors.iter().map(|door| door + DOOR));
    let piece =
        |(from, to)| Wall { min: point(from, across - half), max: point(to, across + half) };
    starts.zip(doors.iter().copied().chain([span[1]])).map(piece).collect()
}

/// The walls of a hall that is `width` wide, and its length. In m.
fn walls(draw: &mut Draw, width: f64) -> (Vec<Wall>, f64) {
    let (mut walls, mut x, mut doors_behind) = (Vec::new(), 0.0, Vec::new());
    for _ in 0..draw.count(2, 5) {
        let room = [x, x + draw.between(1.5, 3.5)];
        x = room[1];
        let spans = if draw.chance(0.25) {
            vec![[0.0, width / 2.0], [width / 2.0, width]]
        } else {
            vec![[0.0, width]]
        };
        let doors: Vec<_> = spans.into_iter().map(|span| door(draw, span)).collect();
        walls.extend(pieces(draw, 1, x, [0.0, width], &doors));

        // A wall along an inner room. It neither stands in a door nor narrows its own.
        let y = draw.between(1.0, width - 1.0);
        let is_clear = |door: &f64| (door + DOOR / 2.0 - y).abs() > DOOR / 2.0 + JAMB;
        let fits = !doors_behind.is_empty() && doors.iter().chain(&doors_behind).all(is_clear);
        if fits && draw.chance(0.5) {
            let door = door(draw, room);
            walls.extend(pieces(draw, 0, y, room, &[door]));
        }
        doors_behind = doors;
    }
    (walls, rounded(x + draw.between(1.5, 3.5)))
}

/// The vehicle hovers in the first room, and its goal is in the last.
pub fn draw(seed: u64) -> Problem {
    let mut draw = Draw::new(seed);
    let vehicle = draw.one_of(["cf21", "cf21_plus", "cf21_thrust_upgrade", "cf21_brushless"]);
    let (speed, distance) = (draw.between(0.3, 1.5), draw.between(0.1, 0.2));
    let (width, height) = (draw.between(4.0, 10.0), draw.between(2.0, 3.0));
    let (walls, length) = walls(&mut draw, width);
    let [start, goal] = [0.7, rounded(length - 0.7)]
        .map(|x| Vector::new(x, draw.between(0.5, width - 0.5), draw.between(0.7, 1.5)));

    let floor = Vector2::new(length, width);
    let level = shortest_way(&walls, floor, distance, start.xy(), goal.xy());
    let shortest = level.expect("every wall has a door").hypot(goal.z - start.z);
    let mut yaml = format!(
        "# The shortest way is {shortest:.2} m long.\nvehicle: {vehicle}\nstart: {}\n\
         path: {{type: setpoints, points: [{}], speed: {speed}}}\n\
         safety: {{distance: {distance}, fence: {{min: [0, 0, 0], max: {}}}}}\nobstacles:\n",
        list(&start),
        list(&goal),
        list(&floor.push(height)),
    );
    yaml.extend(walls.iter().map(|Wall { min, max }| {
        // The middle of two values with three decimals has four.
        let center = ((min + max).push(height)).map(|twice| rounded(twice) / 2.0);
        let size = (max - min).push(height).map(rounded);
        format!("  - {{type: box, center: {}, size: {}}}\n", list(&center), list(&size))
    }));
    Problem::random("hall", seed, &yaml, TIME_FACTOR * shortest / speed + TIME_EXTRA)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_way_through_a_hall_is_narrower_or_wider_than_a_door() {
        for seed in 0..20 {
            let (walls, length) = walls(&mut Draw::new(seed), 6.0);
            let (from, to) = (Vector2::new(0.7, 3.0), Vector2::new(length - 0.7, 3.0));
            let way =
                |distance| shortest_way(&walls, Vector2::new(length, 6.0), distance, from, to);
            assert!(way(0.39).is_some() && way(0.42).is_none(), "seed {seed}");
        }
    }
}
