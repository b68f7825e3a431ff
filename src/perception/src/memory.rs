//! What one range sensor has seen, in cubes of a fixed grid.
//!
//! The grid does not move, so seeing the same surface again changes nothing. Each source has a
//! memory of its own: a laser that passes over a table cannot erase what a camera saw of it.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sidestep_control::Vector;
use sidestep_geometry::{Body, Cloud, Shape};

use crate::range_image::RangeImage;
use crate::{Pose, Rays, Source};

/// A cube is forgotten once this many messages saw through it, with no hit in between. One is
/// not enough: thin things flicker.
const MISSES_TO_CLEAR: u8 = 3;

/// The most cubes that one source may occupy.
pub(crate) const VOXELS_MAX: usize = 1_000_000;

struct Voxel {
    seen: f64,
    misses: u8,
}

/// The memory had no room for all the points of a message.
pub(crate) struct Full;

pub(crate) struct Memory {
    source: Source,
    voxels: FxHashMap<[i32; 3], Voxel>,
    image: RangeImage,
    changed: bool,
}

/// `f64::floor` is a library call on a baseline x86-64 build. The offset makes the value positive.
#[inline]
fn index(coordinate: f64) -> i32 {
    const OFFSET: i64 = 1 << 31;
    ((coordinate + OFFSET as f64) as i64).wrapping_sub(OFFSET) as i32
}

fn center(key: &[i32; 3], edge: f64) -> Vector {
    Vector::from(key.map(|index| (f64::from(index) + 0.5) * edge))
}

impl Memory {
    pub fn new(source: Source) -> Self {
        Self { source, voxels: FxHashMap::default(), image: RangeImage::new(), changed: true }
    }

    /// Takes in the `rays` of a sensor at `pose` at `time` (s), with the vehicle at `vehicle` (m,
    /// world frame). Cubes are cleared and expire here only, so silence erases nothing.
    pub fn integrate(
        &mut self,
        time: f64,
        pose: &Pose,
        rays: &Rays,
        vehicle: &Vector,
    ) -> Result<(), Full> {
        let marked = self.mark(time, pose, &rays.hits, vehicle);
        self.image.draw(rays.hits.iter().chain(&rays.misses));
        let (edge, memory, before) = (self.source.voxel, self.source.memory, self.voxels.len());
        let to_sensor = pose.rotation.inverse().to_rotation_matrix();
        self.voxels.retain(|key, voxel| {
            if voxel.seen == time {
                return true;
            }
            // After the clock has jumped back, ages count from now.
            voxel.seen = voxel.seen.min(time);
            let local = to_sensor * (center(key, edge) - pose.translation.vector);
            voxel.misses += u8::from(self.image.sees_through(local.cast().into(), edge as f32));
            voxel.misses < MISSES_TO_CLEAR && time - voxel.seen <= memory
        });
        self.changed |= self.voxels.len() != before;
        marked
    }

    fn mark(
        &mut self,
        time: f64,
        pose: &Pose,
        hits: &[[f32; 3]],
        vehicle: &Vector,
    ) -> Result<(), Full> {
        let Source { range, voxel, own_radius, floor, .. } = self.source;
        let (rotation, origin) = (pose.rotation.to_rotation_matrix(), pose.translation.vector);
        let (per_metre, before) = (1.0 / voxel, self.voxels.len());
        let (mut last, mut result) = (None, Ok(()));
        for hit in hits {
            let ray = Vector::from(hit.map(f64::from));
            let point = rotation * ray + origin;
            let from_vehicle = (point - vehicle).norm_squared();
            let in_range = from_vehicle <= range * range || ray.norm_squared() <= range * range;
            if !in_range || point.z < floor || from_vehicle < own_radius * own_radius {
                continue;
            }
            let key = [point.x, point.y, point.z].map(|coordinate| index(coordinate * per_metre));
            // Neighbours in a message mostly share a cube.
            if last.replace(key) == Some(key) {
                continue;
            }
            if self.voxels.len() < VOXELS_MAX || self.voxels.contains_key(&key) {
                self.voxels.insert(key, Voxel { seen: time, misses: 0 });
            } else {
                result = Err(Full);
            }
        }
        self.changed |= self.voxels.len() != before;
        result
    }

    /// Balls that cover every remembered point, if they differ from those of the last call.
    pub fn take_change(&mut self) -> Option<Body> {
        std::mem::take(&mut self.changed).then(|| {
            let edge = self.source.voxel;
            let centers: Vec<Vector> = self.voxels.keys().map(|key| center(key, edge)).collect();
            // A little over half a cube's diagonal, for the rounding in `index`.
            let cloud = Cloud::from_balls(centers, 0.8661 * edge);
            Body::fixed(Shape::Cloud(Arc::new(cloud)), Vector::zeros())
        })
    }
}
