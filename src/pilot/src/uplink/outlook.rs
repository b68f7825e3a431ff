//! What the packets of one step are made from.

use sidestep_control::{Belief, Jet, Vector, single};

use crate::State;
use crate::planner::Space;

/// What the pilot knows at one step, as far as the vehicle must be told of it.
pub(crate) struct Outlook<'a> {
    pub state: &'a State,
    /// The state of the forerunner, which the real vehicle is to follow.
    pub belief: &'a Belief,
    /// Its snap, in m/s⁴.
    pub snap: Vector,
    /// Where its nose is to point, in rad.
    pub heading: Jet<2>,
    /// The sum of the position's jumps, in m.
    pub steps: f64,
    /// At the time of `state`.
    pub space: Space<'a>,
    /// The safety distance, in m.
    pub distance: f64,
    /// The height at which the vehicle would stand, in m.
    pub ground: f64,
    pub is_touching_down: bool,
}

/// `vector` in the vehicle's precision.
pub(super) fn single(vector: &Vector) -> single::Vector {
    vector.cast()
}
