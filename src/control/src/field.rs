//! Step 1 of the law: the velocity that guidance asks for, with three exact time derivatives.

use core::f64::consts::FRAC_2_PI;

use crate::{Curve, CurveJets, Jet, Vector, VectorJet};

/// Below this (k_G‖D‖)², G/‖D‖ comes from its series, since the closed form is 0/0 on the path.
const ON_PATH: f64 = 1e-2;
/// The least that may stand under η's root, as a share of v_r². Only a path that moves about as
/// fast as the vehicle gets there.
const LEAST_ROOT: f64 = 1e-2;
/// The offset beyond which the guide catches up no faster, in m.
const CATCH_UP_REACH: f64 = 0.15;

/// Guidance along the vehicle's motion.
#[derive(Clone, Copy, Debug, Default)]
pub struct Field {
    /// Φ, in m/s.
    pub velocity: VectorJet<4>,
    /// D, from the path to the vehicle, in m.
    pub offset: VectorJet<4>,
}

/// The shape of a field.
#[derive(Clone, Copy, Debug)]
pub struct FieldGains {
    /// v_r, in m/s.
    pub speed: f64,
    /// k_G, in 1/m.
    pub convergence: f64,
}

/// The point that leads the vehicle along a curve, in [`guided_field`].
#[derive(Clone, Copy, Debug)]
pub struct Guide {
    /// Its parameter s.
    pub parameter: f64,
    /// The share of the speed that goes into progress, from 0 to 1.
    pub pace: Jet<4>,
    /// How fast it falls in beside the vehicle, in 1/s.
    pub catch_up: f64,
    /// The least and the most that its parameter may be.
    pub range: [f64; 2],
    /// ε: a ‖∂c/∂s‖ well under this counts as the curve resting.
    pub resting_tangent: f64,
}

/// G/‖D‖, which is smooth in ‖D‖².
fn convergence_weight(offset: VectorJet<4>, k_g: f64) -> Jet<4> {
    let square = offset.dot(offset) * (k_g * k_g);
    let atan_over_argument = if square.value() < ON_PATH {
        (0..9).rev().fold(Jet::default(), |sum, k| -(sum * square) + 1.0 / f64::from(2 * k + 1))
    } else {
        let argument = square.sqrt();
        argument.atan() / argument
    };
    atan_over_argument * (FRAC_2_PI * k_g)
}

/// η, which makes ‖Φ‖ the set speed.
fn eta(static_part: VectorJet<4>, moving_part: VectorJet<4>, speed: f64) -> Jet<4> {
    let along = static_part.dot(moving_part);
    let square = along * along - moving_part.dot(moving_part) + speed * speed;
    let least = LEAST_ROOT * speed * speed;
    (if square.value() < least { Jet::constant(least) } else { square }).sqrt() - along
}

/// Φ = η Φ_S + Φ_T about a point of the curve, and the speed η H pace along `tangent`.
fn field_about(
    curve: &CurveJets,
    tangent: VectorJet<4>,
    pace: Jet<4>,
    position: VectorJet<4>,
    gains: &FieldGains,
) -> (Field, Jet<4>) {
    let offset = position - curve.point;
    let weight = convergence_weight(offset, gains.convergence);
    let h = (-(weight * weight * offset.dot(offset)) + 1.0).sqrt() * pace;
    let static_part = tangent * h - offset * weight;
    let moving_part = curve.drift - tangent * tangent.dot(curve.drift);
    let eta = eta(static_part, moving_part, gains.speed);
    (Field { velocity: static_part * eta + moving_part, offset }, eta * h)
}

/// s* as a series in time, from D · ∂c/∂s = 0. Singular at a centre of curvature.
fn closest_parameter(curve: &impl Curve, s: f64, time: f64, position: VectorJet<4>) -> Jet<4> {
    let condition = |s, t, position: VectorJet<4>| {
        let curve = curve.jets(s, t);
        (position - curve.point).dot(curve.tangent)
    };
    let here = VectorJet::constant(position.value());
    let Jet([_, slope, ..]) = condition(Jet::variable(s), Jet::constant(time), here);
    let mut series = Jet::constant(s);
    for order in 1..4 {
        series.0[order] -= condition(series, Jet::variable(time), position).0[order] / slope;
    }
    series
}

/// The paper's field. `closest` is s* at `time` (s), and `direction` is the sign of H.
pub fn published_field(
    curve: &impl Curve,
    closest: f64,
    direction: f64,
    time: f64,
    position: VectorJet<4>,
    gains: &FieldGains,
) -> Field {
    let curve = curve.jets(closest_parameter(curve, closest, time, position), Jet::variable(time));
    let tangent = curve.tangent * curve.tangent.dot(curve.tangent).sqrt().recip();
    field_about(&curve, tangent, Jet::constant(direction), position, gains).0
}

/// The hardened field, and the motion of the guide's parameter.
///
/// The parameter is a state that follows the closest point at a bounded rate. It is therefore
/// regular at a centre of curvature and at a cusp, and it takes a crossing in order. `time` is a
/// series so that a moving path can be held still.
pub fn guided_field(
    curve: &impl Curve,
    guide: &Guide,
    time: Jet<4>,
    position: VectorJet<4>,
    gains: &FieldGains,
) -> (Field, Jet<4>) {
    let mut parameter = Jet::constant(guide.parameter);
    let mut field = Field::default();
    // Each round makes one more derivative of the parameter exact.
    for _ in 0..4 {
        let mut curve = curve.jets(parameter, time);
        curve.drift = curve.drift * time.rate();
        let per_length = regular_norm(curve.tangent, guide.resting_tangent).recip();
        let tangent = curve.tangent * per_length;
        let progress;
        (field, progress) = field_about(&curve, tangent, guide.pace, position, gains);
        let spread = field.offset.dot(field.offset) * (1.0 / (CATCH_UP_REACH * CATCH_UP_REACH));
        let catch_up = (spread + 1.0).sqrt().recip() * guide.catch_up;
        let rate = (progress + tangent.dot(field.offset * catch_up - curve.drift)) * per_length;
        let [least, most] = guide.range;
        if (guide.parameter <= least && rate.value() < 0.0)
            || (guide.parameter >= most && rate.value() > 0.0)
        {
            break;
        }
        parameter = rate.integral(guide.parameter);
    }
    (field, parameter)
}

/// (‖T‖⁴ + ε⁴)^¼: the length of a tangent, kept away from zero.
pub fn regular_norm(tangent: VectorJet<4>, resting: f64) -> Jet<4> {
    let square = tangent.dot(tangent);
    (square * square + resting * resting * resting * resting).sqrt().sqrt()
}

/// Position regulation: the field with no tangent. `goal` is in m.
pub fn regulation_field(goal: Vector, position: VectorJet<4>, gains: &FieldGains) -> Field {
    let offset = position - VectorJet::constant(goal);
    let velocity = offset * (convergence_weight(offset, gains.convergence) * -gains.speed);
    Field { velocity, offset }
}

impl Field {
    /// The field with D faded out beyond `reach` (m). Unfaded, k_p D drives a vehicle that is far
    /// from its path well past the set speed.
    #[doc(hidden)]
    pub fn faded(self, reach: f64) -> Self {
        let fade = (self.offset.dot(self.offset) * (1.0 / (reach * reach)) + 1.0).recip();
        Self { offset: self.offset * fade, ..self }
    }
}
