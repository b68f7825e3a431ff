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
    /// Whether `snap` meets every constraint below. It takes those that mirror each other at once.
    #[inline(always)]
    pub(crate) fn admits(
        &self,
        dynamics: &Dynamics,
        motion: &Motion,
        position: VectorJet<4>,
        alpha: f64,
        snap: &Vector,
    ) -> bool {
        let (driven, [x, y, z]) =
            (snap - dynamics.coasting_snap(motion), body_axes(&motion.attitude));
        let is_in_box = |axis: Vector, [most, most_back]: [f64; 2]| {
            (-most_back..=most).contains(&axis.dot(&driven))
        };
        let [along_x, along_y, along_z] = self.input_box(dynamics, motion);

        let leaning = snap + tilt_lead(dynamics, motion);
        let (level, room) = (leaning.xy().abs(), self.tilt_slope * leaning.z);
        let is_in_cone =
            level.x <= room && level.y <= room && FRAC_1_SQRT_2 * (level.x + level.y) <= room;

        let [speed, sink] = self.speed_limits(position, alpha);
        is_in_box(x, along_x)
            && is_in_box(y, along_y)
            && is_in_box(z, along_z)
            && is_in_cone
            && speed.is_met(snap)
            && sink.is_met(snap)
    }

    /// The most snap beyond coasting along each body axis and against it, in m/s⁴.
    #[inline(always)]
    fn input_box(&self, dynamics: &Dynamics, motion: &Motion) -> [[f64; 2]; 3] {
        // `rate` is that at which the thrust already tilts that way, in rad/s.
        let tilting = |rate: f64| {
            let most = self.angular_acceleration;
            let allowed = (INPUT_APPROACH * (self.body_rate - rate)).min(most).max(-most);
            allowed * (motion.thrust / dynamics.mass)
        };
        let command = motion.thrust + self.motor_lag * motion.thrust_rate;
        let growing = |limit: f64| {
            let room = INPUT_APPROACH * (limit - command) - motion.thrust_rate;
            room / (self.motor_lag * dynamics.mass)
        };
        let (rates, [least, most]) = (motion.body_rates, self.thrust);
        [
            [tilting(rates.y), tilting(-rates.y)],
            [tilting(-rates.x), tilting(rates.x)],
            [growing(most), -growing(least)],
        ]
    }

    /// Limits on angular acceleration, body rate and thrust: a box in the body frame.
    #[inline(always)]
    pub(crate) fn input_limits(&self, dynamics: &Dynamics, motion: &Motion) -> [Constraint; 6] {
        let (coasting, axes) = (dynamics.coasting_snap(motion), body_axes(&motion.attitude));
        let sides = self.input_box(dynamics, motion);
        core::array::from_fn(|side| {
            let normal = axes[side / 2] * [-1.0, 1.0][side % 2];
            Constraint {
                normal,
                least: normal.dot(&coasting) - sides[side / 2][side % 2],
                weight: INPUT_WEIGHT,
            }
        })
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
        let lead = tilt_lead(dynamics, motion);
        let scale = 1.0 / libm::sqrt(1.0 + self.tilt_slope * self.tilt_slope);
        SIDES.map(|[x, y]| {
            let normal = Vector::new(x, y, self.tilt_slope) * scale;
            Constraint { normal, least: -normal.dot(&lead), weight: TILT_WEIGHT }
        })
    }
}

/// What is added to the snap before it must lie in the cone of tilts, in m/s⁴.
#[inline(always)]
fn tilt_lead(dynamics: &Dynamics, motion: &Motion) -> Vector {
    let [force, force_rate] = dynamics.specific_thrust(motion);
    let [.., jerk] = dynamics.position_jet(motion).derivatives();
    (force * TILT_APPROACH + force_rate * 2.0) * TILT_APPROACH + jerk * dynamics.drag
}

#[cfg(test)]
mod tests {
    use nalgebra::Matrix3;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::Attitude;

    const ENVELOPE: Envelope = Envelope {
        speed: 2.4,
        sink: 0.9,
        tilt_slope: 0.47,
        body_rate: 3.5,
        angular_acceleration: 25.0,
        thrust: [0.16, 0.48],
        motor_lag: 0.07,
    };

    fn vector(size: f64) -> impl Strategy<Value = Vector> {
        proptest::array::uniform3(-size..size).prop_map(Vector::from)
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn it_admits_just_what_meets_every_limit(
            (velocity, turn, body_rates) in (vector(1.5), vector(0.3), vector(3.0)),
            (thrust, thrust_rate) in (0.2..0.45, -1.5..1.5),
            snap in vector(300.0),
        ) {
            let mut dynamics = Dynamics::new(0.032, Matrix3::identity() * 2e-5);
            dynamics.drag = 0.4;
            let (position, attitude) = (Vector::zeros(), Attitude::from_scaled_axis(turn));
            let motion = Motion { position, velocity, attitude, body_rates, thrust, thrust_rate };
            let position = dynamics.position_jet(&motion);
            let mut limits = (ENVELOPE.input_limits(&dynamics, &motion).into_iter())
                .chain(ENVELOPE.tilt_limits(&dynamics, &motion))
                .chain(ENVELOPE.speed_limits(position, 6.0));
            let is_met = limits.all(|limit| limit.is_met(&snap));
            prop_assert_eq!(ENVELOPE.admits(&dynamics, &motion, position, 6.0, &snap), is_met);
        }
    }
}
