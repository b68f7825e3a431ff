//! A vehicle that obeys the paper's equations. It is either the simulator's ideal one, or an
//! imagined one whose motion is the reference for a real vehicle's own position controller.

use sidestep_control::{Belief, Craft, Dynamics, Input, Motion, Vector, yaw};

use super::tuning::{
    LONGEST_EXACT_STEP, MOST_TRAILING, NO_LIFT_HEIGHT, SAMPLING_MARGIN, TRAILING_DECAY,
    TRAILING_MARGIN,
};
use crate::link_quality::LinkQuality;
use crate::{Actuation, Command, Reason, Settings, State};

pub(crate) struct Exact {
    craft: Craft,
    /// Whether this is only the reference for a real vehicle.
    imagined: bool,
    dynamics: Dynamics,
    motion: Motion,
    input: Input,
    time: f64,
    /// The real vehicle's recent peak distance from the imagined one, in m.
    trailing: f64,
    /// How much more wrong its position is than motion capture's, in m.
    position_error: f64,
    /// Why the real vehicle is no longer where this one is, if it is not.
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
        let step =
            (state.time - std::mem::replace(&mut self.time, state.time)).min(LONGEST_EXACT_STEP);
        self.motion = self.dynamics.advance(&self.motion, &self.input, step);
        let mut lost = state.position_lost.then_some(Reason::PositionLost);
        if self.imagined {
            let error = (state.position - self.motion.position).norm();
            self.trailing =
                error.max(self.trailing * (1.0 - TRAILING_DECAY * link.elapsed.min(1.0)));
            let reason = if state.position.z < NO_LIFT_HEIGHT {
                Reason::NoLift
            } else {
                Reason::PositionJump
            };
            lost = lost.or((error > MOST_TRAILING).then_some(reason));
        } else if lost.is_none() {
            let State { position, velocity, attitude, body_rates, .. } = *state;
            self.motion = Motion { position, velocity, attitude, body_rates, ..self.motion };
        }
        self.lost = lost;
        let trailing = TRAILING_MARGIN + self.position_error + self.trailing.min(MOST_TRAILING);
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
        let middle =
            self.dynamics.advance(&self.motion, input, link.period.min(LONGEST_EXACT_STEP) / 2.0);
        let Motion { thrust, body_rates, .. } = middle;
        Command { thrust, torque: input.torque, body_rates, ..Command::default() }
    }
}
