//! What the law needs to know of a path.

use super::{Jet, VectorJet};

/// A curve c(s, t) and its two partial derivatives, each as a series along a motion (s, t).
#[derive(Clone, Copy, Debug, Default)]
pub struct CurveJets {
    /// c, in m.
    pub point: VectorJet<4>,
    /// ∂c/∂s.
    pub tangent: VectorJet<4>,
    /// ∂c/∂t, in m/s. Zero for a path that stands still.
    pub drift: VectorJet<4>,
}

/// A path that the law can follow. Evaluating it neither allocates nor panics.
pub trait Curve {
    /// The curve where its parameter and the time (s) move as the given series do.
    fn jets(&self, s: Jet<4>, t: Jet<4>) -> CurveJets;

    /// Whether it may depend on the time. One that does not is cheaper to follow.
    fn is_moving(&self) -> bool {
        true
    }
}
