//! The shortest way among upright walls, by a visibility graph that owes nothing to the pilot.

use std::f64::consts::FRAC_PI_2;

use nalgebra::Vector2;

type Point = Vector2<f64>;

/// The quarter circle round a wall's corner is cut into so many chords.
const CHORDS: u32 = 4;

/// A wall from above, in m.
pub struct Wall {
    pub min: Point,
    pub max: Point,
}

impl Wall {
    /// Anticlockwise, from the one that faces +x and +y.
    fn corners(&self) -> [Point; 4] {
        let Self { min, max } = *self;
        [max, Point::new(min.x, max.y), min, Point::new(max.x, min.y)]
    }

    /// From the segment between two points, in m.
    fn distance(&self, from: Point, to: Point) -> f64 {
        let (along, corners) = (to - from, self.corners());
        let sides = corners.map(|corner| along.perp(&(corner - from)));
        let straddles =
            sides.iter().any(|side| *side >= 0.0) && sides.iter().any(|side| *side <= 0.0);
        if straddles && from.inf(&to) <= self.max && from.sup(&to) >= self.min {
            return 0.0;
        }
        let of_ends = [from, to].map(|end| (end - end.sup(&self.min).inf(&self.max)).norm());
        let of_corners = corners.map(|corner| {
            let share = (corner - from).dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE);
            (from + along * share.clamp(0.0, 1.0) - corner).norm()
        });
        of_ends.into_iter().chain(of_corners).fold(f64::INFINITY, f64::min)
    }
}

/// The length of the shortest way that keeps `distance` from the walls, on a floor that reaches from
/// the origin to `floor`. All are in m. The chords make it a little too short, never too long.
pub fn shortest_way(
    walls: &[Wall],
    floor: Point,
    distance: f64,
    from: Point,
    to: Point,
) -> Option<f64> {
    let turn = FRAC_PI_2 / f64::from(CHORDS);
    let chord_distance = distance * (turn / 2.0).cos() - 1e-9;
    let sees = |a, b| walls.iter().all(|wall| wall.distance(a, b) >= chord_distance);
    let arcs = walls.iter().flat_map(|wall| wall.corners().into_iter().zip(0..));
    let nodes = arcs.flat_map(|(corner, quarter)| {
        let angles = (0..=CHORDS).map(move |step| turn * f64::from(quarter * CHORDS + step));
        angles.map(move |angle| corner + Point::new(angle.cos(), angle.sin()) * distance)
    });
    let nodes = nodes.filter(|node| *node >= Point::zeros() && *node <= floor).chain([to]);

    // Dijkstra's algorithm. Each open node has the length of the best way to it so far.
    let mut open: Vec<_> = nodes.map(|node| (node, f64::INFINITY)).chain([(from, 0.0)]).collect();
    loop {
        let nearest = (0..open.len()).min_by(|&a, &b| open[a].1.total_cmp(&open[b].1))?;
        let (here, length) = open.swap_remove(nearest);
        if here == to || length.is_infinite() {
            return length.is_finite().then_some(length);
        }
        for (node, best) in &mut open {
            let through_here = length + (*node - here).norm();
            if through_here < *best && sees(here, *node) {
                *best = through_here;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_way_round_a_walls_end_is_two_tangents_two_arcs_and_its_thickness() {
        let walls = [Wall { min: Point::new(3.0, 0.0), max: Point::new(3.2, 4.0) }];
        let (from, to) = (Point::new(0.0, 1.0), Point::new(6.2, 1.0));
        let way = |width| shortest_way(&walls, Point::new(7.0, width), 0.3, from, to);
        let to_corner = 3.0_f64.hypot(3.0);
        let tangent = (to_corner.powi(2) - 0.09).sqrt();
        let arc = 0.3 * (FRAC_PI_2 / 2.0 + (0.3 / to_corner).asin());
        let exact = 2.0 * (tangent + arc) + 0.2;
        assert!((exact - 0.01..=exact).contains(&way(5.0).unwrap()), "{:?}, {exact}", way(5.0));
        assert_eq!(way(4.2), None);
    }
}
