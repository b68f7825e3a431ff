//! The paper's safety filter: one barrier on the smooth distance, and circulation.

use super::{Dynamics, Input, Jet, Motion, Real, Vector, VectorJet};

/// The paper's parameters, with linear class-K functions.
#[derive(Clone, Copy, Debug)]
pub struct PublishedFilter {
    /// λ, in m.
    pub distance: Real,
    /// α₁ to α₄, in 1/s.
    pub alpha: [Real; 4],
    /// β₂ to β₄, in 1/s.
    pub beta: [Real; 3],
    /// b₁, in m²/s.
    pub b_1: Real,
    /// M n = `axis` × n.
    pub axis: Vector,
}

/// Which constraints changed the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    /// F ≥ 0.
    Nominal,
    /// The barrier alone.
    Barrier,
    /// The barrier and circulation.
    Circulation,
}

/// The paper's filter at one state.
#[derive(Clone, Copy, Debug)]
pub struct PublishedDecision {
    /// The safe input. Not finite where the paper's assumptions fail.
    pub input: Input,
    /// Which constraints changed it.
    pub case: Case,
    /// ψ₀ to ψ₃.
    pub psi: [Real; 4],
    /// ψ₄ at the nominal input.
    pub f: Real,
    /// φ₄ at the nominal input.
    pub e: Real,
    /// ∂ψ₄/∂input.
    pub a: Input,
    /// ∂φ₄/∂input.
    pub b: Input,
}

impl PublishedFilter {
    /// Corrects `nominal`. `smooth_distance` is D^h and `gradient` is ∂D^h/∂p, both as series
    /// along the motion under `nominal`.
    pub fn apply(
        &self,
        dynamics: &Dynamics,
        motion: &Motion,
        nominal: &Input,
        smooth_distance: Jet<5>,
        gradient: VectorJet<4>,
    ) -> PublishedDecision {
        let mut psi = [0.0; 4];
        let mut barrier = smooth_distance - self.distance * self.distance / 2.0;
        for (value, alpha) in psi.iter_mut().zip(self.alpha) {
            *value = barrier.value();
            barrier = barrier.rate() + barrier * alpha;
        }
        let f = barrier.value();

        let [_, velocity, acceleration, jerk] = dynamics.position_jet(motion).derivatives();
        let snap = dynamics.snap(motion, nominal);
        let velocity = VectorJet::from_derivatives([velocity, acceleration, jerk, snap]);
        let around = VectorJet::constant(self.axis).cross(gradient);
        let phi_1 = around.dot(velocity) - self.b_1;
        let e = self.beta.iter().fold(phi_1, |phi, &beta| phi.rate() + phi * beta).value();

        let a = dynamics.input_gradient(motion, &gradient.value());
        let b = dynamics.input_gradient(motion, &around.value());
        let (g_11, g_12, g_22) = (a.dot(&a), a.dot(&b), b.dot(&b));
        let (case, input) = if f >= 0.0 {
            (Case::Nominal, *nominal)
        } else if e - f * g_12 / g_11 >= 0.0 {
            (Case::Barrier, nominal.plus(-f / g_11, &a))
        } else {
            let gram = g_11 * g_22 - g_12 * g_12;
            let along_a = nominal.plus((e * g_12 - f * g_22) / gram, &a);
            (Case::Circulation, along_a.plus((f * g_12 - e * g_11) / gram, &b))
        };
        PublishedDecision { input, case, psi, f, e, a, b }
    }
}
