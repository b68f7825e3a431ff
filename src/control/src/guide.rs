//! The hardened field, which hangs on a guide that moves along the curve.

use crate::field::field_about;
use crate::{Curve, CurveJets, Field, FieldGains, Jet, VectorJet};

/// The offset beyond which the guide catches up no faster, in m.
const CATCH_UP_REACH: f64 = 0.15;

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
    let still = (!curve.is_moving()).then(|| curve.jets(Jet::variable(guide.parameter), time));
    let chase = Chase { curve, still, guide, time, position, gains };
    // Each round makes one more derivative of the parameter exact.
    let mut parameter = Jet::constant(guide.parameter);
    let speed = chase.round::<1>(parameter).1.value();
    let [least, most] = guide.range;
    if !((guide.parameter <= least && speed < 0.0) || (guide.parameter >= most && speed > 0.0)) {
        parameter = Jet::constant(speed).integral(guide.parameter);
        parameter = chase.round::<2>(parameter).1.integral(guide.parameter);
        parameter = chase.round::<3>(parameter).1.integral(guide.parameter);
    }
    (chase.round::<4>(parameter).0, parameter)
}

/// What the rounds of [`guided_field`] share.
struct Chase<'a, C> {
    curve: &'a C,
    /// The series in s of a curve that stands still, which is evaluated only once.
    still: Option<CurveJets>,
    guide: &'a Guide,
    time: Jet<4>,
    position: VectorJet<4>,
    gains: &'a FieldGains,
}

impl<C: Curve> Chase<'_, C> {
    /// The field and the parameter's rate, each to `N` entries.
    #[inline(always)]
    fn round<const N: usize>(&self, parameter: Jet<4>) -> (Field, Jet<4>) {
        let (point, tangent, drift) = if let Some(still) = &self.still {
            let along = |series: VectorJet<4>| series.resize::<N>().along(parameter.resize());
            (along(still.point), along(still.tangent), None)
        } else {
            let CurveJets { point, tangent, drift } = self.curve.jets(parameter, self.time);
            (point.resize(), tangent.resize(), Some((drift * self.time.rate()).resize()))
        };
        let offset = self.position.resize() - point;
        let per_length = per_regular_norm(tangent, self.guide.resting_tangent);
        let tangent = tangent * per_length;
        let (velocity, progress) =
            field_about(offset, tangent, drift, self.guide.pace.resize(), self.gains);
        let spread = offset.dot(offset) * (1.0 / (CATCH_UP_REACH * CATCH_UP_REACH)) + 1.0;
        let catch_up = spread.raised(-0.5, self.guide.catch_up / libm::sqrt(spread.value()));
        let carried = drift.map_or(Jet::default(), |drift| tangent.dot(drift));
        let rate = (progress + tangent.dot(offset) * catch_up - carried) * per_length;
        (Field { velocity: velocity.resize(), offset: offset.resize() }, rate.resize())
    }
}

/// One over (‖T‖⁴ + ε⁴)^¼, which is the length of a tangent, kept away from zero.
#[inline]
pub fn per_regular_norm<const N: usize>(tangent: VectorJet<N>, resting: f64) -> Jet<N> {
    let square = tangent.dot(tangent);
    let fourth = square * square + resting * resting * resting * resting;
    fourth.raised(-0.25, 1.0 / libm::sqrt(libm::sqrt(fourth.value())))
}
