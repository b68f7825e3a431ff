//! A model of the motors and of the onboard rate loop, and its inverse.
//!
//! It is driven by the commands alone. Closing the law's rate loop on a delayed gyro, round an
//! onboard loop that is lightly damped already, makes it ring.

use nalgebra::Vector2;
use sidestep_control::{Vector, exp};

use crate::{Airframe, RateGains};

/// The time constant with which the angular acceleration is made to follow the law's, in s. Hurrying
/// the motors by more than four times would spend their range on noise.
pub(super) fn turning_lag(motor_lag: f64) -> f64 {
    (motor_lag / 4.0).max(0.025)
}

/// The motors' time constant, no shorter than the model can be stepped with, in s.
pub(super) fn motor_lag(airframe: &Airframe) -> f64 {
    airframe.motor_lag.max(0.02)
}

/// What the onboard loop is asked for.
#[derive(Clone, Copy, Default)]
pub(super) struct Demand {
    /// Nominal, in N.
    pub thrust: f64,
    /// In rad/s.
    pub rates: Vector,
    /// Nominal torque over inertia for roll and pitch, in rad/s².
    pub feed_forward: Vector2<f64>,
}

#[derive(Clone, Copy)]
pub(super) struct Actuators {
    /// Nominal, in N.
    pub thrust: f64,
    /// In rad/s.
    pub rates: Vector,
    /// Of roll and pitch, in rad/s².
    pub turning: Vector2<f64>,
    /// What the air adds to that, in rad/s². The onboard loop works against it.
    pub load: Vector2<f64>,
    integral: Vector2<f64>,
    gains: RateGains,
    lag: f64,
    /// The nominal angular acceleration of the motors' whole range, in rad/s².
    authority: f64,
    /// Of all four motors, in N.
    full_thrust: f64,
}

impl Actuators {
    /// Settled at a nominal `thrust`, in N.
    pub fn new(airframe: &Airframe, thrust: f64) -> Self {
        let lever = airframe.arm * std::f64::consts::FRAC_1_SQRT_2;
        let torque = 4.0 * airframe.motor_thrust_max * lever;
        Self {
            thrust,
            rates: Vector::zeros(),
            turning: Vector2::zeros(),
            load: Vector2::zeros(),
            integral: Vector2::zeros(),
            gains: airframe.rate_gains(),
            lag: motor_lag(airframe),
            authority: torque / airframe.inertia.xy().max(),
            full_thrust: 4.0 * airframe.motor_thrust_max,
        }
    }

    /// Moves on by a short `step` (s), by the midpoint rule. `gain` is true thrust over nominal.
    #[inline(always)]
    pub fn advance(&mut self, demand: &Demand, gain: f64, step: f64) {
        let middle = self.moved(self, demand, gain, step / 2.0);
        *self = self.moved(&middle, demand, gain, step);
    }

    /// `self`, moved for `step` at the rates that hold `at` another state.
    #[inline(always)]
    fn moved(&self, at: &Self, demand: &Demand, gain: f64, step: f64) -> Self {
        let RateGains { proportional, integral, derivative } = self.gains;
        let (asked, rates) = (demand.rates.xy(), at.rates.xy());
        // What the loop asks of the motors, less what they give. The terms of `at` come in last.
        let steady = (demand.feed_forward + asked * proportional) * gain + self.load;
        let feedback = rates * (proportional * gain) + at.turning * (1.0 + derivative * gain);
        let shortfall = steady + at.integral * gain - feedback;
        Self {
            thrust: self.thrust + at.thrust_rate(demand) * step,
            rates: (self.rates.xy() + at.turning * step).push(demand.rates.z),
            turning: self.turning + shortfall * (step * (1.0 / self.lag)),
            integral: self.integral + (asked - rates) * (integral * step),
            ..*self
        }
    }

    /// In N/s.
    pub fn thrust_rate(&self, demand: &Demand) -> f64 {
        (demand.thrust - self.thrust) * (1.0 / self.lag)
    }

    /// The thrust to ask for so that its rate is `rate` (N/s) after `interval` (s).
    pub fn thrust_for(&self, rate: f64, interval: f64) -> f64 {
        self.thrust + rate * self.lag * exp(interval / self.lag)
    }

    /// The roll and pitch rates, and the feed-forward, that bring on the angular acceleration
    /// `wanted` (rad/s²) when they stand for `interval` (s).
    pub fn turning_for(&self, wanted: Vector2<f64>, gain: f64, interval: f64) -> [Vector2<f64>; 2] {
        /// Of a motor's full thrust, for each of roll and pitch.
        const TORQUE_SHARES: [f64; 2] = [0.04, 0.14];
        // The firmware pays for torque with thrust, so the two axes share what the thrust leaves.
        let left = (1.0 - self.thrust / self.full_thrust) / 2.0;
        let most = self.authority * left.clamp(TORQUE_SHARES[0], TORQUE_SHARES[1]);
        let (haste, per_gain) = (self.lag / turning_lag(self.lag), 1.0 / gain);
        let lead = (self.turning + (wanted - self.turning) * haste) * per_gain;
        let lead = lead.map(|value| value.min(most).max(-most));
        let mean = self.turning + (lead * gain - self.turning) * (interval / 2.0 / self.lag);
        let rates = self.rates.xy() + self.turning * (interval / 2.0);
        [rates, lead + mean * self.gains.derivative - self.integral - self.load * per_gain]
    }

    /// The rate error that stands in for `feed_forward` in a loop that takes none, in rad/s.
    pub fn as_rate_error(&self, feed_forward: Vector2<f64>) -> Vector2<f64> {
        feed_forward / self.gains.proportional
    }
}
