//! An emergency descent without a position: the gyro keeps the vehicle level, and the thrust is
//! below that of a hover.
//!
//! The vehicle cannot tell when it has landed. So once it should have, the thrust fades slowly
//! enough for a vehicle that is still in the air to reach the floor before the motors stop.

use super::{Attitude, Demand, GRAVITY, Libm, Real, Vector, body_up, consts};

/// The speed to sink at, in m/s, and the gain on its error, in 1/s.
const SINK: Real = 0.6;
const SINK_GAIN: Real = 1.5;
/// How much harder a climb is stopped, in 1/s.
const CLIMB_GAIN: Real = 4.0;
/// The least and the most thrust, as shares of the hover thrust.
const THRUST_SHARE_MIN: Real = 0.6;
const THRUST_SHARE_MAX: Real = 0.975;
/// How fast the thrust fades once the vehicle should be down, as a share of the hover thrust in a
/// second. It fades twice as fast after each [`FADE_DOUBLING`], in s.
const FADE: Real = 0.08;
const FADE_DOUBLING: Real = 0.5;
/// The gain with which the dead-reckoned drift is braked, in 1/s, and the most tilt for that, in
/// rad.
const BRAKING: Real = 2.5;
const MOST_TILT: Real = 0.3;
/// The largest horizontal disturbance that is taken for wind, in m/s². Any more is put down to the
/// failed position.
const MOST_WIND: Real = 0.7;
/// The gain of the levelling, in 1/s, and its fastest rate, in rad/s.
const LEVELLING: Real = 6.0;
const FASTEST_TURN: Real = 2.0;
/// Limits on the height (m) and the rate of climb (m/s) that a descent starts from, since both come
/// from a failing estimate.
const MOST_HEIGHT: Real = 10.0;
const FASTEST_CLIMB: Real = 3.0;

/// The motion by dead reckoning, from the thrust and the gyro alone.
#[derive(Clone, Copy)]
pub struct Drift {
    /// From the body to the world.
    pub attitude: Attitude,
    /// In m/s.
    pub velocity: Vector,
    /// The acceleration that the thrust does not explain, in m/s².
    pub push: Vector,
}

/// The state of one emergency descent.
#[derive(Clone, Copy)]
pub struct Descent {
    /// The dead-reckoned height over the floor, in m.
    height: Real,
    /// In m/s.
    climb: Real,
    /// A lower bound on the nominal thrust of a hover, in N.
    hover: Real,
    /// For how long the vehicle should have been down, in s.
    fading: Real,
}

impl Descent {
    /// From a `height` (m) over the floor, and a `climb` (m/s). It takes at least a nominal thrust
    /// of `hover` (N) to hover.
    pub fn new(height: Real, climb: Real, hover: Real) -> Self {
        Self {
            height: height.min(MOST_HEIGHT),
            climb: climb.clamp(-FASTEST_CLIMB, FASTEST_CLIMB),
            hover,
            fading: 0.0,
        }
    }

    /// Whether the vehicle should be down already.
    pub fn is_fading(&self) -> bool {
        self.fading > 0.0
    }

    /// The command after another `step` (s), or `None` once the motors are to stop. `heard` is the
    /// dead-reckoned motion, or `None` if the gyro's readings no longer arrive.
    pub fn step(&mut self, heard: Option<&Drift>, drag: Real, step: Real) -> Option<Demand> {
        let wanted = -SINK_GAIN * (SINK + self.climb) - CLIMB_GAIN * self.climb.max(0.0);
        let uprightness = heard.map_or(1.0, |heard| body_up(&heard.attitude).z).max(0.5);
        let share = (1.0 + (wanted + drag * self.climb) / GRAVITY) / uprightness;
        let share = share.clamp(THRUST_SHARE_MIN, THRUST_SHARE_MAX);
        self.climb += (GRAVITY * (share * uprightness - 1.0) - drag * self.climb) * step;
        self.height += self.climb * step;
        let is_up = self.height > 0.0 || self.climb > 0.0;
        if !is_up || self.fading > 0.0 {
            self.fading += step;
        }
        let doublings = self.fading / FADE_DOUBLING;
        let faded = FADE * FADE_DOUBLING * (Libm::exp2(doublings) - 1.0) / consts::LN_2;
        let rates = heard.map_or(Vector::zeros(), levelling);
        let thrust = self.hover * (share - faded);
        (faded < THRUST_SHARE_MAX - THRUST_SHARE_MIN && thrust > 0.0).then_some(Demand {
            thrust,
            rates,
            ..Demand::default()
        })
    }
}

/// The body rates that level the vehicle, but for a lean against the wind and its drift. In rad/s.
fn levelling(reckoning: &Drift) -> Vector {
    let lean =
        -(reckoning.push.cap_magnitude(MOST_WIND) + reckoning.velocity * BRAKING).xy() / GRAVITY;
    let up = reckoning.attitude.inverse() * lean.cap_magnitude(MOST_TILT).push(1.0);
    let rates = (Vector::z().cross(&up) * LEVELLING).cap_magnitude(FASTEST_TURN);
    if rates.sum().is_finite() { rates } else { Vector::zeros() }
}
