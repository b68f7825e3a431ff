//! A cloud that is a whole map. All of it is kept, until another replaces it.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sidestep_control::Vector;
use sidestep_geometry::{Body, Cloud, Shape};

use crate::brick::{Brick, BrickKey, bits};
use crate::grid::{HALF_DIAGONAL, MAP_CUBES_MAX, center, cube_of};
use crate::{Fault, Pose, Source};

/// Points that are farther than this from the world's origin along an axis are dropped, in m. No
/// flight comes near them, and the grid cannot index them all.
const EXTENT: f64 = 10_000.0;

/// A cloud that may be a map.
#[derive(Clone, Debug)]
pub struct MapCloud {
    /// In s, on any clock.
    pub stamp: f64,
    /// The frame that it is in.
    pub frame: String,
    /// In m. All are finite.
    pub points: Vec<[f32; 3]>,
    /// Whether its points come in rows and columns, as a camera's do.
    pub is_image: bool,
}

/// A map in the world.
pub(crate) struct Map {
    pub cloud: MapCloud,
    /// A ball round each of its cubes, not indexed.
    pub body: Body,
    /// Where its frame was when the cubes were made.
    pose: Pose,
    /// From its frame's origin to its farthest point, in m.
    reach: f64,
}

impl Map {
    /// Places `cloud`, whose frame is at `pose`. Of `source`, only `voxel` and `floor` apply.
    pub fn new(cloud: MapCloud, pose: Pose, source: &Source) -> Result<Self, Fault> {
        let (body, reach) = cubes(&cloud, &pose, source)?;
        Ok(Self { cloud, body, pose, reach })
    }

    /// Moves it with its frame, if that has shifted a point by a third of a cube or more. Says
    /// whether it did.
    pub fn follow(&mut self, pose: Pose, source: &Source) -> Result<bool, Fault> {
        let shift = self.pose.inv_mul(&pose);
        let most = shift.translation.vector.norm() + shift.rotation.angle() * self.reach;
        if most < source.voxel / 3.0 {
            return Ok(false);
        }
        ((self.body, self.reach), self.pose) = (cubes(&self.cloud, &pose, source)?, pose);
        Ok(true)
    }
}

/// The body, and the distance from the frame's origin to the farthest point in it, in m.
fn cubes(cloud: &MapCloud, pose: &Pose, source: &Source) -> Result<(Body, f64), Fault> {
    let (rotation, origin) = (pose.rotation.to_rotation_matrix(), pose.translation.vector);
    let mut bricks = FxHashMap::<BrickKey, u64>::default();
    let (mut count, mut farthest) = (0, 0.0_f64);
    for &[x, y, z] in &cloud.points {
        let local = Vector::new(x.into(), y.into(), z.into());
        let point = rotation * local + origin;
        if point.z < source.floor || point.amax() > EXTENT {
            continue;
        }
        let cube = cube_of(&point, 1.0 / source.voxel);
        let (brick, mask) = (bricks.entry(Brick::key_of(cube)).or_default(), Brick::mask_of(cube));
        count += usize::from(*brick & mask == 0);
        *brick |= mask;
        farthest = farthest.max(local.norm_squared());
        if count > MAP_CUBES_MAX {
            return Err(Fault::MapTooLarge);
        }
    }
    let cubes = bricks.iter().flat_map(|(&key, &mask)| bits(mask).map(move |bit| (key, bit)));
    let centers: Vec<Vector> =
        cubes.map(|(key, bit)| center(Brick::cube_at(key, bit), source.voxel)).collect();
    let balls = Cloud::unindexed(centers).inflated(HALF_DIAGONAL * source.voxel);
    Ok((Body::fixed(Shape::Cloud(Arc::new(balls)), Vector::zeros()), farthest.sqrt()))
}
