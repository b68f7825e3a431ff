//! An obstacle that moves.

use nalgebra::Quaternion;
use sidestep_control::single::{Attitude, Vector, sqrt};

use super::wire::BitCodec;

/// A box or a cylinder that is inflated by `skin`, and moves at a constant velocity. A ball has a
/// `reach` of zero, and its radius as `skin`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mover {
    /// Which of the vehicle's [`Self::SLOTS`] it is stored in.
    pub slot: u8,
    /// At the packet's stamp, in m.
    pub center: Vector,
    /// In m/s.
    pub velocity: Vector,
    /// Whether it stays at `center` for now, and may set off at any time.
    pub waits: bool,
    /// Whether it is a cylinder round its z axis, whose radius is `reach.x`.
    pub is_round: bool,
    /// From the centre to the faces, along its own axes, in m.
    pub reach: Vector,
    /// In m.
    pub skin: f32,
    pub rotation: Attitude,
}

impl Mover {
    /// How many movers the vehicle keeps.
    pub const SLOTS: usize = 8;

    pub(super) fn fields(&mut self, wire: &mut BitCodec) {
        wire.small(&mut self.slot, 3);
        wire.vector(&mut self.center, 16, 0.001);
        wire.vector(&mut self.velocity, 14, 0.001);
        wire.flag(&mut self.waits);
        wire.flag(&mut self.is_round);
        self.reach.data.0[0].iter_mut().for_each(|reach| wire.positive(reach, 13, 0.004));
        wire.positive(&mut self.skin, 13, 0.002);
        let mut parts = self.rotation.coords;
        parts.data.0[0].iter_mut().for_each(|part| wire.signed(part, 14, 1.0 / 8191.0));
        let length = sqrt(parts.norm_squared());
        self.rotation = match length > 0.5 {
            true => Attitude::new_unchecked(Quaternion::from(parts * (1.0 / length))),
            false => Attitude::identity(),
        };
    }
}
