//! Decodes `sensor_msgs/LaserScan`.

use crate::{DecodeError, Rays};

/// The members of a `sensor_msgs/LaserScan`, under their names there.
#[derive(Clone, Copy, Debug)]
pub struct LaserScan<'a> {
    /// The first ray's angle about z from x, in rad.
    pub angle_min: f32,
    /// From one ray to the next, in rad.
    pub angle_increment: f32,
    /// Shorter readings are not valid, in m.
    pub range_min: f32,
    /// A longer reading, +∞ included, says that the ray is clear this far (REP 117), in m.
    pub range_max: f32,
    /// In m.
    pub ranges: &'a [f32],
}

impl LaserScan<'_> {
    /// The valid rays. With no usable `range_max`, every finite reading is a hit.
    pub fn decode(&self) -> Result<Rays, DecodeError> {
        if !(self.angle_min.is_finite() && self.angle_increment.is_finite()) {
            return Err(DecodeError::NotFinite("angle_min or angle_increment"));
        }
        let limited = self.range_max.is_finite() && self.range_max > self.range_min.max(0.0);
        let mut rays = Rays::default();
        for (index, &range) in self.ranges.iter().enumerate() {
            let angle = f64::from(self.angle_min) + index as f64 * f64::from(self.angle_increment);
            let (sin, cos) = angle.sin_cos();
            let end = |length: f32| [length * cos as f32, length * sin as f32, 0.0];
            if limited && range > self.range_max {
                rays.misses.push(end(self.range_max));
            } else if range.is_finite() && range > 0.0 && range >= self.range_min.max(0.0) {
                rays.hits.push(end(range));
            }
        }
        Ok(rays)
    }
}
