//! The next stretch of the route.

use sidestep_control::single::Vector;

use super::wire::BitCodec;

/// A quartic in time, which the vehicle flies for [`Self::DURATION`] and then brakes from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stretch {
    /// From the packet's stamp to its start, in s.
    pub lead: f32,
    /// The position at its start (m), and four derivatives.
    pub derivatives: [Vector; 5],
    /// Where the nose is to point, in rad and rad/s.
    pub yaw: [f32; 2],
    /// Whether it leads down onto the ground, where the vehicle stops its own motors.
    pub is_touchdown: bool,
    /// The height at which the vehicle then stands, or else the least that it may fly at, in m.
    pub floor: f32,
    /// A bit for each slot that holds a [`super::Mover`]. Without those the stretch is not flown.
    pub movers: u8,
}

impl Stretch {
    /// In s. It outlasts the longest burst of lost packets in a real log, which was 0.21 s.
    pub const DURATION: f32 = 0.3;
    /// What `lead` is a multiple of, in s.
    pub const LEAD_STEP: f32 = 0.004;

    pub(super) fn fields(&mut self, wire: &mut BitCodec) {
        const FORMS: [(u32, f32); 5] = [(16, 0.001), (11, 0.004), (10, 0.02), (8, 0.5), (7, 6.0)];
        wire.positive(&mut self.lead, 7, Self::LEAD_STEP);
        for (derivative, (bits, step)) in self.derivatives.iter_mut().zip(FORMS) {
            wire.vector(derivative, bits, step);
        }
        wire.signed(&mut self.yaw[0], 10, core::f32::consts::PI / 511.0);
        wire.signed(&mut self.yaw[1], 7, 0.025);
        wire.flag(&mut self.is_touchdown);
        wire.signed(&mut self.floor, 16, 0.001);
        wire.small(&mut self.movers, 8);
    }
}
