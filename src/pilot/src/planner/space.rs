//! The free space among the obstacles that stand still, and how fast it may be flown.
//!
//! A point's *slack* is how much nearer it could be to an obstacle: its clearance, less the safety
//! distance and the margin.

use sidestep_control::{Ball, Obstacle, Vector};

use crate::Limits;
use crate::swarm::Neighbourhood;
use crate::world::{World, depth};

/// The speed with no slack, in m/s.
const CREEP: f64 = 0.12;
/// At a steady speed v, ψ₄ ≥ 0 needs a clearance of √(keep² + (2v/α)²). This share of that speed
/// is planned with.
const BARRIER_SHARE: f64 = 0.9;
/// Beside what a sensor has seen, the speed at which the vehicle can stop for what a corner reveals,
/// in m/s. It may be as much faster as it has slack, in m.
pub(crate) const CORNER_SPEED: f64 = 0.4;
/// The barrier stops the vehicle within what it flies in this time, with the sensor's delay. In s.
pub(crate) const STOPPING_TIME: f64 = 1.2;
/// How far a straight line may cut into the margin, in m.
const CORNER_CUT: f64 = 0.004;

#[derive(Clone, Copy)]
pub(crate) struct Space<'a> {
    pub world: World<'a>,
    pub neighbours: Neighbourhood<'a>,
    pub limits: Limits,
    /// The safety distance plus the margin, in m.
    pub keep: f64,
    /// In m.
    pub margin: f64,
    /// The barrier's α, in 1/s.
    pub alpha: f64,
    /// Where obstacles come from a sensor on the vehicle, so that they may go on out of its sight:
    /// the slack that they are given at [`CORNER_SPEED`], in m.
    pub unseen: Option<f64>,
}

impl Space<'_> {
    /// The slack at `point`, in m, up to `most`.
    pub fn slack(&self, point: &Vector, most: f64) -> f64 {
        let clearance = self.world.fixtures().fold(self.keep + most, |least, sighting| {
            sighting.clearance(point, least).unwrap_or(least)
        });
        clearance - self.keep
    }

    fn nearest(&self, point: &Vector, most_slack: f64) -> Option<Ball> {
        self.world.fixtures().fold(None, |nearest: Option<Ball>, sighting| {
            let within = nearest.map_or(self.keep + most_slack, |ball| ball.distance(point));
            sighting.nearest(point, within).or(nearest)
        })
    }

    /// The speed at which the barrier lets the vehicle pass with `slack` (m), in m/s.
    pub fn speed(&self, slack: f64) -> f64 {
        let slack = slack.max(0.0);
        let barrier = BARRIER_SHARE * self.alpha / 2.0 * (slack * (slack + 2.0 * self.keep)).sqrt();
        let seen = self.unseen.map_or(f64::INFINITY, |unseen| match slack < unseen {
            true => CREEP + (CORNER_SPEED - CREEP) * slack / unseen,
            false => CORNER_SPEED + slack - unseen,
        });
        barrier.min(seen).max(CREEP)
    }

    /// The slack, in m, beyond which [`Self::speed`] allows `speed` (m/s).
    pub fn slack_for(&self, speed: f64) -> f64 {
        let barrier = self.keep.hypot(2.0 * speed / (BARRIER_SHARE * self.alpha)) - self.keep;
        let seen = self.unseen.map_or(0.0, |unseen| match speed < CORNER_SPEED {
            true => unseen,
            false => unseen + speed - CORNER_SPEED,
        });
        barrier.max(seen)
    }

    /// Whether the straight line between two points, each with its slack, is free. From inside the
    /// margin, a line that leads no deeper is.
    pub fn is_open(&self, from: (Vector, f64), to: (Vector, f64)) -> bool {
        let least = self.keep + from.1.min(to.1).min(0.0) - CORNER_CUT;
        self.keeps(least.max(CORNER_CUT), from, to)
    }

    /// No obstacle is inside the ball round either end, so none is nearer to the line than the
    /// circle in which those balls meet. Where that is too near, the line is halved.
    fn keeps(&self, clearance: f64, from: (Vector, f64), to: (Vector, f64)) -> bool {
        let length = (to.0 - from.0).norm();
        let [first, second] = [from.1, to.1].map(|slack| (slack + self.keep).powi(2));
        let along = ((length * length + first - second) / (2.0 * length)).max(0.0).min(length);
        if length < CORNER_CUT || first - along * along >= clearance * clearance {
            return true;
        }
        let middle = (from.0 + to.0) / 2.0;
        let middle = (middle, self.slack(&middle, length / 2.0));
        length.is_finite()
            && middle.1 + self.keep >= clearance
            && self.keeps(clearance, from, middle)
            && self.keeps(clearance, middle, to)
    }

    /// `point`, moved by up to `reach` away from the obstacles until it has the `wanted` slack, and
    /// the slack that it then has. In a narrow passage it ends near the middle. All in m.
    pub fn pushed(&self, point: &Vector, wanted: f64, reach: f64) -> (Vector, f64) {
        const ROUNDS: usize = 8;
        let slack_of =
            |at: &Vector, ball: Option<Ball>| ball.map_or(wanted, |it| it.distance(at) - self.keep);
        let normal = |at: &Vector, ball: Option<Ball>| (at - ball?.center).try_normalize(1e-9);
        let (mut best, mut ball, mut stride) = (*point, self.nearest(point, wanted), reach);
        let mut crease = None;
        for _ in 0..ROUNDS {
            let Some(outwards) = normal(&best, ball) else { break };
            let (away, slack): (Vector, _) = (crease.unwrap_or(outwards), slack_of(&best, ball));
            stride = stride.min((wanted - slack) / away.dot(&outwards).max(0.2));
            if stride < 1e-3 {
                break;
            }
            let next = self.inside(&(point + (best + away * stride - point).cap_magnitude(reach)));
            let nearest = self.nearest(&next, wanted);
            let gain = slack_of(&next, nearest) - slack;
            // The way out of a crease between two obstacles lies between their normals.
            let other = normal(&next, nearest).filter(|other| other.dot(&outwards) < 0.9);
            crease = other.and_then(|other| (other + outwards).try_normalize(0.3));
            if gain > 0.0 {
                (best, ball) = (next, nearest);
            }
            if crease.map_or(gain < stride / 2.0, |it| gain <= 0.0 && it.dot(&away) >= 0.95) {
                stride /= 2.0;
            }
        }
        (best, slack_of(&best, ball))
    }

    /// The free point nearest to `point`, if there is one within `reach` (m).
    pub fn beside(&self, point: &Vector, reach: f64) -> Option<Vector> {
        let is_near = self.is_in_bounds(point) && self.slack(point, 0.0) > -reach;
        let found = is_near.then(|| self.pushed(&self.inside(point), 2.0 * CORNER_CUT, reach));
        found.filter(|(_, slack)| *slack >= 0.0).map(|(point, _)| point)
    }

    /// `point`, moved out of the margins of obstacles and bounds if it is only in those.
    pub fn eased(&self, point: &Vector) -> Vector {
        const SPARE: f64 = 0.012; // m
        if !self.is_in_bounds(point) || self.slack(point, SPARE) < -self.margin {
            return *point;
        }
        self.pushed(&self.inside(point), SPARE, 1.5 * (self.margin + SPARE)).0
    }

    /// The nearest point to `point` that is inside the bounds by the margin.
    pub fn inside(&self, point: &Vector) -> Vector {
        let [least, most] = self.world.bounds;
        point.sup(&least.add_scalar(self.margin)).inf(&most.add_scalar(-self.margin))
    }

    /// Whether the vehicle can come near enough to `point`, for all that the bounds care. A path
    /// may touch the fence or the floor: the filter slides the vehicle along them.
    pub fn is_in_bounds(&self, point: &Vector) -> bool {
        depth(&self.world.bounds, point) > -0.035
    }

    /// Whether the vehicle can be at `point`, as far as fixed obstacles and bounds go.
    pub fn is_free(&self, point: &Vector) -> bool {
        self.slack(point, CORNER_CUT) >= -CORNER_CUT && self.is_in_bounds(point)
    }

    /// Whether there is `spare` slack (m) from `point` straight down to the height `ground` (m), and
    /// no traffic there within `window` (s from now).
    pub fn can_land(&self, point: &Vector, ground: f64, spare: f64, window: [f64; 2]) -> bool {
        let below = |third| point.xy().push(ground + (point.z - ground) * f64::from(third) / 3.0);
        depth(&self.world.bounds, point) >= self.margin / 2.0
            && (0..=3).map(below).all(|at| self.slack(&at, 2.0 * spare) >= spare)
            && [0, 3].map(below).iter().all(|at| self.traffic_slack(at, window) >= spare)
    }
}

#[cfg(test)]
mod tests {
    use sidestep_geometry::{Body, Shape};

    use super::*;
    use crate::Settings;

    #[test]
    fn a_point_in_the_crease_between_two_balls_is_moved_out_along_it() {
        let ball = |x| Body::fixed(Shape::Sphere { radius: 0.5 }, Vector::new(x, 0.0, 1.0));
        let bodies = [ball(-0.58), ball(0.58)];
        let space = Space::among_fixed(&Settings::default(), &bodies);
        // The margins meet in a circle round the line between the balls.
        let rim = ((0.5 + space.keep).powi(2) - 0.58_f64.powi(2)).sqrt();
        let point = Vector::new(0.005, rim - 0.07, 1.0);
        let free = space.beside(&point, 0.1).unwrap();
        assert!(space.slack(&free, 1.0) >= 0.0 && (free - point).norm() <= 0.1 + 1e-9);
        assert_eq!(space.beside(&point, 0.06), None);
    }
}
