//! A vehicle at the far end of a link: estimated up to the last state, and predicted from there
//! over the commands that are still on their way.

use nalgebra::{Quaternion, Vector2};
use sidestep_control::{
    Attitude, Dynamics, Envelope, GRAVITY, Motion, Vector, VectorJet, body_up, yaw,
};

use super::actuators::{Actuators, Demand, turning_lag};
use super::estimator::Estimator;
use super::history::History;
use super::margin::Margin;
use super::moments::Moments;
use super::spool::{Lift, Spool};
use super::{Belief, Spooling, envelope, nominal_dynamics, thrust_range};
use crate::law::Decision;
use crate::link_quality::LinkQuality;
use crate::monitor::Trust;
use crate::{Actuation, Airframe, Command, Settings, State};

/// After a longer gap between states, something else has been flying the vehicle, in s.
const LONGEST_GAP: f64 = 0.25;
/// A command that is this late has been lost, in s.
const OVERDUE: f64 = 0.005;
/// The longest delay that is predicted over, in s.
const LONGEST_LEAD: f64 = 0.15;
/// A velocity this far from its prediction starts the estimator afresh, in m/s.
const JOLT: f64 = 1.0;

pub(crate) struct Observer {
    airframe: Airframe,
    /// Of the airframe as it is stated.
    nominal: Dynamics,
    envelope: Envelope,
    sends_torque: bool,
    /// The most that the position is wrong, in m.
    stated_error: f64,
    history: History,
    /// At the last state.
    actuators: Actuators,
    /// When the next command arrives.
    predicted: Actuators,
    estimator: Estimator,
    /// The estimator's gain and disturbance over the last seconds, to start afresh with.
    steady: (f64, Vector),
    moments: Moments,
    margin: Margin,
    last: State,
    /// Since the estimator started, in s.
    age: f64,
    /// Since a state was last believed, in s.
    doubt: f64,
    /// The sum of the position's jumps, in m.
    steps: Vector,
    spool: Option<Spool>,
}

impl Observer {
    pub fn new(settings: &Settings) -> Self {
        let (airframe, last) = (settings.airframe, State::default());
        let (actuators, stated_error) =
            (Actuators::new(&airframe, 0.0), settings.positioning.error);
        Self {
            airframe,
            nominal: nominal_dynamics(&airframe),
            envelope: envelope(&airframe),
            sends_torque: settings.actuation == Actuation::Torque,
            stated_error,
            history: History::new(Demand::default()),
            actuators,
            predicted: actuators,
            estimator: Estimator::new(airframe.drag / airframe.mass, stated_error),
            steady: (1.0, Vector::zeros()),
            moments: Moments::new(airframe.rate_gains()),
            margin: Margin::new(stated_error, settings.gains.barrier),
            last,
            age: 0.0,
            doubt: 0.0,
            steps: Vector::zeros(),
            spool: None,
        }
    }

    pub fn take_over(&mut self, state: &State, thrust: f64) {
        let up = state.attitude * Vector::z();
        self.start_estimator(state, self.airframe.weight() / (thrust * up.z));
        // A vehicle that hovers at a tilt leans against the wind.
        self.estimator.mean.disturbance = -up.xy().push(0.0) * (GRAVITY / up.z.max(0.5));
        self.settle(thrust);
    }

    fn start_estimator(&mut self, state: &State, gain: f64) {
        self.estimator.start(state, gain);
        self.margin.forget();
        self.steady = (self.estimator.mean.gain, Vector::zeros());
        (self.last, self.age, self.doubt) = (*state, 0.0, 0.0);
    }

    fn settle(&mut self, thrust: f64) {
        self.actuators = Actuators::new(&self.airframe, thrust);
        self.history = History::new(Demand { thrust, ..Demand::default() });
    }

    /// One step of raising the thrust until the vehicle lifts.
    pub fn spool(&mut self, state: &State, link: &LinkQuality) -> Spooling {
        if self.spool.is_some() {
            self.advance_actuators(state, link);
            let residual = state.body_rates - self.actuators.rates;
            let elapsed = state.time - self.last.time;
            self.moments.observe(residual, &state.attitude, &Vector::zeros(), elapsed);
        }
        self.last = *state;
        let spool = self.spool.get_or_insert_with(|| Spool::new(state, self.stated_error));
        match spool.step(state, self.actuators.thrust, &self.airframe) {
            Lift::Standing(thrust) => {
                let (bias, agility) = (self.moments.rate_bias.xy(), link.agility());
                let turned = self.history.turn_ahead(self.actuators, &bias, state.time, link.delay);
                let rates = spool.levelling(turned, bias, agility).push(0.0);
                self.history.push(state.time, Demand { thrust, rates, ..Demand::default() });
                Spooling::Grounded(Command { thrust, body_rates: rates, ..Command::default() })
            }
            Lift::Lifted(gain) => {
                self.start_estimator(state, gain);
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
        let span = [self.last.time.max(state.time - LONGEST_GAP), state.time];
        let (actuators, gain, mut impulse) = (&mut self.actuators, self.estimator.mean.gain, 0.0);
        self.history.replay(span, link.delay, |demand, step| {
            let before = actuators.thrust;
            actuators.advance(demand, gain, step);
            impulse += (before + actuators.thrust) / 2.0 * step;
        });
        impulse * (1.0 / (span[1] - span[0]))
    }

    pub fn observe(&mut self, state: &State, link: &LinkQuality, trust: Trust) -> Belief {
        if let Trust::Stepped(step) = trust {
            self.estimator.mean.position += step;
            self.steps += step;
            self.margin.widen(self.stated_error + self.steps.norm());
        }
        let elapsed = state.time - self.last.time;
        let handed_back = self.last.answered.is_none() && state.answered.is_some();
        let is_believed = trust != Trust::Suspended;
        if is_believed && (elapsed > LONGEST_GAP || (handed_back && self.age > 0.5)) {
            self.resume(state);
        } else if elapsed > 0.0 {
            self.estimate(state, link, elapsed, is_believed);
        }
        self.last = *state;
        self.predict(link)
    }

    /// Starts afresh after the firmware has held the vehicle, keeping what was learnt of it.
    fn resume(&mut self, state: &State) {
        let (gain, disturbance) = self.steady;
        self.start_estimator(state, gain);
        self.estimator.mean.disturbance = disturbance;
        self.settle(self.airframe.weight() / gain);
    }

    fn estimate(&mut self, state: &State, link: &LinkQuality, elapsed: f64, is_believed: bool) {
        const STEADY_LAG: f64 = 1.5; // s
        let up = (body_up(&self.last.attitude) + body_up(&state.attitude)) / 2.0;
        let thrust = up * (self.advance_actuators(state, link) * (1.0 / self.airframe.mass));
        self.estimator.mean.advance(&thrust, elapsed);
        let (residual, velocity) =
            (state.body_rates - self.actuators.rates, self.estimator.mean.velocity);
        self.actuators.load = self.moments.observe(residual, &state.attitude, &velocity, elapsed);
        self.age += elapsed;
        self.doubt += elapsed;
        if !is_believed {
            return;
        }
        if (state.velocity - velocity).norm_squared() > JOLT * JOLT {
            // The vehicle has been knocked: no model could foresee that.
            self.estimator.start(state, self.steady.0);
        }
        self.estimator.correct(state, std::mem::take(&mut self.doubt));
        self.estimator.attribute_to_motors(&thrust, elapsed);
        let (gain, disturbance) = &mut self.steady;
        let share = elapsed / (self.age.min(STEADY_LAG) + elapsed);
        // While commands do not arrive, the model says nothing of the motors.
        if link.silence < OVERDUE {
            *gain += (self.estimator.mean.gain - *gain) * share;
            *disturbance += (self.estimator.mean.disturbance - *disturbance) * share;
        }
    }

    fn predict(&mut self, link: &LinkQuality) -> Belief {
        let (mut actuators, mut estimator) = (self.actuators, self.estimator.mean);
        let rate_bias = self.moments.rate_bias;
        let (mut attitude, delay) = (self.last.attitude, link.delay.min(LONGEST_LEAD));
        self.history.replay([self.last.time, self.last.time + delay], delay, |demand, step| {
            let before = actuators;
            actuators.advance(demand, estimator.gain, step);
            let rates = (before.rates + actuators.rates) / 2.0 + rate_bias;
            let thrust = (before.thrust + actuators.thrust) * (0.5 / self.airframe.mass);
            estimator.advance(&(turn(&mut attitude, rates * step) * thrust), step);
        });
        self.predicted = actuators;

        // The law reckons in nominal thrust, so weak motors appear to it as more mass.
        let mut dynamics = self.nominal;
        dynamics.mass /= estimator.gain;
        (dynamics.drag, dynamics.disturbance) = (estimator.drag, estimator.disturbance);
        let motion = Motion {
            position: estimator.position,
            velocity: estimator.velocity,
            attitude,
            body_rates: actuators.rates + rate_bias.xy().push(0.0),
            thrust: actuators.thrust.max(0.2 * self.airframe.weight()),
            thrust_rate: actuators.thrust_rate(self.history.newest()),
        };
        // Seen this much ahead, the vehicle's angular acceleration obeys the law without lag.
        let turning_lag = turning_lag(self.airframe.motor_lag);
        let mut motion =
            dynamics.advance_by(&motion, &actuators.turning.push(0.0), 0.0, turning_lag);
        // The stated error is in the margin already, so the position's own error is no miss.
        let believed = dynamics.position_jet(&motion);
        let margin =
            self.margin.update(believed.derivatives(), &self.estimator.velocity_bias, link);
        motion.position += self.estimator.position_error;
        Belief {
            motion,
            position: believed + VectorJet::constant(self.estimator.position_error),
            yaw: yaw(&motion),
            dynamics,
            lead: delay + turning_lag,
            envelope: Some(Envelope {
                thrust: thrust_range(&self.airframe, dynamics.mass),
                ..self.envelope
            }),
            margin,
            agility: link.agility(),
            thrust_gain: estimator.gain,
            lost: None,
        }
    }

    pub fn command(&mut self, belief: &Belief, decision: &Decision, link: &LinkQuality) -> Command {
        let Decision { input, turning: wanted, snap, .. } = decision;
        let mut believed = belief.position.derivatives();
        believed[0] -= self.estimator.position_error;
        self.margin.expect(believed, *snap);
        let (actuators, interval) = (&self.predicted, link.interval());
        let [rates, feed_forward] =
            actuators.turning_for(wanted.xy(), belief.thrust_gain, interval);
        let thrust_rate = belief.motion.thrust_rate + input.thrust_acceleration * interval;
        let least = 4.0 * self.airframe.motor_thrust_min;
        let thrust = actuators.thrust_for(thrust_rate, interval);
        let thrust = thrust.max(least).min(self.airframe.thrust_max());
        let yaw_rate = self.history.newest().rates.z + wanted.z * interval;
        let (demand, torque) = if self.sends_torque {
            let torque = feed_forward.push(wanted.z).component_mul(&self.airframe.inertia);
            (Demand { thrust, rates: rates.push(yaw_rate), feed_forward }, torque)
        } else {
            let rates = (rates + actuators.as_rate_error(feed_forward)).push(yaw_rate);
            (Demand { thrust, rates, feed_forward: Vector2::zeros() }, input.torque)
        };
        self.history.push(self.last.time, demand);
        Command { thrust, torque, body_rates: demand.rates, ..Command::default() }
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
}
