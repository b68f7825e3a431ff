//! The point that the vehicle follows. It keeps three continuous derivatives, even when its target
//! jumps.

use sidestep_control::single::{
    FADE_TIME, Fading, Jet, Length, Vector, VectorJet, coast, with_snap,
};

use crate::protocol::Stretch;

#[derive(Clone, Copy, Default)]
pub(crate) struct SmoothReference {
    /// The target, as a polynomial in the time from now, in m.
    aim: VectorJet<5>,
    /// An offset that cancels each jump of `aim` and then fades, in m.
    blend: VectorJet<4>,
    /// In rad.
    pub heading: Jet<3>,
}

impl SmoothReference {
    /// In m.
    pub fn motion(&self) -> VectorJet<5> {
        self.aim + VectorJet(self.blend.0.map(with_snap))
    }

    /// Moves the reference on by `elapsed` (s).
    pub fn advance(&mut self, elapsed: f32) {
        let fading = Fading::over(elapsed);
        self.blend = VectorJet(self.blend.0.map(|axis| fading.of(axis)));
        self.aim = shifted(self.aim, elapsed);
        self.heading.0[0] += self.heading.0[1] * elapsed;
    }

    /// Takes up a `stretch` that began `late` (s) ago.
    pub fn follow(&mut self, stretch: &Stretch, late: f32) {
        self.aim_at(shifted(VectorJet::from_derivatives(stretch.derivatives), late));
        let [yaw, rate] = stretch.yaw;
        self.heading = Jet([yaw + rate * late, rate, 0.0]);
    }

    /// Blends into the present aim from a vehicle at `position` (m) with this `velocity` (m/s).
    pub fn start_from(&mut self, position: Vector, velocity: Vector) {
        self.blend = VectorJet::from_derivatives([position, velocity]).resize() - self.aim.resize();
    }

    /// Makes the reference's velocity converge on `velocity` (m/s), and holds the heading.
    pub fn cruise(&mut self, velocity: Vector) {
        let motion = self.motion();
        let excess = motion.rate().resize() - VectorJet::constant(velocity);
        let position = motion.value() + Vector::from(excess.0.map(coast));
        self.aim_at(VectorJet::from_derivatives([position, velocity]).resize());
        self.heading.0[1] = 0.0;
    }

    /// Where the reference would come to rest if it braked from its cruise now, in m. This point
    /// moves at the velocity that [`Self::cruise`] was given, with no lag.
    pub fn stopping_point(&self) -> Vector {
        self.aim.value() + self.aim.rate().value() * FADE_TIME
    }

    /// Keeps the reference from running away from a vehicle at `position` (m) that the filter holds
    /// back.
    pub fn stay_near(&mut self, position: &Vector) {
        const LEASH: f32 = 0.1; // m
        let offset = position - self.aim.value() - self.blend.value();
        let length = offset.length();
        if length > LEASH {
            self.aim = self.aim + VectorJet::constant(offset * (1.0 - LEASH / length));
        }
    }

    fn aim_at(&mut self, aim: VectorJet<5>) {
        self.blend = self.blend + (self.aim - aim).resize();
        self.aim = aim;
    }
}

/// The polynomial `motion` about an instant that is `step` (s) later.
fn shifted(motion: VectorJet<5>, step: f32) -> VectorJet<5> {
    VectorJet(motion.0.map(|Jet(mut terms)| {
        for lowest in 0..4 {
            for power in (lowest..4).rev() {
                terms[power] += terms[power + 1] * step;
            }
        }
        Jet(terms)
    }))
}
