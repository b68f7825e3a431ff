//! Boxes whose tops may be started from and landed on.

use serde::{Deserialize, Serialize};
use sidestep_control::{Attitude, Vector};
use sidestep_geometry::{Body, Shape};

use crate::Phase;

/// How far under a pad's top a position may read while the vehicle stands on it, in m. Chosen in
/// simulation.
const SUNK_MAX: f64 = 0.05;
/// How far a message may have rounded a pad's shape, in m.
const ROUNDING: f64 = 1e-3;

/// A level box. It is an obstacle like any other, but its top is floor to a vehicle that is over it
/// and takes off or lands.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pad {
    /// In m.
    pub center: [f64; 3],
    /// The full lengths of its edges, in m.
    pub size: [f64; 3],
    /// About z, in rad.
    pub yaw: f64,
}

impl Pad {
    /// The highest of `pads` that a vehicle at `position` (m) is over, or stands on.
    pub fn under<'a>(pads: &'a [Self], position: &Vector) -> Option<&'a Self> {
        let below = pads.iter().filter(|pad| pad.is_under(position));
        below.max_by(|one, other| one.top().total_cmp(&other.top()))
    }

    /// The height of the floor or the pad that is under `position`, in m.
    pub fn ground(pads: &[Self], position: &Vector) -> f64 {
        Self::under(pads, position).map_or(0.0, |pad| pad.top().max(0.0))
    }

    /// The pad from which the safety distance is not kept in `phase`, at `position` (m).
    pub fn exempt<'a>(pads: &'a [Self], phase: Phase, position: &Vector) -> Option<&'a Self> {
        Self::under(pads, position).filter(|_| !matches!(phase, Phase::Join | Phase::Follow))
    }

    /// The height of its top, in m.
    pub fn top(&self) -> f64 {
        self.center[2] + self.size[2] / 2.0
    }

    /// Whether a vehicle at `position` (m) is over it, or stands on it.
    fn is_under(&self, position: &Vector) -> bool {
        position.z >= self.top() - SUNK_MAX && self.inset(position) >= 0.0
    }

    /// How far `position` is inside the edge of the top, seen from above, in m.
    pub fn inset(&self, position: &Vector) -> f64 {
        (Vector::from(self.size) / 2.0 - self.local(position).abs()).xy().min()
    }

    /// From `position` to the box, in m.
    pub fn distance(&self, position: &Vector) -> f64 {
        let upright = Body::fixed(Shape::Box { size: self.size.into() }, Vector::zeros());
        upright.after(0.0).distance(&self.local(position)).max(0.0)
    }

    /// The point of the top that is nearest to `position` and `inset` (m) inside its edge, or in
    /// the middle where the top is too narrow for that.
    pub fn spot(&self, position: &Vector, inset: f64) -> Vector {
        let reach = Vector::from(self.size).map(|length| (length / 2.0 - inset).max(0.0));
        let local = self.local(position).sup(&-reach).inf(&reach);
        (Vector::from(self.center) + self.turn() * local).xy().push(self.top())
    }

    /// Whether `body` is this pad. A message may have rounded its shape, but not its position.
    pub fn is(&self, body: &Body) -> bool {
        let fits = |[least, most]: [Vector; 2]| {
            let reach = self.turn().to_rotation_matrix().matrix().abs() * Vector::from(self.size);
            (most - reach / 2.0).amax().max((least + reach / 2.0).amax()) < ROUNDING
        };
        body.position == Vector::from(self.center)
            && body.velocity == Vector::zeros()
            && body.shape.bounds().is_some_and(fits)
    }

    fn turn(&self) -> Attitude {
        Attitude::from_axis_angle(&Vector::z_axis(), self.yaw)
    }

    fn local(&self, position: &Vector) -> Vector {
        self.turn().inverse() * (position - Vector::from(self.center))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PLANK: Pad = Pad { center: [1.0, 0.0, 0.2], size: [1.0, 0.2, 0.4], yaw: 0.8 };

    #[test]
    fn a_spot_on_a_turned_pad_is_not_over_its_edge() {
        let spot = PLANK.spot(&Vector::new(3.0, 1.0, 1.0), 0.05);
        assert!((PLANK.inset(&spot) - 0.05).abs() < 1e-9 && spot.z == PLANK.top());
        assert_eq!(Pad::ground(&[PLANK], &spot), 0.4);
        assert_eq!(Pad::ground(&[PLANK], &Vector::new(1.4, 0.0, 1.0)), 0.0);
    }

    #[test]
    fn the_distance_to_a_turned_pad_is_to_its_nearest_edge_and_zero_inside() {
        let at = |x, z| Vector::from(PLANK.center) + PLANK.turn() * Vector::new(x, 0.0, z);
        assert!((PLANK.distance(&at(0.8, 0.6)) - 0.5).abs() < 1e-12);
        assert_eq!(PLANK.distance(&at(0.1, 0.1)), 0.0);
    }

    #[test]
    fn a_pad_stays_an_obstacle_while_the_path_is_flown() {
        let is_exempt = |phase| Pad::exempt(&[PLANK], phase, &Vector::new(1.0, 0.0, 0.5)).is_some();
        assert_eq!([Phase::Join, Phase::Follow, Phase::Land].map(is_exempt), [false, false, true]);
    }
}
