//! What the pilot believes of its vehicle, and how it turns the law's input into a command.

mod exact;
mod forerunner;
mod history;
mod predictor;
mod tuning;

use sidestep_control::{Belief, Decision};

use self::exact::Exact;
pub(crate) use self::forerunner::Forerunner;
use self::predictor::Predictor;
pub(crate) use self::predictor::Spooling;
use crate::link_quality::LinkQuality;
use crate::monitor::Trust;
use crate::{Actuation, Command, Reason, Settings, State};

pub(crate) enum Model {
    /// A real vehicle at the far end of a link.
    Remote(Box<Predictor>),
    /// One that obeys the paper's equations.
    Exact(Box<Exact>),
}

impl Model {
    pub fn new(settings: &Settings) -> Self {
        match settings.actuation {
            Actuation::Rates | Actuation::Torque => {
                Self::Remote(Box::new(Predictor::new(settings)))
            }
            Actuation::Ideal | Actuation::Reference => Self::Exact(Box::new(Exact::new(settings))),
        }
    }

    /// Takes over a vehicle that hovers on a nominal `thrust`, in N.
    pub fn take_over(&mut self, state: &State, thrust: f64) {
        match self {
            Self::Remote(predictor) => predictor.take_over(state, thrust),
            Self::Exact(exact) => exact.take_over(state),
        }
    }

    /// One step of raising the thrust until the vehicle lifts.
    pub fn spool(&mut self, state: &State, link: &LinkQuality) -> Spooling {
        match self {
            Self::Remote(predictor) => predictor.spool(state, link),
            Self::Exact(exact) => {
                exact.take_over(state);
                Spooling::Airborne(1.0)
            }
        }
    }

    /// Takes in `state`, and gives the state that the law is to act on.
    pub fn observe(&mut self, state: &State, link: &LinkQuality, trust: Trust) -> Belief {
        match self {
            Self::Remote(predictor) => predictor.observe(state, link, trust),
            Self::Exact(exact) => exact.observe(state, link),
        }
    }

    /// Why the real vehicle is no longer where an imagined one is, if it is not.
    pub fn lost(&self) -> Option<Reason> {
        match self {
            Self::Remote(_) => None,
            Self::Exact(exact) => exact.lost,
        }
    }

    /// The command that makes the vehicle obey `decision`, in answer to the last state observed.
    pub fn command(&mut self, belief: &Belief, decision: &Decision, link: &LinkQuality) -> Command {
        match self {
            Self::Remote(predictor) => predictor.command(belief, decision, link),
            Self::Exact(exact) => exact.command(&decision.input, link),
        }
    }
}
