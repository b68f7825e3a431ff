//! An obstacle in the world: a shape, where it is, and how it moves.

use sidestep_control::{Ball, Obstacle, Sharpness, SmoothSum, Vector, VectorJet};

use super::Shape;

/// The instant at which a [`Body`] is at its `position`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Epoch {
    /// The start of the `follow` phase.
    PathStart,
    /// This time on the receiving vehicle's clock, in s.
    VehicleTime(f64),
}

/// A shape that moves at a constant velocity and does not turn.
#[derive(Clone, Debug, PartialEq)]
pub struct Body {
    /// Its form.
    pub shape: Shape,
    /// The shape's origin at `epoch`, in m, in the world frame.
    pub position: Vector,
    /// In m/s, in the world frame.
    pub velocity: Vector,
    /// When it is at `position`.
    pub epoch: Epoch,
}

impl Body {
    /// A body that stays at `position` (m).
    pub fn fixed(shape: Shape, position: Vector) -> Self {
        Self { shape, position, velocity: Vector::zeros(), epoch: Epoch::PathStart }
    }

    /// The body `elapsed` seconds after its epoch.
    #[inline]
    pub fn after(&self, elapsed: f64) -> Placed<'_> {
        let position = self.position + self.velocity * elapsed;
        Placed { shape: &self.shape, position, velocity: self.velocity }
    }
}

/// A [`Body`] at one instant. No query allocates or panics.
#[derive(Clone, Copy, Debug)]
pub struct Placed<'a> {
    /// Its form.
    pub shape: &'a Shape,
    /// The shape's origin, in m, in the world frame.
    pub position: Vector,
    /// In m/s, in the world frame.
    pub velocity: Vector,
}

impl Placed<'_> {
    /// From `point` to the true surface, or to the nearest point of a cloud before thinning, in m.
    /// Negative inside a solid, and infinite for an empty cloud.
    pub fn distance(&self, point: &Vector) -> f64 {
        self.shape.distance(&(point - self.position))
    }

    /// The distance (m) to [`Obstacle::nearest`], if that is `within` (m). Among many solids it may
    /// be up to 2 % less, which is much quicker to find beside a fine mesh.
    #[doc(hidden)]
    #[inline]
    pub fn clearance(&self, point: &Vector, within: f64) -> Option<f64> {
        match self.shape {
            Shape::Cloud(cloud) if !cloud.is_points() => {
                cloud.clearance(&(point - self.position), within)
            }
            _ => self.nearest(point, within).map(|ball| ball.distance(point)),
        }
    }

    /// This body's share of the published law's sum, for a vehicle that moves along `position`
    /// (m, world frame). Only a cloud of points has a share: see [`Shape::sample`].
    pub fn smooth_sum(&self, position: VectorJet<5>, sharpness: Sharpness) -> Option<SmoothSum> {
        let Shape::Cloud(cloud) = self.shape else { return None };
        let origin = VectorJet::from_derivatives([self.position, self.velocity]).resize();
        cloud.smooth_sum(position - origin, sharpness)
    }
}

impl Obstacle for Placed<'_> {
    #[inline]
    fn velocity(&self) -> Vector {
        self.velocity
    }

    #[inline]
    fn nearest(&self, point: &Vector, within: f64) -> Option<Ball> {
        let local = point - self.position;
        let ball = self.shape.nearest(&local, within)?;
        // Inside a solid the centre must be `point` to the last bit, which adding would not give.
        let center = if ball.center == local { *point } else { ball.center + self.position };
        Some(Ball { center, ..ball })
    }

    fn has_corners(&self) -> bool {
        matches!(self.shape, Shape::Cloud(cloud) if cloud.lone_solid().is_none())
    }
}
