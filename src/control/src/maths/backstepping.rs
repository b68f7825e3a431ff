//! Steps 2 to 4 of the law: from the field to torque and T̈.

use super::{Dynamics, Field, Input, Jet, Motion, Real, Vector, VectorJet, body_axes};

/// The paper's gains, in its own units.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct BacksteppingGains {
    pub k_p: Real,
    pub k_v: Real,
    pub k_o: Real,
    pub k_pv: Real,
    pub k_pvo: Real,
    /// For each body axis.
    pub k_omega: Vector,
    pub k_t: Real,
}

/// The nominal law at one state, with the quantities that its proof is about.
#[derive(Clone, Copy, Debug)]
pub struct Backstepping {
    /// τ_Φ and T_2,Φ.
    pub input: Input,
    /// a_Φ, in m/s².
    pub a_phi: Vector,
    /// φ, in rad/s.
    pub varphi: Vector,
    /// T_1, in N/s.
    pub t_1: Real,
    /// The Lyapunov function V.
    pub lyapunov: Real,
    /// The part of −V̇ that is due to z_v, z_o, z_ω and z_T.
    pub dissipation: Real,
}

/// A vector of the world frame, in the body's.
#[inline(always)]
fn in_body(motion: &Motion, vector: &Vector) -> Vector {
    let [x, y, z] = body_axes(&motion.attitude);
    Vector::new(x.dot(vector), y.dot(vector), z.dot(vector))
}

/// Step 2: a_Φ, the specific thrust that brings the velocity onto the field.
#[inline(always)]
fn acceleration_law(
    dynamics: &Dynamics,
    field: &Field,
    velocity: VectorJet<4>,
    gains: &BacksteppingGains,
) -> VectorJet<4> {
    let against_nature = velocity * dynamics.drag - VectorJet::constant(dynamics.bias());
    against_nature - field.offset * gains.k_p - (velocity - field.velocity) * gains.k_v
        + field.velocity.rate()
}

/// Step 3: φ and T_1, which turn and grow the thrust at the rate φ_L. Each comes with its rate.
#[inline(always)]
fn rate_law(
    mass: Real,
    motion: &Motion,
    varphi_l: VectorJet<2>,
    yaw_rate: Jet<2>,
) -> (VectorJet<2>, Jet<2>) {
    let [value, rate] = varphi_l.derivatives();
    let (value, rate) = (in_body(motion, &value), in_body(motion, &rate));
    let seen = VectorJet::from_derivatives([value, rate - motion.body_rates.cross(&value)]);
    let VectorJet([x, y, z]) = seen * mass;
    let thrust = Jet([motion.thrust, motion.thrust_rate]);
    (VectorJet([-y / thrust, x / thrust, yaw_rate]), z)
}

/// The nominal law. `yaw_rate` is ω_yaw with its rate.
#[inline(always)]
pub fn backstepping(
    dynamics: &Dynamics,
    motion: &Motion,
    field: &Field,
    yaw_rate: Jet<2>,
    gains: &BacksteppingGains,
) -> Backstepping {
    let velocity = dynamics.position_jet(motion).rate();
    let a_phi = acceleration_law(dynamics, field, velocity, gains);
    let z_v = (velocity - field.velocity).resize();
    let z_o = VectorJet::from_derivatives(dynamics.specific_thrust(motion)) - a_phi.resize();
    let varphi_l = a_phi.rate().resize() - z_o * gains.k_o - z_v * gains.k_pv;
    let (varphi, t_1) = rate_law(dynamics.mass, motion, varphi_l, yaw_rate);

    // Step 4: τ_Φ and T_2,Φ.
    let ([varphi, varphi_rate], [t_1, t_1_rate]) = (varphi.derivatives(), t_1.derivatives());
    let (z_v, z_o) = (z_v.value(), z_o.value());
    let (z_omega, z_t) = (motion.body_rates - varphi, motion.thrust_rate - t_1);
    let coupling = in_body(motion, &z_o) * (gains.k_pvo / dynamics.mass);
    let damping = gains.k_omega.component_mul(&z_omega);
    let input = Input {
        torque: dynamics.torque(motion, &varphi_rate)
            - damping
            - Vector::z().cross(&coupling) * motion.thrust,
        thrust_acceleration: t_1_rate - gains.k_t * z_t - coupling.z,
    };

    let outer = gains.k_pv * (gains.k_p * field.offset.value().norm_squared() + z_v.norm_squared());
    let inner = z_omega.dot(&(dynamics.inertia() * z_omega)) + z_t * z_t;
    let outer_loss = gains.k_pv * gains.k_v * z_v.norm_squared() + gains.k_o * z_o.norm_squared();
    Backstepping {
        input,
        a_phi: a_phi.value(),
        varphi,
        t_1,
        lyapunov: (gains.k_pvo * (outer + z_o.norm_squared()) + inner) / 2.0,
        dissipation: gains.k_pvo * outer_loss + z_omega.dot(&damping) + gains.k_t * z_t * z_t,
    }
}
