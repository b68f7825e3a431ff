//! A chain of points that leads round obstacles, and the pursuit of it.

use sidestep_control::Vector;

/// The most points of a route. The search keeps the start of a longer one.
pub(super) const MOST_POINTS: usize = 1024;

pub(super) struct Route {
    /// From the end to the start, so that the part that is flown comes off the top.
    points: Vec<Vector>,
}

impl Route {
    pub fn new() -> Self {
        Self { points: Vec::with_capacity(MOST_POINTS) }
    }

    /// Replaces the route by `points`, which run from its end to its start.
    pub fn set(&mut self, points: impl Iterator<Item = Vector> + Clone) {
        let excess = points.clone().count().saturating_sub(MOST_POINTS);
        self.points.clear();
        self.points.extend(points.skip(excess));
    }

    pub fn end(&self) -> Vector {
        self.points.first().copied().unwrap_or_default()
    }

    /// Drops what lies behind the place that is nearest to `point`, among those within `reach` (m)
    /// along the route.
    pub fn pass(&mut self, point: &Vector, reach: f64) {
        let (mut travelled, mut best) = (0.0, None::<(f64, usize, Vector)>);
        for (index, pair) in self.points.windows(2).enumerate().rev() {
            let (from, chord) = (pair[1], pair[0] - pair[1]);
            let share = (point - from).dot(&chord) / (chord.norm_squared() + 1e-12);
            let foot = from + chord * share.clamp(0.0, 1.0);
            let distance = (foot - point).norm_squared();
            if best.is_none_or(|(least, ..)| distance <= least) {
                best = Some((distance, index + 1, foot));
            }
            travelled += chord.norm();
            if travelled > reach {
                break;
            }
        }
        if let Some((_, index, foot)) = best {
            self.points.truncate(index);
            self.points.push(foot);
        }
    }

    /// In m.
    pub fn length(&self) -> f64 {
        self.points.windows(2).map(|pair| (pair[0] - pair[1]).norm()).sum()
    }

    /// The point at `along` (m) from the start, or the end.
    pub fn point(&self, mut along: f64) -> Vector {
        for pair in self.points.windows(2).rev() {
            let length = (pair[0] - pair[1]).norm();
            if along < length {
                return pair[1].lerp(&pair[0], along / length);
            }
            along -= length;
        }
        self.end()
    }
}
