//! The model and state estimate of the vehicle, and the conversion of the law's input into a
//! command. The offboard pilot also uses the model to predict across the link's delay.

mod actuators;
mod craft;
mod descent;
mod estimator;
mod lift_off;
pub(crate) mod margin;
mod moments;
pub(crate) mod noise;
mod observer;
mod spool;
mod touchdown;

pub use self::actuators::{Actuators, Demand};
pub use self::craft::{Craft, RateLoop};
pub use self::descent::{Descent, Drift};
pub use self::estimator::{GAIN_RANGE, Mean};
pub use self::lift_off::LiftOff;
pub use self::margin::Lateness;
pub use self::observer::Observer;
pub use self::spool::{Lift, Spool};
pub use self::touchdown::{Feedback, Touchdown};
use super::{
    Attitude, Dynamics, Envelope, GRAVITY, IS_SINGLE, Jet, Length, Libm, Motion, Real, Vector,
    VectorJet, body_axes, body_up, consts, exp, sqrt, yaw,
};

/// The firmware's estimate at one instant.
#[derive(Clone, Copy, Debug, Default)]
pub struct Measured {
    /// In m, in the world frame.
    pub position: Vector,
    /// In m/s, in the world frame.
    pub velocity: Vector,
    /// From the body to the world.
    pub attitude: Attitude,
    /// In rad/s, in the body frame.
    pub body_rates: Vector,
}

/// The vehicle as it will be when the next command takes effect.
#[derive(Clone, Copy, Debug)]
pub struct Belief {
    /// Its state.
    pub motion: Motion,
    /// The position of `motion` with three derivatives, in m.
    pub position: VectorJet<4>,
    /// The yaw of `motion` with its rate, in rad.
    pub yaw: Jet<2>,
    /// The equations of motion, with the estimated drag and disturbance.
    pub dynamics: Dynamics,
    /// How far `motion` is ahead of the last state, in s.
    pub lead: Real,
    /// `None` for a vehicle without limits.
    pub envelope: Option<Envelope>,
    /// How far the true position may stray from `motion`, in m.
    pub margin: Real,
    /// The share of its bandwidth that the law may use on this link.
    pub agility: Real,
    /// True thrust over nominal thrust.
    pub thrust_gain: Real,
}

/// The fewest steps of `longest` or less that cover `length`, from one to `most`.
///
/// This loop is quicker than a division: the count is small and rarely changes, so the processor
/// predicts the branch.
#[inline]
pub fn steps_over(length: Real, longest: Real, most: u32) -> u32 {
    (1..most).find(|&steps| length <= steps as Real * longest).unwrap_or(most)
}
