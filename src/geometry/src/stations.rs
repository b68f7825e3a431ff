//! A path cut into cells of equal length, to measure how much of it is flown, or blocked by
//! obstacles.

use sidestep_control::{Obstacle, Vector};

use crate::Body;

/// The length of a cell, in m, unless that makes more than [`COUNT_MAX`].
const CELL: f64 = 0.02;
const COUNT_MAX: usize = 50_000;

/// A flight is incomplete where obstacles close more than this share of its path.
pub const CLOSED_SHARE_MAX: f64 = 0.5;

/// The middles of a line's cells, or separate goals.
#[derive(Clone, Debug)]
pub struct Stations {
    /// In m.
    pub points: Vec<Vector>,
    /// The length of a cell, in m; zero for separate goals.
    pub cell: f64,
}

impl Stations {
    /// The stations of the polyline through `corners` (m). For a path that moves, pass the `count`
    /// that it first had.
    pub fn along(corners: &[Vector], count: Option<usize>) -> Self {
        let Some(&end) = corners.last() else { return Self { points: Vec::new(), cell: 0.0 } };
        let chords = || corners.windows(2).map(|ends| (ends, (ends[1] - ends[0]).norm()));
        let length: f64 = chords().map(|(_, length)| length).sum();
        let count = count.unwrap_or(((length / CELL).ceil() as usize).clamp(1, COUNT_MAX));
        let cell = length / count as f64;
        let (mut points, mut ahead) = (Vec::with_capacity(count), cell / 2.0);
        for (ends, length) in chords() {
            while ahead < length && points.len() < count {
                points.push(ends[0].lerp(&ends[1], ahead / length));
                ahead += cell;
            }
            ahead -= length;
        }
        points.resize(count, end);
        Self { points, cell }
    }

    /// For each station, whether one of `bodies`, where it starts, is within `distance` (m) of it.
    pub fn obstructed<'a>(
        &self,
        bodies: impl Iterator<Item = &'a Body> + Clone,
        distance: f64,
    ) -> impl Iterator<Item = bool> {
        let is_near = move |body: &Body, point| body.after(0.0).nearest(point, distance).is_some();
        self.points.iter().map(move |point| bodies.clone().any(|body| is_near(body, point)))
    }
}
