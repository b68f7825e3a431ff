//! A vehicle that obeys the paper's equations: the simulator's ideal one, or an imagined one that
//! a real vehicle's own position controller trails.

use sidestep_control::{Belief, Craft, Dynamics, Input, Motion, Vector, yaw};

use crate::link_quality::LinkQuality;
use crate::{Actuation, Command, Reason, Settings, State};

/// For the steps between which the input is held, in m.
const SAMPLING_MARGIN: f64 = 0.003;
/// For a tracking error that has not been seen yet, in m.
const TRAILING_MARGIN: f64 = 0.03;
/// A vehicle this far from its reference does not follow it, in m.
const ASTRAY: f64 = 0.5;

pub(crate) struct Exact {
    craft: Craft,
    imagined: bool,
    dynamics: Dynamics,
    motion: Motion,
    input: Input,
    time: f64,
    /// The real vehicle's recent peak distance from the imagined one, in m.
    trailing: f64,
    /// How much more wrong its position is than motion capture's, in m.
    position_error: f64,
    /// Why the imagined vehicle no longer stands for the real one.
    pub lost: Option<Reason>,
}

impl Exact {
    pub fn new(settings: &Settings) -> Self {
        let craft = settings.airframe.craft();
        Self {
            craft,
            lost: None,
            imagined: settings.actuation == Actuation::Reference,
            dynamics: craft.dynamics(),
            motion: Motion::default(),
            input: Input::default(),
            time: 0.0,
            trailing: 0.0,
            position_error: settings.positioning.excess(),
        }
    }

    pub fn take_over(&mut self, state: &State) {
        let heading = state.attitude.euler_angles().2;
        self.motion = Motion {
            position: state.position,
            attitude: sidestep_control::Attitude::from_scaled_axis(Vector::z() * heading),
            thrust: self.craft.weight(),
            ..Motion::default()
        };
        self.time = state.time;
    }

    pub fn observe(&mut self, state: &State, link: &LinkQuality) -> Belief {
        const FORGETTING: f64 = 0.1; // 1/s
        let step = (state.time - std::mem::replace(&mut self.time, state.time)).min(0.03);
        self.motion = self.dynamics.advance(&self.motion, &self.input, step);
        let mut lost = state.position_lost.then_some(Reason::PositionLost);
        if self.imagined {
            let error = (state.position - self.motion.position).norm();
            self.trailing = error.max(self.trailing * (1.0 - FORGETTING * link.elapsed.min(1.0)));
            let reason = if state.position.z < 0.1 { Reason::NoLift } else { Reason::PositionJump };
            lost = lost.or((error > ASTRAY).then_some(reason));
        } else if lost.is_none() {
            let State { position, velocity, attitude, body_rates, .. } = *state;
            self.motion = Motion { position, velocity, attitude, body_rates, ..self.motion };
        }
        self.lost = lost;
        let trailing = TRAILING_MARGIN + self.position_error + self.trailing.min(ASTRAY);
        Belief {
            motion: self.motion,
            position: self.dynamics.position_jet(&self.motion),
            yaw: yaw(&self.motion),
            dynamics: self.dynamics,
            lead: 0.0,
            envelope: self.imagined.then(|| self.craft.envelope(self.craft.mass)),
            margin: if self.imagined { trailing } else { SAMPLING_MARGIN },
            agility: 1.0,
            thrust_gain: 1.0,
        }
    }

    pub fn command(&mut self, input: &Input, link: &LinkQuality) -> Command {
        self.input = *input;
        let middle = self.dynamics.advance(&self.motion, input, link.period.min(0.03) / 2.0);
        let Motion { thrust, body_rates, .. } = middle;
        Command { thrust, torque: input.torque, body_rates, ..Command::default() }
    }
}
