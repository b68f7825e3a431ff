//! The model of a flying vehicle, kept in step with what the firmware measures.

use nalgebra::Vector2;

use super::super::Decision;
use super::actuators::turning_lag;
use super::estimator::Estimator;
use super::margin::Margin;
use super::moments::MomentEstimator;
use super::{
    Actuators, Attitude, Belief, Craft, Demand, Dynamics, GRAVITY, Lateness, Length, Mean,
    Measured, Motion, Real, Vector, VectorJet, body_up, yaw,
};

/// A velocity this far from its prediction starts the estimator afresh, in m/s.
const JOLT: Real = 1.0;

/// The estimates that change slowly, averaged over the last seconds.
#[derive(Clone, Copy)]
struct Steady {
    /// True thrust over nominal thrust.
    gain: Real,
    /// In m/s².
    disturbance: Vector,
}

/// The motors, the rate loop, the motion and the disturbance, as of the last measurement.
#[derive(Clone)]
pub struct Observer {
    /// The vehicle's nominal parameters.
    pub craft: Craft,
    /// The model of the motors and the rate loop. The caller advances it with the commands that are
    /// in force.
    pub actuators: Actuators,
    nominal: Dynamics,
    /// The most that the position is wrong, in m.
    stated_error: Real,
    estimator: Estimator,
    /// The estimator's gain and disturbance over the last seconds, to start afresh with.
    steady: Steady,
    moments: MomentEstimator,
    margin: Margin,
    /// Since the estimator started, in s.
    age: Real,
    /// Since a measurement was last taken in, in s.
    doubt: Real,
    /// The sum of the position's jumps, in m.
    steps: Vector,
    /// The length of that sum as the controller reports it to the vehicle, in m.
    told_steps: Real,
}

impl Observer {
    /// For a position that is wrong by up to `stated_error` (m), and a barrier of this `alpha` (1/s).
    pub fn new(craft: Craft, stated_error: Real, alpha: Real) -> Self {
        Self {
            craft,
            actuators: Actuators::new(&craft, 0.0),
            nominal: craft.dynamics(),
            stated_error,
            estimator: Estimator::new(craft.drag, stated_error),
            steady: Steady { gain: 1.0, disturbance: Vector::zeros() },
            moments: MomentEstimator::new(craft.rate_loop),
            margin: Margin::new(stated_error, alpha),
            age: 0.0,
            doubt: 0.0,
            steps: Vector::zeros(),
            told_steps: 0.0,
        }
    }

    /// The estimate of the position, the velocity, the disturbance and the thrust gain.
    #[inline]
    pub fn mean(&self) -> &Mean {
        &self.estimator.mean
    }

    /// The prediction of the position that the firmware reports, in m.
    #[inline]
    pub fn position(&self) -> Vector {
        self.estimator.position()
    }

    /// The gyro less the modelled rates, in rad/s.
    #[inline]
    pub fn rate_bias(&self) -> Vector {
        self.moments.rate_bias
    }

    /// Since the estimator started, in s.
    #[inline]
    pub fn age(&self) -> Real {
        self.age
    }

    /// Starts with a vehicle that has lifted, with this `gain` of true thrust over nominal thrust.
    pub fn start(&mut self, measured: &Measured, gain: Real) {
        self.estimator.start(measured, gain);
        self.margin.forget();
        self.steady = Steady { gain: self.estimator.mean.gain, disturbance: Vector::zeros() };
        (self.age, self.doubt) = (0.0, 0.0);
    }

    /// Starts with a vehicle that hovers on a nominal `thrust`, in N.
    pub fn take_over(&mut self, measured: &Measured, thrust: Real) {
        let up = measured.attitude * Vector::z();
        self.start(measured, self.craft.weight() / (thrust * up.z));
        // A vehicle that hovers at a tilt leans against the wind.
        self.estimator.mean.disturbance = -up.xy().push(0.0) * (GRAVITY / up.z.max(0.5));
        self.actuators = Actuators::new(&self.craft, thrust);
    }

    /// Starts afresh, keeping what was learnt of the vehicle and the air.
    pub fn start_again(&mut self, measured: &Measured) {
        let Steady { gain, disturbance } = self.steady;
        self.start(measured, gain);
        self.estimator.mean.disturbance = disturbance;
    }

    /// Like [`Self::start_again`], after another controller has flown the vehicle. It also resets
    /// the actuators to a hover.
    pub fn resume(&mut self, measured: &Measured) {
        let gain = self.steady.gain;
        self.start_again(measured);
        self.actuators = Actuators::new(&self.craft, self.craft.weight() / gain);
    }

    /// Resets the gain and the disturbance to their averages over the last seconds. A failing
    /// position may have spoilt the newest estimates.
    pub fn distrust(&mut self) {
        self.estimator.mean.gain = self.steady.gain;
        self.estimator.mean.disturbance = self.steady.disturbance;
    }

    /// Flies on from a position that has jumped by `step` (m), with the margin that much wider.
    pub fn jump(&mut self, step: &Vector) {
        self.estimator.mean.position += step;
        self.steps += step;
        self.margin.widen(self.stated_error + self.steps());
    }

    /// The sum of the position's jumps, in m.
    pub fn steps(&self) -> Real {
        self.steps.length().max(self.told_steps)
    }

    /// Widens the margin for jumps that add up to `steps` (m), and were seen elsewhere.
    pub fn widen(&mut self, steps: Real) {
        if steps > self.told_steps {
            self.told_steps = steps;
            self.jump(&Vector::zeros());
        }
    }

    /// Updates the rate bias of a vehicle that is still on the floor, `elapsed` (s) after the last
    /// update.
    pub fn stand(&mut self, measured: &Measured, elapsed: Real) {
        let residual = measured.body_rates - self.actuators.rates;
        self.moments.observe(residual, &measured.attitude, &Vector::zeros(), elapsed);
    }

    /// Moves on by `elapsed` (s), over which the vehicle turned from `before` and the motors gave a
    /// mean nominal `thrust` (N). Gives that as a specific thrust in the world frame, in m/s².
    #[inline(always)]
    pub fn advance(
        &mut self,
        before: &Attitude,
        measured: &Measured,
        thrust: Real,
        elapsed: Real,
    ) -> Vector {
        let up = (body_up(before) + body_up(&measured.attitude)) / 2.0;
        let thrust = up * (thrust * (1.0 / self.craft.mass));
        self.estimator.mean.advance(&thrust, elapsed);
        let (residual, velocity) =
            (measured.body_rates - self.actuators.rates, self.estimator.mean.velocity);
        self.actuators.load =
            self.moments.observe(residual, &measured.attitude, &velocity, elapsed);
        self.age += elapsed;
        self.doubt += elapsed;
        thrust
    }

    /// Corrects the estimate with a position and a velocity, `elapsed` (s) after the last that were
    /// measured. `thrust` is what [`Self::advance`] returned. The long-term gain and disturbance
    /// are updated only while the vehicle `obeys` the commands.
    #[inline]
    pub fn correct(&mut self, measured: &Measured, thrust: &Vector, elapsed: Real, obeys: bool) {
        const STEADY_LAG: Real = 1.5; // s
        if (measured.velocity - self.estimator.mean.velocity).norm_squared() > JOLT * JOLT {
            // The vehicle has been knocked: no model could foresee that.
            self.estimator.start(measured, self.steady.gain);
        }
        self.estimator.correct(measured, core::mem::take(&mut self.doubt));
        self.estimator.attribute_to_motors(thrust, elapsed);
        let Steady { gain, disturbance } = &mut self.steady;
        let share = elapsed / (self.age.min(STEADY_LAG) + elapsed);
        if obeys {
            *gain += (self.estimator.mean.gain - *gain) * share;
            *disturbance += (self.estimator.mean.disturbance - *disturbance) * share;
        }
    }

    /// The belief that follows from the `actuators`, the `mean` and the `attitude` that the next
    /// command will find, `delay` (s) from now. The last command was `newest`.
    #[inline]
    pub fn believe(
        &mut self,
        (actuators, mean, attitude): (&Actuators, &Mean, Attitude),
        newest: &Demand,
        delay: Real,
        link: &Lateness,
    ) -> Belief {
        // The law works in nominal thrust, so weak motors appear to it as more mass.
        let mut dynamics = self.nominal;
        dynamics.mass /= mean.gain;
        (dynamics.drag, dynamics.disturbance) = (mean.drag, mean.disturbance);
        let motion = Motion {
            position: mean.position,
            velocity: mean.velocity,
            attitude,
            body_rates: actuators.rates + self.moments.rate_bias.xy().push(0.0),
            thrust: actuators.thrust.max(0.2 * self.craft.weight()),
            thrust_rate: actuators.thrust_rate(newest),
        };
        // Seen this much ahead, the vehicle's angular acceleration obeys the law without lag.
        let turning_lag = turning_lag(self.craft.motor_lag);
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
            envelope: Some(self.craft.envelope(dynamics.mass)),
            margin,
            agility: link.agility,
            thrust_gain: mean.gain,
        }
    }

    /// The command that makes the `actuators` carry out `decision`, if it follows the command
    /// `newest` and is held for `interval` (s).
    #[inline]
    pub fn demand(
        &mut self,
        actuators: &Actuators,
        (belief, decision): (&Belief, &Decision),
        newest: &Demand,
        interval: Real,
    ) -> Demand {
        let Decision { input, turning: wanted, snap, .. } = decision;
        let mut believed = belief.position.derivatives();
        believed[0] -= self.estimator.position_error;
        self.margin.expect(believed, *snap);
        let [rates, feed_forward]: [Vector2<Real>; 2] =
            actuators.turning_for(wanted.xy(), belief.thrust_gain, interval);
        let thrust_rate = belief.motion.thrust_rate + input.thrust_acceleration * interval;
        let thrust = actuators.thrust_for(thrust_rate, interval);
        Demand {
            thrust: thrust.max(self.craft.thrust_min).min(self.craft.thrust_max),
            rates: rates.push(newest.rates.z + wanted.z * interval),
            feed_forward,
        }
    }
}
