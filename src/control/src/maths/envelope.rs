//! What the vehicle can do, as linear constraints on snap.

use super::constraint::Constraint;
use super::consts::FRAC_1_SQRT_2;
use super::{Dynamics, Length, Motion, Real, Vector, VectorJet, body_axes, sqrt};

/// Limits outrank safety in the program, since a command beyond them would not be obeyed.
const INPUT_WEIGHT: Real = 3e6;
const TILT_WEIGHT: Real = 3e5;
/// The vehicle may exceed its speed to keep its distance.
const SPEED_WEIGHT: Real = 1e2;
/// How fast a limit on tilt, and one on rate or thrust, may be approached, in 1/s.
const TILT_APPROACH: Real = 12.0;
const INPUT_APPROACH: Real = 25.0;

/// The limits that the filter keeps.
#[derive(Clone, Copy, Debug)]
pub struct Envelope {
    /// In m/s.
    pub speed: Real,
    /// The speed of descent, in m/s.
    pub sink: Real,
    /// The tangent of the greatest tilt.
    pub tilt_slope: Real,
    /// On roll and on pitch, in rad/s.
    pub body_rate: Real,
    /// On roll and on pitch, in rad/s².
    pub angular_acceleration: Real,
    /// The least and the most of the thrust command T + `motor_lag` Ṫ, in N.
    pub thrust: [Real; 2],
    /// In s; positive.
    pub motor_lag: Real,
}

impl Envelope {
    /// Whether `snap` meets every constraint below. It is quicker than building them, because it
    /// tests symmetric constraints together.
    #[inline(always)]
    pub(crate) fn admits(
        &self,
        dynamics: &Dynamics,
        motion: &Motion,
        position: VectorJet<4>,
        alpha: Real,
        snap: &Vector,
    ) -> bool {
        let (driven, [x, y, z]) =
            (snap - dynamics.coasting_snap(motion), body_axes(&motion.attitude));
        let is_in_box = |axis: Vector, [most, most_back]: [Real; 2]| {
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
    fn input_box(&self, dynamics: &Dynamics, motion: &Motion) -> [[Real; 2]; 3] {
        // `rate` is that at which the thrust already tilts that way, in rad/s.
        let tilting = |rate: Real| {
            let most = self.angular_acceleration;
            let allowed = (INPUT_APPROACH * (self.body_rate - rate)).min(most).max(-most);
            allowed * (motion.thrust / dynamics.mass)
        };
        let command = motion.thrust + self.motor_lag * motion.thrust_rate;
        let growing = |limit: Real| {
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
    pub(crate) fn speed_limits(&self, position: VectorJet<4>, alpha: Real) -> [Constraint; 2] {
        let [_, velocity, acceleration, jerk] = position.derivatives();
        let time = 1.0 / alpha;
        let ahead = velocity + (acceleration + jerk * time) * (3.0 * time);
        let at_most = |direction: Vector, speed: Real, most: Real| Constraint {
            normal: -direction,
            least: (speed - most) * (alpha * alpha * alpha),
            weight: SPEED_WEIGHT,
        };
        let speed = ahead.length();
        let forwards = if speed > 1e-6 { ahead * (1.0 / speed) } else { Vector::x() };
        [at_most(forwards, speed, self.speed), at_most(-Vector::z(), -ahead.z, self.sink)]
    }

    /// A second-order barrier on each face of an eight-sided cone round the vertical.
    #[inline(always)]
    pub(crate) fn tilt_limits(&self, dynamics: &Dynamics, motion: &Motion) -> [Constraint; 8] {
        const D: Real = FRAC_1_SQRT_2;
        const SIDES: [[Real; 2]; 8] =
            [[1.0, 0.0], [D, D], [0.0, 1.0], [-D, D], [-1.0, 0.0], [-D, -D], [0.0, -1.0], [D, -D]];
        let lead = tilt_lead(dynamics, motion);
        let scale = 1.0 / sqrt(1.0 + self.tilt_slope * self.tilt_slope);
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
