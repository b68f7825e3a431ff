//! Saves nearest-point queries. The vehicle's clearance gives a ball that is known to be empty, and
//! a query that stays inside that ball cannot find anything.

use std::ops::Range;

use sidestep_control::{Ball, Obstacle, Vector};

use crate::world::{Sighting, World};

/// A ball that no obstacle reaches into. The default is empty, and rules nothing out.
#[derive(Clone, Copy, Default)]
pub(crate) struct Vacancy {
    /// In m.
    pub center: Vector,
    /// In m.
    pub radius: f64,
}

impl Vacancy {
    /// Whether the ball of radius `within` (m) round `point` lies inside this one.
    fn holds(&self, point: &Vector, within: f64) -> bool {
        /// For rounding, in m.
        const SPARE: f64 = 1e-6;
        let room = self.radius - within - SPARE;
        room > 0.0 && (point - self.center).norm_squared() < room * room
    }
}

/// What the filter keeps away from: every [`World::threat`]. It is cheap to clone.
#[derive(Clone)]
pub(super) struct Threats<'a> {
    world: &'a World<'a>,
    vacancy: &'a Vacancy,
    indices: Range<usize>,
}

impl<'a> Threats<'a> {
    pub fn new(world: &'a World, vacancy: &'a Vacancy) -> Self {
        Self { world, vacancy, indices: 0..world.threat_count() }
    }
}

impl<'a> Iterator for Threats<'a> {
    type Item = Outside<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Outside<'a>> {
        loop {
            if let Some(sighting) = self.world.threat(self.indices.next()?) {
                return Some(Outside { sighting, vacancy: self.vacancy });
            }
        }
    }
}

/// An obstacle that lies outside a [`Vacancy`].
pub(super) struct Outside<'a> {
    sighting: Sighting<'a>,
    vacancy: &'a Vacancy,
}

impl Obstacle for Outside<'_> {
    fn velocity(&self) -> Vector {
        self.sighting.velocity()
    }

    #[inline(always)]
    fn nearest(&self, point: &Vector, within: f64) -> Option<Ball> {
        // What moves may be padded, and then reaches farther than its clearance says.
        if !self.sighting.transient && self.vacancy.holds(point, within) {
            return None;
        }
        self.sighting.nearest(point, within)
    }

    fn has_corners(&self) -> bool {
        self.sighting.has_corners()
    }
}

#[cfg(test)]
mod tests {
    use sidestep_geometry::{Body, Epoch, Shape};

    use super::*;

    #[test]
    fn it_changes_no_answer_for_a_fixed_or_a_tracked_body() {
        let fixed = Body::fixed(Shape::Sphere { radius: 0.1 }, Vector::x() * 0.6);
        let tracked = Body { epoch: Epoch::VehicleTime(0.0), ..fixed.clone() };
        let bodies = [fixed, tracked];
        let world = World::of(&bodies);
        let center = Vector::zeros();
        let vacancy = &Vacancy { center, radius: world.clearance(&center, 1.0).unwrap() };
        assert!(vacancy.holds(&(Vector::x() * 0.3), 0.19));
        for outside in Threats::new(&world, vacancy) {
            for (along, within) in (-80..80).flat_map(|along| (0..70).map(move |it| (along, it))) {
                let (point, within) =
                    (Vector::x() * f64::from(along) / 100.0, f64::from(within) / 100.0);
                let found = outside.nearest(&point, within);
                assert_eq!(found, outside.sighting.nearest(&point, within), "{along} {within}");
            }
        }
    }
}
