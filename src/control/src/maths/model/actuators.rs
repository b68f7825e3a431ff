//! A model of the motors and of the onboard rate loop, and its inverse.
//!
//! It is driven by the commands alone. Closing the law's rate loop on a delayed gyro, round an
//! onboard loop that is lightly damped already, makes it ring.

use nalgebra::Vector2;

use super::{Craft, RateLoop, Real, Vector, exp};

/// The time constant with which the angular acceleration is made to follow the law's, in s.
/// Speeding the motors' response up by more than four times would spend their range on noise.
pub fn turning_lag(motor_lag: Real) -> Real {
    (motor_lag / 4.0).max(0.025)
}

/// What the onboard loop is asked for.
#[derive(Clone, Copy, Default)]
pub struct Demand {
    /// Nominal, in N.
    pub thrust: Real,
    /// In rad/s.
    pub rates: Vector,
    /// Nominal torque over inertia for roll and pitch, in rad/s².
    pub feed_forward: Vector2<Real>,
}

/// The motors and the rate loop at one instant.
#[derive(Clone, Copy)]
pub struct Actuators {
    /// Nominal, in N.
    pub thrust: Real,
    /// In rad/s.
    pub rates: Vector,
    /// The angular acceleration of roll and pitch, in rad/s².
    pub turning: Vector2<Real>,
    /// The aerodynamic part of that acceleration, in rad/s². The onboard loop works against it.
    pub load: Vector2<Real>,
    integral: Vector2<Real>,
    gains: RateLoop,
    lag: Real,
    /// The nominal angular acceleration of the motors' whole range, in rad/s².
    authority: Real,
    /// The greatest thrust of all four motors together, in N.
    full_thrust: Real,
}

impl Actuators {
    /// Settled at a nominal `thrust`, in N.
    pub fn new(craft: &Craft, thrust: Real) -> Self {
        Self {
            thrust,
            rates: Vector::zeros(),
            turning: Vector2::zeros(),
            load: Vector2::zeros(),
            integral: Vector2::zeros(),
            gains: craft.rate_loop,
            lag: craft.lag(),
            authority: craft.authority,
            full_thrust: craft.full_thrust,
        }
    }

    /// Moves on by a short `step` (s), by the midpoint rule. `gain` is true thrust over nominal.
    #[inline(always)]
    pub fn advance(&mut self, demand: &Demand, gain: Real, step: Real) {
        let middle = self.moved(self, demand, gain, step / 2.0);
        *self = self.moved(&middle, demand, gain, step);
    }

    /// One Euler step of length `step` from `self`, with the derivatives taken at the state `at`.
    #[inline(always)]
    fn moved(&self, at: &Self, demand: &Demand, gain: Real, step: Real) -> Self {
        let RateLoop { proportional, integral, derivative } = self.gains;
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
    #[inline]
    pub fn thrust_rate(&self, demand: &Demand) -> Real {
        (demand.thrust - self.thrust) * (1.0 / self.lag)
    }

    /// The thrust to ask for so that its rate is `rate` (N/s) after `interval` (s).
    #[inline]
    pub fn thrust_for(&self, rate: Real, interval: Real) -> Real {
        self.thrust + rate * self.lag * exp(interval / self.lag)
    }

    /// The roll and pitch rates, and the feed-forward, that produce the angular acceleration
    /// `wanted` (rad/s²) when they are held for `interval` (s).
    #[inline]
    pub fn turning_for(
        &self,
        wanted: Vector2<Real>,
        gain: Real,
        interval: Real,
    ) -> [Vector2<Real>; 2] {
        /// The range of the share of a motor's full thrust that roll, or pitch, may use.
        const TORQUE_SHARE_MIN: Real = 0.04;
        const TORQUE_SHARE_MAX: Real = 0.14;
        // The firmware pays for torque with thrust, so the two axes share what the thrust leaves.
        let left = (1.0 - self.thrust / self.full_thrust) / 2.0;
        let most = self.authority * left.clamp(TORQUE_SHARE_MIN, TORQUE_SHARE_MAX);
        let (haste, per_gain) = (self.lag / turning_lag(self.lag), 1.0 / gain);
        let lead = (self.turning + (wanted - self.turning) * haste) * per_gain;
        let lead = lead.map(|value| value.min(most).max(-most));
        let mean = self.turning + (lead * gain - self.turning) * (interval / 2.0 / self.lag);
        let rates = self.rates.xy() + self.turning * (interval / 2.0);
        [rates, lead + mean * self.gains.derivative - self.integral - self.load * per_gain]
    }

    /// The rate error that stands in for `feed_forward` in a loop that takes none, in rad/s.
    #[inline]
    pub fn as_rate_error(&self, feed_forward: Vector2<Real>) -> Vector2<Real> {
        feed_forward / self.gains.proportional
    }
}
