//! Decodes `sensor_msgs/LaserScan`.

use std::f32::consts::FRAC_PI_2;

use crate::{DecodeError, Rays};

/// A ray needs a length to have a direction, even where `range_min` is 0. In m.
const SHORTEST_RAY: f32 = 0.001;

/// The members of a `sensor_msgs/LaserScan`, under their names there.
#[derive(Clone, Copy, Debug)]
pub struct LaserScan<'a> {
    /// The first ray's angle about z from x, in rad.
    pub angle_min: f32,
    /// From one ray to the next, in rad.
    pub angle_increment: f32,
    /// Shorter readings are not valid, but −∞ says that something is nearer (REP 117), in m.
    pub range_min: f32,
    /// A longer reading, +∞ included, says that the ray is clear this far (REP 117), in m.
    pub range_max: f32,
    /// In m.
    pub ranges: &'a [f32],
}

impl LaserScan<'_> {
    /// The valid rays, or an error if there is none. With no usable `range_max`, every finite
    /// reading is a hit.
    pub fn decode(&self) -> Result<Rays, DecodeError> {
        if !(self.angle_min.is_finite() && self.angle_increment.is_finite()) {
            return Err(DecodeError::NotFinite("angle_min or angle_increment"));
        }
        let least = if self.range_min.is_finite() { self.range_min.max(0.0) } else { 0.0 };
        let limited = self.range_max.is_finite() && self.range_max > least;
        let (mut rays, mut out_of_range) = (Rays::default(), false);
        for (index, &range) in self.ranges.iter().enumerate() {
            let angle = f64::from(self.angle_min) + index as f64 * f64::from(self.angle_increment);
            let (sin, cos) = angle.sin_cos();
            let end = |length: f32| [length * cos as f32, length * sin as f32, 0.0];
            if range == f32::NEG_INFINITY {
                rays.too_close.push(end(least.max(SHORTEST_RAY)));
            } else if range == f32::INFINITY || limited && range > self.range_max {
                out_of_range = true;
                if limited && !self.is_multi_ranger() {
                    rays.misses.push(end(self.range_max));
                }
            } else if range > 0.0 && range >= least {
                rays.hits.push(end(range));
            }
        }
        let has_measured = !(rays.hits.is_empty() && rays.too_close.is_empty());
        match (has_measured, out_of_range) {
            (false, false) => Err(DecodeError::NoReading),
            (false, true) if self.is_multi_ranger() => Err(DecodeError::NothingInRange),
            _ => Ok(rays),
        }
    }

    /// Whether it has that deck's four rays, a quarter turn apart. The firmware reports every
    /// failed measurement as 32.767 m, be the cause open space, sunlight or a dark wall, and
    /// Crazyswarm2 turns that into +∞. So from this deck, a long reading says nothing.
    fn is_multi_ranger(&self) -> bool {
        self.ranges.len() == 4 && (self.angle_increment.abs() - FRAC_PI_2).abs() < 0.01
    }
}
