//! The space inside a fence that can be reached from a point, by a flood fill.
//!
//! Each column of the grid is one word, with a bit for each level, so the fill costs little more
//! than one of the floor alone.

use std::collections::VecDeque;
use std::ops::Range;

use sidestep_control::Vector;
use sidestep_geometry::{Body, Shape};
use sidestep_pilot::Fence;

use crate::checkpoints::CELL;

type Column = u128;

pub struct Fill {
    /// The first point of the grid, in m.
    origin: Vector,
    /// Between points, in m. Levels are farther apart under a fence that is over 3.2 m high.
    step: Vector,
    counts: [usize; 3],
    reached: Vec<Column>,
}

impl Fill {
    /// Through the points that are `room` from the `fixed` bodies, and `edge` inside the fence and
    /// above the floor. A `start` that is lower than those rises to them. All are in m.
    pub fn new(fence: &Fence, edge: f64, fixed: &[&Body], room: f64, start: &Vector) -> Self {
        let origin = fence.min.xy().push(fence.min.z.max(0.0)).add_scalar(edge);
        let size = fence.max.add_scalar(-edge) - origin;
        let step = Vector::new(CELL, CELL, CELL.max(size.z / f64::from(Column::BITS - 1)));
        let counts = [0, 1, 2].map(|axis| (size[axis] / step[axis] + 1.0) as usize);
        let mut fill = Self { origin, step, counts, reached: vec![0; counts[0] * counts[1]] };

        let mut free = vec![mask(0..counts[2]); fill.reached.len()];
        fixed.iter().for_each(|body| fill.carve(&mut free, body, room));
        let seeds = fill.near(&start.xy().push(start.z.max(origin.z)), CELL).collect();
        fill.flood(&free, seeds);
        fill
    }

    /// Whether a point that was reached lies `within` (m) of `point`.
    pub fn comes_near(&self, point: &Vector, within: f64) -> bool {
        self.near(point, within).any(|(column, levels)| self.reached[column] & levels != 0)
    }

    /// The indices along `axis` of the points that are within `reach` of `middle`, in m.
    fn span(&self, axis: usize, middle: f64, reach: f64) -> Range<usize> {
        let index = |value: f64| (value - self.origin[axis]) / self.step[axis];
        let end = (index(middle + reach) + 1.0) as usize;
        index(middle - reach).ceil() as usize..end.min(self.counts[axis])
    }

    /// The columns within `reach` of `middle` along x and y, each with its point at that height.
    fn columns(&self, middle: Vector, reach: Vector) -> impl Iterator<Item = (usize, Vector)> {
        self.span(0, middle.x, reach.x).flat_map(move |x| {
            self.span(1, middle.y, reach.y).map(move |y| {
                let point = self.origin + Vector::new(x as f64, y as f64, 0.0) * CELL;
                (x * self.counts[1] + y, point.xy().push(middle.z))
            })
        })
    }

    /// The grid's points in a ball, column by column.
    fn near(&self, center: &Vector, radius: f64) -> impl Iterator<Item = (usize, Column)> {
        self.columns(*center, Vector::repeat(radius)).filter_map(move |(column, point)| {
            let square = radius.powi(2) - (point - center).norm_squared();
            (square >= 0.0).then(|| (column, mask(self.span(2, center.z, square.sqrt()))))
        })
    }

    /// Takes the points within `room` (m) of `body` out of `free`.
    fn carve(&self, free: &mut [Column], body: &Body, room: f64) {
        let (placed, middle) = (body.after(0.0), body.position);
        let half = match body.shape {
            Shape::Box { size } => size / 2.0,
            Shape::Cylinder { radius, height } => Vector::new(radius, radius, height / 2.0),
            Shape::Sphere { radius } => {
                return self
                    .near(&middle, radius + room)
                    .for_each(|(at, levels)| free[at] &= !levels);
            }
            Shape::Cloud(_) => unreachable!("the campaign draws upright solids"),
        };
        for (column, point) in self.columns(middle, half.add_scalar(room)) {
            let aside = placed.distance(&point).max(0.0);
            if aside < room {
                let reach = half.z + (room.powi(2) - aside.powi(2)).sqrt();
                free[column] &= !mask(self.span(2, middle.z, reach));
            }
        }
    }

    /// Breadth first. Each of `open` is a column, and the levels at which it is entered.
    fn flood(&mut self, free: &[Column], mut open: VecDeque<(usize, Column)>) {
        let [columns, rows, _] = self.counts;
        while let Some((column, entered)) = open.pop_front() {
            let entered = entered & free[column] & !self.reached[column];
            if entered == 0 {
                continue;
            }
            let levels = runs_of(free[column], entered);
            self.reached[column] |= levels;
            let (x, y) = (column / rows, column % rows);
            let neighbours = [
                (x > 0).then(|| column - rows),
                (x + 1 < columns).then_some(column + rows),
                (y > 0).then(|| column - 1),
                (y + 1 < rows).then_some(column + 1),
            ];
            let is_new = |next: &usize| levels & free[*next] & !self.reached[*next] != 0;
            open.extend(neighbours.into_iter().flatten().filter(is_new).map(|next| (next, levels)));
        }
    }
}

fn mask(levels: Range<usize>) -> Column {
    let below = |level: usize| Column::MAX.checked_shl(level as u32).map_or(Column::MAX, |up| !up);
    below(levels.end) & !below(levels.start)
}

/// The runs of ones in `free` that hold one of the `seeds`, which are all free.
fn runs_of(free: Column, seeds: Column) -> Column {
    // The carry of the sum runs from a seed to the top of its run.
    let upwards = |free: Column, seeds: Column| ((free.wrapping_add(seeds) ^ free) & free) | seeds;
    upwards(free, seeds) | upwards(free.reverse_bits(), seeds.reverse_bits()).reverse_bits()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seed_fills_its_own_run_and_no_other() {
        assert_eq!(runs_of(0b1110_1111_0110, 0b0000_0101_0000), 0b0000_1111_0000);
        assert_eq!(runs_of(Column::MAX, 1 << 64), Column::MAX);
        assert_eq!((mask(2..5), mask(0..128)), (0b11100, Column::MAX));
    }
}
