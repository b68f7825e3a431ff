//! The free space among the obstacles that stand still, and how fast it may be flown.
//!
//! A point's *slack* is how much nearer it could be to an obstacle: its clearance, less the safety
//! distance and the margin.

use sidestep_control::{Ball, Obstacle, Vector};
use sidestep_geometry::Body;

use super::tuning::{
    BARRIER_SHARE, BOUNDS_TOLERANCE, CORNER_CUT, CORNER_SPEED, CREASE_COSINE, CREEP_SPEED,
    EASED_SLACK, EASING_REACH, GOOD_LINK_MARGIN, LEAST_BISECTOR, LEAST_PUSH_GAIN, PUSH_ROUNDS,
    PUSH_TOLERANCE, SAME_DIRECTION_COSINE,
};
use crate::swarm::Neighbourhood;
use crate::world::{World, depth};
use crate::{Limits, Settings, Swarm};

/// All that the planner knows of the surroundings and of the vehicle's limits.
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
    /// The slack to leave to obstacles at [`CORNER_SPEED`], in m. It is set where they come from a
    /// sensor on the vehicle, and so may extend beyond its view.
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
            true => CREEP_SPEED + (CORNER_SPEED - CREEP_SPEED) * slack / unseen,
            false => CORNER_SPEED + slack - unseen,
        });
        barrier.min(seen).max(CREEP_SPEED)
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

    /// Whether the line between two points, each with its slack, keeps `clearance` (m). No obstacle
    /// is inside the ball round either end, so none is nearer to the line than the circle in which
    /// those balls meet. Where that circle is too small, the line is halved.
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
        let slack_of =
            |at: &Vector, ball: Option<Ball>| ball.map_or(wanted, |it| it.distance(at) - self.keep);
        let normal = |at: &Vector, ball: Option<Ball>| (at - ball?.center).try_normalize(1e-9);
        let (mut best, mut ball, mut stride) = (*point, self.nearest(point, wanted), reach);
        let mut crease = None;
        for _ in 0..PUSH_ROUNDS {
            let Some(outwards) = normal(&best, ball) else { break };
            let (away, slack): (Vector, _) = (crease.unwrap_or(outwards), slack_of(&best, ball));
            stride = stride.min((wanted - slack) / away.dot(&outwards).max(LEAST_PUSH_GAIN));
            if stride < PUSH_TOLERANCE {
                break;
            }
            let next = self.inside(&(point + (best + away * stride - point).cap_magnitude(reach)));
            let nearest = self.nearest(&next, wanted);
            let gain = slack_of(&next, nearest) - slack;
            // The way out of a crease between two obstacles lies between their normals.
            let other = normal(&next, nearest).filter(|other| other.dot(&outwards) < CREASE_COSINE);
            crease = other.and_then(|other| (other + outwards).try_normalize(LEAST_BISECTOR));
            if gain > 0.0 {
                (best, ball) = (next, nearest);
            }
            if crease.map_or(gain < stride / 2.0, |it| {
                gain <= 0.0 && it.dot(&away) >= SAME_DIRECTION_COSINE
            }) {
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
        if !self.is_in_bounds(point) || self.slack(point, EASED_SLACK) < -self.margin {
            return *point;
        }
        self.pushed(&self.inside(point), EASED_SLACK, EASING_REACH * (self.margin + EASED_SLACK)).0
    }

    /// The nearest point to `point` that is inside the bounds by the margin.
    pub fn inside(&self, point: &Vector) -> Vector {
        let [least, most] = self.world.bounds;
        point.sup(&least.add_scalar(self.margin)).inf(&most.add_scalar(-self.margin))
    }

    /// Whether the fence and the floor let the vehicle come near enough to `point`. A path may
    /// touch them: the filter slides the vehicle along.
    pub fn is_in_bounds(&self, point: &Vector) -> bool {
        depth(&self.world.bounds, point) > -BOUNDS_TOLERANCE
    }

    /// Whether the vehicle can be at `point`, as far as fixed obstacles and bounds go.
    pub fn is_free(&self, point: &Vector) -> bool {
        self.slack(point, CORNER_CUT) >= -CORNER_CUT && self.is_in_bounds(point)
    }

    /// The space among `fixed` bodies before a flight, with the margin of a good link.
    pub(crate) fn among_fixed<'a>(settings: &Settings, fixed: &'a [Body]) -> Space<'a> {
        let (limits, margin) =
            (Limits::new(&settings.airframe), settings.positioning.error + GOOD_LINK_MARGIN);
        let mut bounds = settings.bounds();
        bounds[0].z = bounds[0].z.max(0.0);
        let world = World {
            bodies: fixed,
            underfoot: None,
            settles: false,
            time: 0.0,
            path_time: Some(0.0),
            bounds,
            tracking_error: 0.0,
        };
        Space {
            world,
            neighbours: Neighbourhood::default(),
            limits,
            keep: settings.distance + margin,
            margin,
            alpha: settings.gains.barrier,
            unseen: None,
        }
    }

    /// The same limits and bounds, among other bodies and vehicles.
    pub(crate) fn among<'a>(&self, bodies: &'a [Body], swarm: Swarm<'a>) -> Space<'a> {
        let Neighbourhood { position, goal, precedence, downwash, .. } = self.neighbours;
        let World { underfoot, settles, time, path_time, bounds, tracking_error, .. } = self.world;
        let Self { limits, keep, margin, alpha, unseen, .. } = *self;
        Space {
            world: World { bodies, underfoot, settles, time, path_time, bounds, tracking_error },
            neighbours: Neighbourhood { swarm, position, goal, precedence, downwash },
            limits,
            keep,
            margin,
            alpha,
            unseen,
        }
    }
}

#[cfg(test)]
mod tests {
    use sidestep_geometry::Shape;

    use super::*;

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
