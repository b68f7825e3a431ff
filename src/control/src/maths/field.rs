//! Step 1 of the law: the velocity that guidance asks for, with three exact time derivatives.

use core::array::from_fn;

use super::consts::FRAC_2_PI;
use super::{Curve, Jet, Real, Vector, VectorJet};

/// Below this (k_G‖D‖)², G/‖D‖ comes from its series, since the closed form is 0/0 on the path.
const ON_PATH: Real = 1e-2;
/// A lower limit on the term under η's square root, as a share of v_r². It matters only on a path
/// that moves about as fast as the vehicle.
const LEAST_ROOT: Real = 1e-2;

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
    pub speed: Real,
    /// k_G, in 1/m.
    pub convergence: Real,
}

/// G/‖D‖, which is smooth in `square`, ‖D‖².
#[inline(always)]
fn convergence_weight<const N: usize>(square: Jet<N>, k_g: Real) -> Jet<N> {
    let square = square * (k_g * k_g);
    let atan_over_argument = if square.value() < ON_PATH {
        let mut about = Jet::<N>::default();
        for k in (0..9).rev() {
            let carry = |order: usize| {
                if order == 0 { 1.0 / (2 * k + 1) as Real } else { -about.0[order - 1] }
            };
            about = Jet(from_fn(carry)) - about * square.value();
        }
        square.compose(about)
    } else {
        let argument = square.sqrt();
        argument.atan() / argument
    };
    atan_over_argument * (FRAC_2_PI * k_g)
}

/// η, which makes ‖Φ‖ the set speed.
#[inline]
fn eta<const N: usize>(
    static_part: VectorJet<N>,
    moving_part: VectorJet<N>,
    speed: Real,
) -> Jet<N> {
    let along = static_part.dot(moving_part);
    let square = along * along - moving_part.dot(moving_part) + speed * speed;
    let least = LEAST_ROOT * speed * speed;
    (if square.value() < least { Jet::constant(least) } else { square }).sqrt() - along
}

/// G/‖D‖ and H, for a `square` ‖D‖².
#[inline(always)]
pub(crate) fn weights<const N: usize>(square: Jet<N>, k_g: Real) -> [Jet<N>; 2] {
    let weight = convergence_weight(square, k_g);
    [weight, (-(weight * weight * square) + 1.0).sqrt()]
}

/// Φ = η Φ_S + Φ_T at an `offset` from a point of the curve, with the [`weights`] of that, and the
/// speed η H pace along `tangent`. A curve that stands still has no `drift`.
#[inline(always)]
pub(crate) fn field_about<const N: usize>(
    offset: VectorJet<N>,
    [weight, h]: [Jet<N>; 2],
    tangent: VectorJet<N>,
    drift: Option<VectorJet<N>>,
    pace: Jet<N>,
    speed: Real,
) -> (VectorJet<N>, Jet<N>) {
    let h = h * pace;
    let static_part = tangent * h - offset * weight;
    let Some(drift) = drift else { return (static_part * speed, h * speed) };
    let moving_part = drift - tangent * tangent.dot(drift);
    let eta = eta(static_part, moving_part, speed);
    (static_part * eta + moving_part, eta * h)
}

/// s* as a series in time, from D · ∂c/∂s = 0. Singular at a centre of curvature.
fn closest_parameter(curve: &impl Curve, s: Real, time: Real, position: VectorJet<4>) -> Jet<4> {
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
    closest: Real,
    direction: Real,
    time: Real,
    position: VectorJet<4>,
    gains: &FieldGains,
) -> Field {
    paced_field(curve, closest, Jet::constant(direction), time, position, gains)
}

/// [`published_field`] with H times `pace`, the share of the speed that goes into progress.
pub fn paced_field(
    curve: &impl Curve,
    closest: Real,
    pace: Jet<4>,
    time: Real,
    position: VectorJet<4>,
    gains: &FieldGains,
) -> Field {
    let curve = curve.jets(closest_parameter(curve, closest, time, position), Jet::variable(time));
    let tangent = curve.tangent * curve.tangent.dot(curve.tangent).sqrt().recip();
    let offset = position - curve.point;
    let weights = weights(offset.dot(offset), gains.convergence);
    let (velocity, _) = field_about(offset, weights, tangent, Some(curve.drift), pace, gains.speed);
    Field { velocity, offset }
}

/// Position regulation: the field with no tangent. `goal` is in m.
pub fn regulation_field(goal: Vector, position: VectorJet<4>, gains: &FieldGains) -> Field {
    let offset = position - VectorJet::constant(goal);
    let velocity =
        offset * (convergence_weight(offset.dot(offset), gains.convergence) * -gains.speed);
    Field { velocity, offset }
}

impl Field {
    /// The field with D faded out beyond `reach` (m). Unfaded, k_p D drives a vehicle that is far
    /// from its path well past the set speed. The law takes only two derivatives of D, and the third
    /// is set to zero.
    #[doc(hidden)]
    #[inline(always)]
    pub fn faded(self, reach: Real) -> Self {
        let offset = self.offset.resize::<3>();
        let fade = (offset.dot(offset) * (1.0 / (reach * reach)) + 1.0).recip();
        Self { offset: (offset * fade).resize(), ..self }
    }
}
