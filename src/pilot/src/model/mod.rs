//! What the pilot believes of its vehicle, and how it turns the law's input into a command.

mod actuators;
mod estimator;
mod exact;
mod history;
mod lift_off;
mod margin;
mod moments;
mod noise;
mod observer;
mod spool;

use nalgebra::Matrix3;
use sidestep_control::{Dynamics, Envelope, GRAVITY, Jet, Motion, VectorJet};

pub(crate) use self::estimator::GAIN_RANGE;
use self::exact::Exact;
pub(crate) use self::lift_off::LiftOff;
use self::observer::Observer;
use crate::law::Decision;
use crate::link_quality::LinkQuality;
use crate::monitor::Trust;
use crate::{Actuation, Airframe, Command, Limits, Reason, Settings, State};

/// The vehicle as it will be when the next command takes effect.
#[derive(Clone, Copy)]
pub(crate) struct Belief {
    pub motion: Motion,
    /// That of `motion`, in m.
    pub position: VectorJet<4>,
    /// That of `motion`, in rad.
    pub yaw: Jet<2>,
    pub dynamics: Dynamics,
    /// How far `motion` is ahead of the last state, in s.
    pub lead: f64,
    pub envelope: Option<Envelope>,
    /// How far the true position may stray from `motion`, in m.
    pub margin: f64,
    /// The share of its bandwidth that the law may use on this link.
    pub agility: f64,
    /// True thrust over nominal thrust.
    pub thrust_gain: f64,
    /// Why an imagined vehicle no longer stands for the real one.
    pub lost: Option<Reason>,
}

/// How a vehicle on the ground is doing.
pub(crate) enum Spooling {
    /// Still standing: send this.
    Grounded(Command),
    /// With about this much true thrust over nominal thrust.
    Airborne(f64),
    /// Full thrust has not lifted it.
    Stuck,
}

pub(crate) enum Model {
    /// A real vehicle at the far end of a link.
    Remote(Box<Observer>),
    /// One that obeys the paper's equations.
    Exact(Box<Exact>),
}

impl Model {
    pub fn new(settings: &Settings) -> Self {
        match settings.actuation {
            Actuation::Rates | Actuation::Torque => Self::Remote(Box::new(Observer::new(settings))),
            Actuation::Ideal | Actuation::Reference => Self::Exact(Box::new(Exact::new(settings))),
        }
    }

    /// Takes over a vehicle that hovers on a nominal `thrust`, in N.
    pub fn take_over(&mut self, state: &State, thrust: f64) {
        match self {
            Self::Remote(observer) => observer.take_over(state, thrust),
            Self::Exact(exact) => exact.take_over(state),
        }
    }

    /// One step of raising the thrust until the vehicle lifts.
    pub fn spool(&mut self, state: &State, link: &LinkQuality) -> Spooling {
        match self {
            Self::Remote(observer) => observer.spool(state, link),
            Self::Exact(exact) => {
                exact.take_over(state);
                Spooling::Airborne(1.0)
            }
        }
    }

    pub fn observe(&mut self, state: &State, link: &LinkQuality, trust: Trust) -> Belief {
        match self {
            Self::Remote(observer) => observer.observe(state, link, trust),
            Self::Exact(exact) => exact.observe(state, link),
        }
    }

    /// The command that makes the vehicle obey `decision`, in answer to the last state observed.
    pub fn command(&mut self, belief: &Belief, decision: &Decision, link: &LinkQuality) -> Command {
        match self {
            Self::Remote(observer) => observer.command(belief, decision, link),
            Self::Exact(exact) => exact.command(&decision.input, link),
        }
    }
}

/// The fewest steps of `longest` or less that cover `length`, from one to `most`.
///
/// They are few, and mostly as many as the last time. So the processor guesses the count, where it
/// would have to wait for a quotient.
#[inline]
fn steps_over(length: f64, longest: f64, most: u32) -> u32 {
    (1..most).find(|&steps| length <= f64::from(steps) * longest).unwrap_or(most)
}

fn nominal_dynamics(airframe: &Airframe) -> Dynamics {
    Dynamics::new(airframe.mass, Matrix3::from_diagonal(&airframe.inertia))
}

/// The least and the most thrust (N) of a vehicle that takes `mass` (kg) times g of it to hover.
fn thrust_range(airframe: &Airframe, mass: f64) -> [f64; 2] {
    /// Of the weight. Less leaves no room for torque, and the firmware takes it for a tumble.
    const LEAST_THRUST: f64 = 0.5;
    let most = airframe.thrust_max();
    [LEAST_THRUST * (mass * GRAVITY).min(most), most]
}

/// The limits of the airframe as it is stated.
fn envelope(airframe: &Airframe) -> Envelope {
    /// Over the speeds that guidance plans with.
    const LEEWAY: f64 = 1.2;
    let limits = Limits::new(airframe);
    Envelope {
        speed: LEEWAY * limits.speed_max,
        sink: LEEWAY * limits.sink_max,
        tilt_slope: crate::limits::TILT_SLOPE,
        body_rate: 3.5,
        angular_acceleration: 25.0,
        thrust: thrust_range(airframe, airframe.mass),
        motor_lag: actuators::motor_lag(airframe),
    }
}
