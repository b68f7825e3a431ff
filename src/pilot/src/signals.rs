//! What goes into a pilot and what comes out, at each step.

use sidestep_control::{Attitude, Measured, Vector};

use crate::Reason;

/// What the link delivers of the vehicle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    /// When it was sampled, in s on the vehicle's clock.
    pub time: f64,
    /// In m, in the world frame.
    pub position: Vector,
    /// In m/s, in the world frame.
    pub velocity: Vector,
    /// From the body to the world.
    pub attitude: Attitude,
    /// In rad/s, in the body frame.
    pub body_rates: Vector,
    /// [`Command::answers`] of the command that the vehicle was obeying at `time`, if it echoed
    /// one. The pilot measures the delay from this, and notices a cut uplink.
    pub answered: Option<f64>,
    /// The nominal thrust, in N, that holds a vehicle which is handed over in the air.
    pub hover_thrust: Option<f64>,
    /// In V, where the vehicle reports it.
    pub battery: Option<f64>,
    /// Whether the vehicle's position source has gone silent, or its estimator doubts itself.
    pub position_lost: bool,
}

impl State {
    #[inline]
    pub(crate) fn measured(&self) -> Measured {
        let Self { position, velocity, attitude, body_rates, .. } = *self;
        Measured { position, velocity, attitude, body_rates }
    }
}

/// What the vehicle is to do until the next command. Always finite.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Command {
    /// [`State::time`] of the state that this answers.
    pub answers: f64,
    /// Whether the vehicle should be armed: from [`Request::Start`] until the flight is over.
    pub arm: bool,
    /// Nominal thrust of all four motors, in N. Zero turns the motors off.
    pub thrust: f64,
    /// In N m, in the body frame.
    pub torque: Vector,
    /// In rad/s, in the body frame.
    pub body_rates: Vector,
    /// Where the law expects the vehicle to be.
    pub reference: Reference,
}

/// A motion for a vehicle that closes its own position loop. In the world frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reference {
    /// In m.
    pub position: Vector,
    /// In m/s.
    pub velocity: Vector,
    /// In m/s², without gravity.
    pub acceleration: Vector,
    /// In rad.
    pub yaw: f64,
}

/// What a user may ask of a flight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    /// Take off once the preflight checks pass, or go on after a hold.
    Start,
    /// Hover where the vehicle is.
    Hold,
    /// Land at the nearest clear spot.
    Land,
    /// Turn the motors off now.
    Stop,
}

/// Why a request is not obeyed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The motors are off for good.
    #[error("the flight is over")]
    Over,
    /// There is nothing to hold.
    #[error("the vehicle is not flying")]
    NotFlying,
    /// A fault governs the flight.
    #[error("a failsafe is acting: {0}")]
    Failsafe(Reason),
}
