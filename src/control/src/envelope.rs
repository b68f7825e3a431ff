//! What the vehicle can do, as linear constraints on snap.

use core::f64::consts::FRAC_1_SQRT_2;

use crate::program::Constraint;
use crate::{Dynamics, Motion, Vector, VectorJet, body_axes};

/// Limits outrank safety in the program, since a command beyond them would not be obeyed.
const INPUT_WEIGHT: f64 = 3e6;
const TILT_WEIGHT: f64 = 3e5;
/// The vehicle may exceed its speed to keep its distance.
const SPEED_WEIGHT: f64 = 1e2;
/// How fast a limit on tilt, and one on rate or thrust, may be approached, in 1/s.
const TILT_APPROACH: f64 = 12.0;
const INPUT_APPROACH: f64 = 25.0;

/// The limits that the filter keeps.
#[derive(Clone, Copy, Debug)]
pub struct Envelope {
    /// In m/s.
    pub speed: f64,
    /// The speed of descent, in m/s.
    pub sink: f64,
    /// The tangent of the greatest tilt.
    pub tilt_slope: f64,
    /// On roll and on pitch, in rad/s.
    pub body_rate: f64,
    /// On roll and on pitch, in rad/s².
    pub angular_acceleration: f64,
    /// The least and the most of the thrust command T + `motor_lag` Ṫ, in N.
    pub thrust: [f64; 2],
    /// In s; positive.
    pub motor_lag: f64,
}

impl Envelope {
    /// Limits on angular acceleration, body rate and thrust: a box in the body frame.
    #[inline(always)]
    pub(crate) fn input_limits(&self, dynamics: &Dynamics, motion: &Motion) -> [Constraint; 6] {
        let coasting = dynamics.coasting_snap(motion);
        // At most `most` of snap along a body `axis`, beyond coasting.
        let at_most = |axis: Vector, most: f64| Constraint {
            normal: -axis,
            least: -axis.dot(&coasting) - most,
            weight: INPUT_WEIGHT,
        };
        // `rate` is that at which the thrust already tilts towards the axis, in rad/s.
        let tilting = |axis: Vector, rate: f64| {
            let most = self.angular_acceleration;
            let allowed = (INPUT_APPROACH * (self.body_rate - rate)).min(most).max(-most);
            at_most(axis, allowed * (motion.thrust / dynamics.mass))
        };
        let command = motion.thrust + self.motor_lag * motion.thrust_rate;
        let [least, most] = self.thrust.map(|limit| {
            let room = INPUT_APPROACH * (limit - command) - motion.thrust_rate;
            room / (self.motor_lag * dynamics.mass)
        });
        let ([x, y, z], rates) = (body_axes(&motion.attitude), motion.body_rates);
        [
            tilting(x, rates.y),
            tilting(-x, -rates.y),
            tilting(y, -rates.x),
            tilting(-y, rates.x),
            at_most(z, most),
            at_most(-z, -least),
        ]
    }

    /// Third-order barriers on speed and on descent, with every α at `alpha`.
    #[inline(always)]
    pub(crate) fn speed_limits(&self, position: VectorJet<4>, alpha: f64) -> [Constraint; 2] {
        let [_, velocity, acceleration, jerk] = position.derivatives();
        let time = 1.0 / alpha;
        let ahead = velocity + (acceleration + jerk * time) * (3.0 * time);
        let at_most = |direction: Vector, speed: f64, most: f64| Constraint {
            normal: -direction,
            least: (speed - most) * (alpha * alpha * alpha),
            weight: SPEED_WEIGHT,
        };
        let speed = ahead.norm();
        let forwards = if speed > 1e-6 { ahead * (1.0 / speed) } else { Vector::x() };
        [at_most(forwards, speed, self.speed), at_most(-Vector::z(), -ahead.z, self.sink)]
    }

    /// A second-order barrier on each face of an eight-sided cone round the vertical.
    #[inline(always)]
    pub(crate) fn tilt_limits(&self, dynamics: &Dynamics, motion: &Motion) -> [Constraint; 8] {
        const D: f64 = FRAC_1_SQRT_2;
        const SIDES: [[f64; 2]; 8] =
            [[1.0, 0.0], [D, D], [0.0, 1.0], [-D, D], [-1.0, 0.0], [-D, -D], [0.0, -1.0], [D, -D]];
        let [force, force_rate] = dynamics.specific_thrust(motion);
        let [.., jerk] = dynamics.position_jet(motion).derivatives();
        let lead =
            (force * TILT_APPROACH + force_rate * 2.0) * TILT_APPROACH + jerk * dynamics.drag;
        let scale = 1.0 / libm::sqrt(1.0 + self.tilt_slope * self.tilt_slope);
        SIDES.map(|[x, y]| {
            let normal = Vector::new(x, y, self.tilt_slope) * scale;
            Constraint { normal, least: -normal.dot(&lead), weight: TILT_WEIGHT }
        })
    }
}
