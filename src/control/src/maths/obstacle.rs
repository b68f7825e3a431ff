//! What the safety filter needs to know of an obstacle.

use super::{Length, Real, Vector};

/// A solid ball, in the world frame. A point has radius zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ball {
    /// In m.
    pub center: Vector,
    /// In m.
    pub radius: Real,
}

impl Ball {
    /// The distance from `point` to the surface, in m; negative inside.
    #[inline]
    pub fn distance(&self, point: &Vector) -> Real {
        (point - self.center).length() - self.radius
    }
}

/// A rigid obstacle at one instant, covered by balls of one radius.
pub trait Obstacle {
    /// In m/s, in the world frame.
    fn velocity(&self) -> Vector;

    /// The covering ball whose centre is nearest to `point`, or `None` if its surface is farther
    /// than `within` (m). Inside a solid box or cylinder that centre is `point` itself.
    fn nearest(&self, point: &Vector, within: Real) -> Option<Ball>;

    /// Whether it stands for several solids, faces or points, which may close in on the vehicle at once.
    #[doc(hidden)]
    fn has_corners(&self) -> bool {
        false
    }
}
