//! The vehicle's equations of motion, extended so that the input is (torque, T̈).

use nalgebra::Matrix3;

use super::{Attitude, GRAVITY, Real, Vector, VectorJet, body_axes, rotation_by};

/// The state that the law acts on. Thrust and its rate are states of the controller.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Motion {
    /// In m, in the world frame.
    pub position: Vector,
    /// In m/s, in the world frame.
    pub velocity: Vector,
    /// From the body to the world.
    pub attitude: Attitude,
    /// In rad/s, in the body frame.
    pub body_rates: Vector,
    /// In N. The law needs it positive.
    pub thrust: Real,
    /// In N/s.
    pub thrust_rate: Real,
}

/// What the law decides.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Input {
    /// In N m, in the body frame.
    pub torque: Vector,
    /// T̈, in N/s².
    pub thrust_acceleration: Real,
}

/// v̇ = (T/m) k_B − g k − drag·v + disturbance, and Euler's equation. The paper has neither drag
/// nor disturbance.
#[derive(Clone, Copy, Debug)]
pub struct Dynamics {
    /// In kg.
    pub mass: Real,
    /// Drag over mass, in 1/s.
    pub drag: Real,
    /// In m/s², in the world frame; taken as constant.
    pub disturbance: Vector,
    inertia: Matrix3<Real>,
    inverse_inertia: Matrix3<Real>,
}

impl Dynamics {
    /// The paper's model. `mass` is in kg; `inertia`, in kg m², must be invertible.
    #[inline]
    pub fn new(mass: Real, inertia: Matrix3<Real>) -> Self {
        let inverse_inertia = inertia.try_inverse().unwrap_or_default();
        Self { mass, drag: 0.0, disturbance: Vector::zeros(), inertia, inverse_inertia }
    }

    /// Gravity plus the disturbance, in m/s²: the acceleration without thrust and drag.
    #[inline]
    pub fn bias(&self) -> Vector {
        self.disturbance - Vector::z() * GRAVITY
    }

    /// (T/m) k_B and its rate.
    #[inline(always)]
    pub fn specific_thrust(&self, motion: &Motion) -> [Vector; 2] {
        let ([x, y, z], rates) = (body_axes(&motion.attitude), motion.body_rates);
        let (thrust, growth) = (motion.thrust / self.mass, motion.thrust_rate / self.mass);
        [z * thrust, z * growth + (x * rates.y - y * rates.x) * thrust]
    }

    /// Position, velocity, acceleration and jerk: all that the input does not change at once.
    #[inline(always)]
    pub fn position_jet(&self, motion: &Motion) -> VectorJet<4> {
        let [force, force_rate] = self.specific_thrust(motion);
        let acceleration = force + self.bias() - motion.velocity * self.drag;
        let jerk = force_rate - acceleration * self.drag;
        VectorJet::from_derivatives([motion.position, motion.velocity, acceleration, jerk])
    }

    /// The fourth derivative of position under `input`, in m/s⁴.
    #[inline(always)]
    pub fn snap(&self, motion: &Motion, input: &Input) -> Vector {
        let turning = self.angular_acceleration(motion, &input.torque);
        self.snap_by(motion, &turning, input.thrust_acceleration)
    }

    /// [`Self::snap`] for a known angular acceleration (rad/s²) and T̈ (N/s²).
    #[doc(hidden)]
    #[inline(always)]
    pub fn snap_by(&self, motion: &Motion, turning: &Vector, thrust_acceleration: Real) -> Vector {
        let ([x, y, z], thrust) = (body_axes(&motion.attitude), motion.thrust);
        let driven = z * thrust_acceleration + (x * turning.y - y * turning.x) * thrust;
        self.coasting_snap(motion) + driven * (1.0 / self.mass)
    }

    /// The snap with no angular acceleration and no T̈.
    #[inline(always)]
    pub fn coasting_snap(&self, motion: &Motion) -> Vector {
        let ([x, y, z], rates) = (body_axes(&motion.attitude), motion.body_rates);
        let (thrust, growth) = (motion.thrust, 2.0 * motion.thrust_rate);
        // 2 Ṫ ω × k + T ω × (ω × k), axis by axis.
        let force = x * (growth * rates.y + thrust * rates.x * rates.z)
            + y * (thrust * rates.y * rates.z - growth * rates.x)
            - z * (thrust * rates.xy().norm_squared());
        let [.., jerk] = self.position_jet(motion).derivatives();
        force * (1.0 / self.mass) - jerk * self.drag
    }

    /// The input that gives `snap` (m/s⁴) and `yaw_acceleration` (rad/s², about the body's z).
    #[inline(always)]
    pub fn input_for(&self, motion: &Motion, snap: &Vector, yaw_acceleration: Real) -> Input {
        let [x, y, z] = body_axes(&motion.attitude);
        let driven = (snap - self.coasting_snap(motion)) * self.mass;
        let [roll, pitch] = [-y.dot(&driven) / motion.thrust, x.dot(&driven) / motion.thrust];
        let torque = self.torque(motion, &Vector::new(roll, pitch, yaw_acceleration));
        Input { torque, thrust_acceleration: z.dot(&driven) }
    }

    /// How `direction · snap` changes with each input: the paper's A for the barrier's gradient,
    /// and its B for the circulation direction.
    #[inline]
    pub fn input_gradient(&self, motion: &Motion, direction: &Vector) -> Input {
        let body = motion.attitude.inverse() * direction / self.mass;
        let torque = self.inverse_inertia * Vector::z().cross(&body) * motion.thrust;
        Input { torque, thrust_acceleration: body.z }
    }

    /// Euler's equation, from torque (N m) to angular acceleration (rad/s²).
    #[inline]
    pub fn angular_acceleration(&self, motion: &Motion, torque: &Vector) -> Vector {
        self.inverse_inertia * (torque - self.gyroscopic(motion))
    }

    /// Euler's equation, from angular acceleration (rad/s²) to torque (N m).
    #[inline]
    pub fn torque(&self, motion: &Motion, angular_acceleration: &Vector) -> Vector {
        self.inertia * angular_acceleration + self.gyroscopic(motion)
    }

    /// The motion after `input` has acted for a short time `step` (s); good to second order.
    #[inline]
    pub fn advance(&self, motion: &Motion, input: &Input, step: Real) -> Motion {
        let turning = self.angular_acceleration(motion, &input.torque);
        self.advance_by(motion, &turning, input.thrust_acceleration, step)
    }

    /// [`Self::advance`] for a known angular acceleration (rad/s²) and T̈ (N/s²).
    #[doc(hidden)]
    #[inline(always)]
    pub fn advance_by(
        &self,
        motion: &Motion,
        turning: &Vector,
        thrust_acceleration: Real,
        step: Real,
    ) -> Motion {
        let position = self.position_jet(motion);
        let (spin_up, thrust_change) = (turning * step, thrust_acceleration * step);
        let turn = rotation_by((motion.body_rates + spin_up / 2.0) * step);
        Motion {
            position: position.at(step),
            velocity: position.rate().at(step),
            attitude: motion.attitude * turn,
            body_rates: motion.body_rates + spin_up,
            thrust: motion.thrust + (motion.thrust_rate + thrust_change / 2.0) * step,
            thrust_rate: motion.thrust_rate + thrust_change,
        }
    }

    /// In kg m².
    #[inline]
    pub(crate) fn inertia(&self) -> &Matrix3<Real> {
        &self.inertia
    }

    #[inline]
    fn gyroscopic(&self, motion: &Motion) -> Vector {
        motion.body_rates.cross(&(self.inertia * motion.body_rates))
    }
}

impl Input {
    /// The paper's inner product, which adds (N m)² to (N/s²)².
    pub(crate) fn dot(&self, other: &Self) -> Real {
        self.torque.dot(&other.torque) + self.thrust_acceleration * other.thrust_acceleration
    }

    /// `self + factor · other`.
    pub(crate) fn plus(&self, factor: Real, other: &Self) -> Self {
        Self {
            torque: self.torque + other.torque * factor,
            thrust_acceleration: self.thrust_acceleration + other.thrust_acceleration * factor,
        }
    }
}
