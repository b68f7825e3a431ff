//! A vehicle at the far end of a link: estimated up to the last state, and predicted from there
//! over the commands that are still on their way.

use nalgebra::{Quaternion, Vector2};
use sidestep_control::{
    Actuators, Attitude, Belief, Decision, Demand, Lift, Observer, Spool, Vector,
};

use super::history::History;
use super::tuning::{LEAST_AGE_TO_RESUME, LONGEST_GAP, LONGEST_LEAD, OVERDUE};
use crate::link_quality::LinkQuality;
use crate::monitor::Trust;
use crate::{Actuation, Command, Settings, State};

/// The result of one step of raising the thrust on the ground.
pub(crate) enum Spooling {
    /// The vehicle still stands, and is to be sent this command.
    Grounded(Command),
    /// It has lifted, with about this ratio of true to nominal thrust.
    Airborne(f64),
    /// Full thrust has not lifted it.
    Stuck,
}

pub(crate) struct Predictor {
    /// At the last state.
    observer: Observer,
    sends_torque: bool,
    /// The most that the position is wrong, in m.
    stated_error: f64,
    history: History,
    /// The motors and the rate loop as they will be when the next command arrives.
    predicted: Actuators,
    last: State,
    spool: Option<Spool>,
}

impl Predictor {
    pub fn new(settings: &Settings) -> Self {
        let stated_error = settings.positioning.error;
        let observer =
            Observer::new(settings.airframe.craft(), stated_error, settings.gains.barrier);
        Self {
            predicted: observer.actuators,
            observer,
            sends_torque: settings.actuation == Actuation::Torque,
            stated_error,
            history: History::new(Demand::default()),
            last: State::default(),
            spool: None,
        }
    }

    pub fn take_over(&mut self, state: &State, thrust: f64) {
        self.observer.take_over(&state.measured(), thrust);
        self.last = *state;
        self.forget_commands();
    }

    fn forget_commands(&mut self) {
        let thrust = self.observer.actuators.thrust;
        self.history = History::new(Demand { thrust, ..Demand::default() });
    }

    /// One step of raising the thrust until the vehicle lifts.
    pub fn spool(&mut self, state: &State, link: &LinkQuality) -> Spooling {
        let (measured, mut elapsed) = (state.measured(), 0.0);
        if self.spool.is_some() {
            self.advance_actuators(state, link);
            elapsed = state.time - self.last.time;
            self.observer.stand(&measured, elapsed);
        }
        self.last = *state;
        let spool = self.spool.get_or_insert_with(|| Spool::new(&measured, self.stated_error));
        let Observer { actuators, craft, .. } = self.observer;
        match spool.step(&measured, elapsed, actuators.thrust, &craft) {
            Lift::Standing(thrust) => {
                let (bias, agility) = (self.observer.rate_bias().xy(), link.agility());
                let turned = self.history.turn_ahead(actuators, &bias, state.time, link.delay);
                let rates = spool.levelling(turned, bias, agility).push(0.0);
                self.history.push(state.time, Demand { thrust, rates, ..Demand::default() });
                Spooling::Grounded(Command { thrust, body_rates: rates, ..Command::default() })
            }
            Lift::Lifted(gain) => {
                self.observer.start(&measured, gain);
                Spooling::Airborne(gain)
            }
            Lift::Stuck => Spooling::Stuck,
        }
    }

    /// Moves the actuators on to `state`, and gives their mean nominal thrust on the way, in N.
    #[inline(always)]
    fn advance_actuators(&mut self, state: &State, link: &LinkQuality) -> f64 {
        if let Some(answered) = state.answered {
            self.history.confirm(answered, state.time - link.delay - OVERDUE);
        }
        let (from, to) = (self.last.time.max(state.time - LONGEST_GAP), state.time);
        let (gain, mut impulse) = (self.observer.mean().gain, 0.0);
        let actuators = &mut self.observer.actuators;
        self.history.replay([from, to], link.delay, |demand, step| {
            let before = actuators.thrust;
            actuators.advance(demand, gain, step);
            impulse += (before + actuators.thrust) / 2.0 * step;
        });
        impulse * (1.0 / (to - from))
    }

    /// Updates the estimate with `state`, as far as that is trusted, and predicts from there.
    pub fn observe(&mut self, state: &State, link: &LinkQuality, trust: Trust) -> Belief {
        if let Trust::Stepped(step) = trust {
            self.observer.jump(&step);
        }
        let (measured, elapsed) = (state.measured(), state.time - self.last.time);
        let handed_back = self.last.answered.is_none() && state.answered.is_some();
        let is_believed = trust != Trust::Suspended;
        if is_believed
            && (elapsed > LONGEST_GAP || (handed_back && self.observer.age() > LEAST_AGE_TO_RESUME))
        {
            self.observer.resume(&measured);
            self.forget_commands();
        } else if elapsed > 0.0 {
            let thrust = self.advance_actuators(state, link);
            let thrust = self.observer.advance(&self.last.attitude, &measured, thrust, elapsed);
            if is_believed {
                self.observer.correct(&measured, &thrust, elapsed, link.silence < OVERDUE);
            }
        }
        self.last = *state;
        self.predict(link)
    }

    /// The state at the time when the next command will reach the vehicle.
    fn predict(&mut self, link: &LinkQuality) -> Belief {
        let (mut actuators, mut mean) = (self.observer.actuators, *self.observer.mean());
        let (rate_bias, mass) = (self.observer.rate_bias(), self.observer.craft.mass);
        let (mut attitude, delay) = (self.last.attitude, link.delay.min(LONGEST_LEAD));
        self.history.replay([self.last.time, self.last.time + delay], delay, |demand, step| {
            let before = actuators;
            actuators.advance(demand, mean.gain, step);
            let rates = (before.rates + actuators.rates) / 2.0 + rate_bias;
            let thrust = (before.thrust + actuators.thrust) * (0.5 / mass);
            mean.advance(&(turn(&mut attitude, rates * step) * thrust), step);
        });
        self.predicted = actuators;
        let newest = self.history.newest();
        self.observer.believe((&actuators, &mean, attitude), newest, delay, &link.lateness())
    }

    /// Inverts the model of the actuators for `decision`, and remembers the command.
    pub fn command(&mut self, belief: &Belief, decision: &Decision, link: &LinkQuality) -> Command {
        let (newest, interval) = (self.history.newest(), link.interval());
        let mut demand =
            self.observer.demand(&self.predicted, (belief, decision), newest, interval);
        let torque = if self.sends_torque {
            demand.feed_forward.push(decision.turning.z).component_mul(&self.observer.craft.inertia)
        } else {
            let rates = demand.rates.xy() + self.predicted.as_rate_error(demand.feed_forward);
            (demand.rates, demand.feed_forward) = (rates.push(demand.rates.z), Vector2::zeros());
            decision.input.torque
        };
        self.history.push(self.last.time, demand);
        Command { thrust: demand.thrust, torque, body_rates: demand.rates, ..Command::default() }
    }
}

/// Turns `attitude` by a small `angle` (rad), and gives the body's z axis halfway.
///
/// Each half of the turn is the quaternion h = (1, angle / 4) over its length. That takes no sine,
/// and as h² = 2 h − ‖h‖², the second half takes no product.
#[inline(always)]
fn turn(attitude: &mut Attitude, angle: Vector) -> Vector {
    let ([i, j, k, w], quarter) = (attitude.coords.data.0[0], angle / 4.0);
    let ([x, y, z], scale) = (quarter.data.0[0], 2.0 / (1.0 + quarter.norm_squared()));
    let halfway @ [i, j, k, w] = [
        i + w * x + (j * z - k * y),
        j + w * y + (k * x - i * z),
        k + w * z + (i * y - j * x),
        w - i * x - (j * y + k * z),
    ];
    *attitude = Attitude::new_unchecked(Quaternion::from(halfway) * scale - attitude.quaternion());
    Vector::new((i * k + w * j) * scale, (j * k - w * i) * scale, 1.0 - (i * i + j * j) * scale)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turn_is_two_equal_halves() {
        let (start, angle) =
            (Attitude::from_euler_angles(0.3, -0.2, 2.0), Vector::new(0.02, -0.01, 0.03));
        let half = Attitude::new_normalize(Quaternion::from_parts(1.0, angle / 4.0));
        let mut attitude = start;
        assert!((turn(&mut attitude, angle) - start * half * Vector::z()).norm() < 1e-15);
        assert!((attitude.coords - (start * half * half).coords).norm() < 1e-15);
    }

    /// The belief after one more state, 10 ms after a vehicle was handed over in a hover at a height
    /// of 1 m. It was sent `thrust` times its weight meanwhile.
    fn belief(thrust: f64, position: Vector, trust: Trust) -> Belief {
        let (settings, link) = (Settings::default(), LinkQuality::new());
        let (mut predictor, weight) = (Predictor::new(&settings), settings.airframe.weight());
        predictor.take_over(&State { position: Vector::z(), ..State::default() }, weight);
        predictor.history.push(0.0, Demand { thrust: thrust * weight, ..Demand::default() });
        predictor.observe(&State { time: 0.01, position, ..State::default() }, &link, trust)
    }

    #[test]
    fn a_command_that_is_still_on_its_way_is_not_left_out_of_the_prediction() {
        let [steady, rising] = [1.0, 1.3].map(|thrust| belief(thrust, Vector::z(), Trust::Whole));
        assert!(steady.lead >= LinkQuality::new().delay);
        assert!(steady.motion.velocity.norm() < 1e-9);
        assert!(
            rising.motion.thrust > 1.02 * steady.motion.thrust && rising.motion.velocity.z > 0.0
        );
    }

    #[test]
    fn a_position_in_doubt_does_not_move_the_estimate() {
        let belief = belief(1.0, Vector::new(0.5, 0.0, 1.0), Trust::Suspended);
        assert!((belief.motion.position - Vector::z()).norm() < 1e-9);
    }

    #[test]
    fn a_step_of_the_position_is_not_taken_for_a_velocity() {
        let step = Vector::x() * 0.1;
        let belief = belief(1.0, Vector::z() + step, Trust::Stepped(step));
        assert!(
            (belief.motion.position.x - 0.1).abs() < 1e-3 && belief.motion.velocity.norm() < 1e-3
        );
    }
}
