//! The way down without a position: level by the gyro, on less than the hover thrust.
//!
//! The vehicle cannot tell when it has landed. So once it should have, the thrust fades slowly
//! enough for a vehicle that is still in the air to reach the floor before the motors stop.

use sidestep_control::{GRAVITY, Vector};

use super::reckoning::Reckoning;
use crate::{Airframe, Command};

/// The speed to sink at, in m/s, and the gain on its error, in 1/s.
const SINK: f64 = 0.6;
const SINK_GAIN: f64 = 1.5;
/// How much harder a climb is stopped, in 1/s.
const CLIMB_GAIN: f64 = 4.0;
/// The least and the most thrust, as shares of the hover thrust.
const SHARES: [f64; 2] = [0.6, 0.975];
/// How fast the thrust fades once the vehicle should be down, as a share of the hover thrust in a
/// second. It fades twice as fast after each [`FADE_DOUBLING`], in s.
const FADE: f64 = 0.08;
const FADE_DOUBLING: f64 = 0.5;
/// The gain with which the reckoned drift is braked, in 1/s, and the most tilt for that, in rad.
const BRAKING: f64 = 2.5;
const MOST_TILT: f64 = 0.3;
/// More of a level push than this, in m/s², came from the fault and not from the wind.
const MOST_WIND: f64 = 0.7;
/// The gain of the levelling, in 1/s, and its fastest rate, in rad/s.
const LEVELLING: f64 = 6.0;
const FASTEST_TURN: f64 = 2.0;
/// No reckoning is trusted to be higher than this, in m, or to climb faster, in m/s.
const MOST_HEIGHT: f64 = 10.0;
const FASTEST_CLIMB: f64 = 3.0;

#[derive(Clone, Copy)]
pub(super) struct Descent {
    /// Over the floor, in m, as it should be by now.
    height: f64,
    /// In m/s.
    climb: f64,
    /// The nominal thrust that hovers, at the least, in N.
    hover: f64,
    /// For how long the vehicle should have been down, in s.
    fading: f64,
}

impl Descent {
    /// From a `height` (m) over the floor. The gain of `from` may be wrong by a share of `doubt`.
    pub fn new(from: &Reckoning, height: f64, doubt: f64, airframe: &Airframe) -> Self {
        Self {
            height: height.min(MOST_HEIGHT),
            climb: from.velocity.z.clamp(-FASTEST_CLIMB, FASTEST_CLIMB),
            hover: airframe.weight() / (from.gain * (1.0 + doubt)),
            fading: 0.0,
        }
    }

    /// Whether the vehicle should be down already.
    pub fn is_fading(&self) -> bool {
        self.fading > 0.0
    }

    /// The command after another `step` (s), or `None` once the motors are to stop. `heard` is the
    /// reckoning, while the gyro's readings arrive.
    pub fn step(&mut self, heard: Option<&Reckoning>, drag: f64, step: f64) -> Option<Command> {
        let wanted = -SINK_GAIN * (SINK + self.climb) - CLIMB_GAIN * self.climb.max(0.0);
        let uprightness = heard.map_or(1.0, |heard| heard.up().z).max(0.5);
        let share = (1.0 + (wanted + drag * self.climb) / GRAVITY) / uprightness;
        let share = share.clamp(SHARES[0], SHARES[1]);
        self.climb += (GRAVITY * (share * uprightness - 1.0) - drag * self.climb) * step;
        self.height += self.climb * step;
        let is_up = self.height > 0.0 || self.climb > 0.0;
        if !is_up || self.fading > 0.0 {
            self.fading += step;
        }
        let doublings = self.fading / FADE_DOUBLING;
        let faded = FADE * FADE_DOUBLING * (doublings.exp2() - 1.0) / std::f64::consts::LN_2;
        let body_rates = heard.map_or(Vector::zeros(), levelling);
        let thrust = self.hover * (share - faded);
        (faded < SHARES[1] - SHARES[0] && thrust > 0.0).then_some(Command {
            thrust,
            body_rates,
            ..Command::default()
        })
    }
}

/// The body rates that level the vehicle, but for a lean against the wind and its drift. In rad/s.
fn levelling(reckoning: &Reckoning) -> Vector {
    let lean =
        -(reckoning.push.cap_magnitude(MOST_WIND) + reckoning.velocity * BRAKING).xy() / GRAVITY;
    let up = reckoning.attitude.inverse() * lean.cap_magnitude(MOST_TILT).push(1.0);
    let rates = (Vector::z().cross(&up) * LEVELLING).cap_magnitude(FASTEST_TURN);
    if rates.sum().is_finite() { rates } else { Vector::zeros() }
}
