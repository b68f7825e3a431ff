//! Dead reckoning: the motion that the thrust and the gyro alone imply.

use sidestep_control::{Attitude, GRAVITY, Vector, body_up};

use super::tuning::LEAST_UPRIGHTNESS;
use crate::State;

#[derive(Clone, Copy)]
pub(super) struct Reckoning {
    pub attitude: Attitude,
    /// In m.
    pub position: Vector,
    /// In m/s.
    pub velocity: Vector,
    /// The level acceleration that wind and a crooked frame add, in m/s².
    pub disturbance: Vector,
    /// True thrust over nominal thrust.
    pub gain: f64,
    /// Drag over mass, in 1/s.
    pub drag: f64,
}

impl Reckoning {
    /// Takes the attitude, the position and the velocity from `state`.
    pub fn place(&mut self, state: &State) {
        (self.attitude, self.position, self.velocity) =
            (state.attitude, state.position, state.velocity);
    }

    /// The direction of the thrust.
    pub fn up(&self) -> Vector {
        body_up(&self.attitude)
    }

    /// Moves on by `step` (s), in which the body makes a `turn` under a nominal specific `thrust`
    /// (m/s²). A thrust that is not known is taken to bear the weight. Gives the acceleration
    /// without the drag, in m/s².
    pub fn advance(&mut self, turn: &Attitude, thrust: Option<f64>, step: f64) -> Vector {
        let before = self.up();
        self.attitude *= turn;
        self.attitude.renormalize_fast();
        let up = (before + self.up()) / 2.0;
        let thrust = thrust
            .map_or_else(|| GRAVITY / up.z.max(LEAST_UPRIGHTNESS), |thrust| thrust * self.gain);
        let driven = up * thrust - Vector::z() * GRAVITY + self.disturbance;
        let change = (driven - self.velocity * self.drag) * step;
        self.position += (self.velocity + change / 2.0) * step;
        self.velocity += change;
        driven
    }
}
