//! The hardened guidance field. It is built on a guide point that moves along the curve, where the
//! paper uses the closest point.

use super::field::{field_about, weights};
use super::{Curve, CurveJets, Field, FieldGains, Jet, Real, Vector, VectorJet, sqrt};

/// The offset beyond which the guide catches up no faster, in m.
const CATCH_UP_REACH: Real = 0.15;

/// The point that leads the vehicle along a curve, in [`guided_field`].
#[derive(Clone, Copy, Debug)]
pub struct Guide {
    /// Its parameter s.
    pub parameter: Real,
    /// The share of the speed that goes into progress, from 0 to 1.
    pub pace: Jet<4>,
    /// The rate at which the guide converges on the point of the curve beside the vehicle, in 1/s.
    pub catch_up: Real,
    /// The least and the most that its parameter may be.
    pub range: [Real; 2],
    /// ε: where ‖∂c/∂s‖ is well under this, the curve counts as stationary in s, as at a cusp.
    pub resting_tangent: Real,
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
    let frame = |parameter| CurveFrame::new(curve.jets(parameter, time), guide.resting_tangent);
    let here = frame(Jet::variable(guide.parameter));
    let chase = Chase::new(here.point.value(), guide, position, gains);
    if curve.is_moving() {
        let moving = |parameter| frame(parameter).timed(time);
        chase.settle(&here.timed(time), moving)
    } else {
        // One series in s holds all that is needed of a curve that stands still.
        let here = CurveFrame { drift: None, ..here };
        chase.settle(
            &here,
            #[inline(always)]
            |parameter| here.along(parameter),
        )
    }
}

/// The curve at the guide.
#[derive(Clone, Copy)]
struct CurveFrame {
    /// In m.
    point: VectorJet<4>,
    /// Of unit length, unless the curve rests.
    tangent: VectorJet<4>,
    /// The parameter's change for each m along the curve.
    per_length: Jet<4>,
    /// In m/s.
    drift: Option<VectorJet<4>>,
}

impl CurveFrame {
    #[inline(always)]
    fn new(CurveJets { point, tangent, drift }: CurveJets, resting_tangent: Real) -> Self {
        let per_length = per_regular_norm(tangent, resting_tangent);
        Self { point, tangent: tangent * per_length, per_length, drift: Some(drift) }
    }

    /// With the drift of a curve whose time runs as `time` does.
    #[inline(always)]
    fn timed(self, time: Jet<4>) -> Self {
        Self { drift: self.drift.map(|drift| drift * time.rate()), ..self }
    }

    /// From series in s to series in time.
    #[inline(always)]
    fn along(&self, parameter: Jet<4>) -> Self {
        Self {
            point: self.point.along(parameter),
            tangent: self.tangent.along(parameter),
            per_length: parameter.compose(self.per_length),
            drift: None,
        }
    }
}

/// The values that stay fixed while [`guided_field`] solves for the guide's motion, one derivative
/// in each round.
struct Chase<'a> {
    guide: &'a Guide,
    position: VectorJet<4>,
    /// v_r, in m/s.
    speed: Real,
    /// The field's [`weights`] and the rate of catching up (1/s), as series in ‖D‖².
    weights: [Jet<4>; 2],
    catch_up: Jet<4>,
}

impl<'a> Chase<'a> {
    /// For a guide that is at `point`, in m.
    #[inline(always)]
    fn new(point: Vector, guide: &'a Guide, position: VectorJet<4>, gains: &FieldGains) -> Self {
        let square = Jet::variable((position.value() - point).norm_squared());
        let spread = square * (1.0 / (CATCH_UP_REACH * CATCH_UP_REACH)) + 1.0;
        Self {
            guide,
            position,
            speed: gains.speed,
            weights: weights(square, gains.convergence),
            catch_up: spread.raised(-0.5, guide.catch_up / sqrt(spread.value())),
        }
    }

    /// The field and the parameter's motion. `frame` gives the curve along such a motion, and `here`
    /// has its present values.
    #[inline(always)]
    fn settle(&self, here: &CurveFrame, frame: impl Fn(Jet<4>) -> CurveFrame) -> (Field, Jet<4>) {
        let Guide { parameter: start, range: [least, most], .. } = *self.guide;
        let speed = self.round::<1>(here).1.value();
        if (start <= least && speed < 0.0) || (start >= most && speed > 0.0) {
            let parameter = Jet::constant(start);
            return (self.round::<4>(&frame(parameter)).0, parameter);
        }
        // Each round makes one more derivative of the parameter exact.
        let parameter = Jet::constant(speed).integral(start);
        let parameter = self.round::<2>(&frame(parameter)).1.integral(start);
        let parameter = self.round::<3>(&frame(parameter)).1.integral(start);
        (self.round::<4>(&frame(parameter)).0, parameter)
    }

    /// The field and the parameter's rate, each to `N` entries.
    #[inline(always)]
    fn round<const N: usize>(&self, frame: &CurveFrame) -> (Field, Jet<4>) {
        let offset = (self.position - frame.point).resize::<N>();
        let (tangent, drift) = (frame.tangent.resize(), frame.drift.map(VectorJet::resize));
        let (square, [weight, h]) = (offset.dot(offset), self.weights);
        let weights = [square.compose(weight.resize()), square.compose(h.resize())];
        let pace = self.guide.pace.resize();
        let (velocity, progress) = field_about(offset, weights, tangent, drift, pace, self.speed);
        let mut speed = progress + tangent.dot(offset) * square.compose(self.catch_up.resize());
        if let Some(drift) = drift {
            speed = speed - tangent.dot(drift);
        }
        let rate = speed * frame.per_length.resize();
        (Field { velocity: velocity.resize(), offset: offset.resize() }, rate.resize())
    }
}

/// One over (‖T‖⁴ + ε⁴)^¼, which is the length of a tangent, kept away from zero.
#[inline]
pub fn per_regular_norm<const N: usize>(tangent: VectorJet<N>, resting: Real) -> Jet<N> {
    let square = tangent.dot(tangent);
    let fourth = square * square + resting * resting * resting * resting;
    fourth.raised(-0.25, 1.0 / sqrt(sqrt(fourth.value())))
}
