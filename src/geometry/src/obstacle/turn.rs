//! Rotates a shape. [`Shape`] has only upright solids, so the result is usually a cloud.

use std::sync::Arc;

use sidestep_control::{Attitude, Vector};

use super::{Cloud, Shape, Solid};

impl Shape {
    /// The shape turned about its origin. A box or a cylinder becomes a cloud of one exact solid.
    #[doc(hidden)]
    pub fn turned(self, rotation: Attitude) -> Self {
        let cloud = match &self {
            _ if rotation.imag() == Vector::zeros() => return self,
            Self::Sphere { .. } => return self,
            Self::Cloud(cloud) => cloud.turned(&rotation),
            solid => {
                let origin = Vector::zeros();
                Cloud::of_solids(Solid::of(solid, origin).map(|one| one.moved(&rotation, &origin)))
            }
        };
        Self::Cloud(Arc::new(cloud))
    }
}
