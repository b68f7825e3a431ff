//! What one range sensor has seen, in cubes of a fixed grid.
//!
//! The grid does not move, so seeing the same surface again changes nothing. Each source has a
//! memory of its own: a laser that passes over a table cannot erase what a camera saw of it.

use nalgebra::Vector3;
use rustc_hash::FxHashMap;
use sidestep_control::Vector;
use sidestep_geometry::Cloud;

use crate::brick::{Brick, BrickKey};
use crate::grid::{HALF_DIAGONAL, center, cube_of};
use crate::range_image::RangeImage;
use crate::{Pose, Rays, Source, SourceKind, lone};

/// The most bricks that one source may occupy: about 30 MB, or 1,400 m² of wall by default.
const BRICKS_MAX: usize = 100_000;

/// The most cubes that are sent one by one. With Fast DDS's default buffers, most messages of over
/// 500 kB are lost.
const FINE_CUBES_MAX: usize = 20_000;

/// The memory had no room for all the points of a message.
pub(crate) struct Full;

pub(crate) struct Memory {
    source: Source,
    bricks: Vec<Brick>,
    /// Where each brick is in `bricks`.
    places: FxHashMap<BrickKey, u32>,
    image: RangeImage,
    /// The time of the first message, in s. Bricks count from it, in single precision.
    epoch: Option<f64>,
    /// Where the vehicle was at the last message, in m.
    vehicle: Vector,
    changed: bool,
    /// Whether any message has had as many rays as a dense sensor's.
    is_dense: bool,
    /// The time of the last message, in s, while some of its returns are set aside as lone.
    lone_since: Option<f64>,
}

impl Memory {
    pub fn new(source: Source) -> Self {
        let (bricks, places, vehicle) = Default::default();
        Self {
            source,
            bricks,
            places,
            image: RangeImage::new(),
            epoch: None,
            vehicle,
            changed: true,
            is_dense: false,
            lone_since: None,
        }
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
        self.vehicle = *vehicle;
        if self.lone_since.is_some_and(|since| time - since > lone::WAIT_MAX) {
            self.admit_lone();
        }
        let near = self.nearest_places(&rays.too_close);
        let marked =
            self.mark(pose, &rays.hits, self.source.own_radius).and(self.mark(pose, &near, 0.0));
        self.set_lone_aside(time, pose, rays);
        self.image.draw(rays.hits.iter().chain(&rays.misses).chain(&rays.too_close));
        let Source { voxel: edge, memory, .. } = self.source;
        let time = (time - *self.epoch.get_or_insert(time)) as f32;
        let to_sensor = pose.rotation.inverse().to_rotation_matrix();
        let local =
            |cube| (to_sensor * (center(cube, edge) - pose.translation.vector)).cast().into();
        for place in (0..self.bricks.len()).rev() {
            let brick = &mut self.bricks[place];
            let in_view = self.image.may_see(local(brick.middle()), Brick::REACH * edge as f32);
            let is_clear = |cube| in_view && self.image.sees_through(local(cube), edge as f32);
            self.changed |= brick.settle(time, memory as f32, is_clear);
            if brick.is_empty() {
                self.places.remove(&self.bricks.swap_remove(place).key);
                if let Some(moved) = self.bricks.get(place) {
                    self.places.insert(moved.key, place as u32);
                }
            }
        }
        marked
    }

    fn set_lone_aside(&mut self, time: f64, pose: &Pose, rays: &Rays) {
        self.is_dense |= rays.hits.len() + rays.misses.len() + rays.void >= lone::DENSE_RAYS;
        let Source { drop_lone, voxel, ref kind, .. } = self.source;
        if *kind != SourceKind::Cloud || !drop_lone.unwrap_or(self.is_dense) {
            return;
        }
        // A cloud in the world frame does not say where its sensor is.
        let eye = if *pose == Pose::identity() { self.vehicle } else { pose.translation.vector };
        let masks = lone::find(&self.bricks, &self.places, voxel, &eye);
        self.lone_since = masks.iter().any(|&mask| mask != 0).then_some(time);
        self.bricks.iter_mut().zip(masks).for_each(|(brick, mask)| brick.set_aside(mask));
    }

    /// Accepts the last message's lone returns as obstacles, since no later message has come to
    /// confirm or refute them. Says whether there were any.
    pub fn admit_lone(&mut self) -> bool {
        let (Some(time), Some(epoch)) = (self.lone_since.take(), self.epoch) else { return false };
        for brick in &mut self.bricks {
            self.changed |= brick.admit_lone((time - epoch) as f32);
        }
        true
    }

    /// Something too close to measure may be anywhere on its ray, so it is put at the nearest place
    /// that is outside the vehicle, in m from the sensor.
    fn nearest_places(&self, too_close: &[[f32; 3]]) -> Vec<[f32; 3]> {
        let place = |&end| (Vector3::from(end).normalize() * self.source.own_radius as f32).into();
        too_close.iter().map(place).collect()
    }

    /// Marks the cubes that `hits` fall in. Hits within `own_radius` (m) of the vehicle are left
    /// out.
    fn mark(&mut self, pose: &Pose, hits: &[[f32; 3]], own_radius: f64) -> Result<(), Full> {
        let Source { range, voxel, floor, .. } = self.source;
        let (rotation, origin) = (pose.rotation.to_rotation_matrix(), pose.translation.vector);
        let (per_metre, mut last, mut result) = (1.0 / voxel, None, Ok(()));
        for &[x, y, z] in hits {
            let ray = Vector::new(x.into(), y.into(), z.into());
            let point = rotation * ray + origin;
            let from_vehicle = (point - self.vehicle).norm_squared();
            let in_range = from_vehicle.min(ray.norm_squared()) <= range * range;
            if !in_range || point.z < floor || from_vehicle < own_radius * own_radius {
                continue;
            }
            let cube = cube_of(&point, per_metre);
            // Neighbours in a message mostly share a brick.
            let key = Brick::key_of(cube);
            if last.is_none_or(|(known, _)| known != key) {
                last = self.place_of(key).map(|place| (key, place));
            }
            match last {
                Some((_, place)) => self.bricks[place].hit(cube),
                None => result = Err(Full),
            }
        }
        result
    }

    /// Adds the brick if it is new and there is room.
    #[inline]
    fn place_of(&mut self, key: BrickKey) -> Option<usize> {
        self.places.get(&key).map(|&place| place as usize).or_else(|| {
            let place = Some(self.bricks.len()).filter(|&count| count < BRICKS_MAX)?;
            self.places.insert(key, place as u32);
            self.bricks.push(Brick::new(key));
            Some(place)
        })
    }

    /// Whether a cube has come or gone since the last call.
    pub fn take_change(&mut self) -> bool {
        std::mem::take(&mut self.changed)
    }

    /// A ball round each cube, indexed.
    pub fn cloud(&self) -> Cloud {
        Cloud::from_balls(self.centers(self.bricks.iter()), HALF_DIAGONAL * self.source.voxel)
    }

    /// Balls that cover every cube, few enough to send and not indexed: one round each of the cubes
    /// nearest to the vehicle and, if there are more, a second cloud with one round each brick.
    pub fn summary(&self) -> Vec<Cloud> {
        let edge = self.source.voxel;
        let middle = |brick: &Brick| center(brick.key, Brick::SIDE * edge);
        let range = |brick| ((middle(brick) - self.vehicle).norm_squared().to_bits(), brick);
        let occupied = self.bricks.iter().filter(|brick| brick.cubes().next().is_some());
        let mut bricks: Vec<(u64, &Brick)> = occupied.map(range).collect();
        bricks.sort_unstable_by_key(|&(range, _)| range);
        let mut cubes = 0;
        let fits = |(_, brick): &&(_, &Brick)| {
            cubes += brick.len();
            cubes <= FINE_CUBES_MAX
        };
        let (near, far) = bricks.split_at(bricks.iter().take_while(fits).count());
        let fine = Cloud::unindexed(self.centers(near.iter().map(|&(_, brick)| brick)));
        let mut clouds = vec![fine.inflated(HALF_DIAGONAL * edge)];
        if !far.is_empty() {
            let middles: Vec<Vector> = far.iter().map(|&(_, brick)| middle(brick)).collect();
            clouds.push(Cloud::unindexed(middles).inflated(HALF_DIAGONAL * Brick::SIDE * edge));
        }
        clouds
    }

    fn centers<'a>(&self, bricks: impl Iterator<Item = &'a Brick>) -> Vec<Vector> {
        bricks.flat_map(Brick::cubes).map(|cube| center(cube, self.source.voxel)).collect()
    }
}
