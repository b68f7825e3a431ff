//! The velocity nearest to a command that keeps the vehicle's stopping point in free space.
//!
//! Each surface near that point gives a half-space of velocities, as in a first-order control
//! barrier function. The command is projected onto them, so only its part that leads into a surface
//! is lost, and the vehicle slides along a wall.

use arrayvec::ArrayVec;
use sidestep_control::{Ball, Obstacle, Vector};

use super::tuning::{
    APPROACH_SHARE, FLOOR_SPARE, FULL_STEERING, HARD_WEIGHT, LANE_TIME, SOFT_WEIGHT, SPARE,
    SPEED_RESERVE,
};
use crate::planner::{PASSING_SPEED, Space};
use crate::world::Sighting;

/// The most surfaces that each of a step's two projections takes into account.
const SURFACES_MAX: usize = 6;
/// The most places that are looked at along the way ahead.
const SAMPLES_MAX: u8 = 8;
/// How often the solver goes through the constraints.
const SWEEPS: usize = 24;
/// A constraint that falls short by less than this counts as met, in m/s.
const TOLERANCE: f64 = 2e-3;

/// The velocities u with `normal` · u ≥ `least`, in m/s. It gives way to others by its `weight`.
#[derive(Clone, Copy)]
struct HalfSpace {
    normal: Vector,
    least: f64,
    weight: f64,
}

impl HalfSpace {
    /// Whether one of `others` asks for about as much already.
    fn is_among(&self, others: &[Self]) -> bool {
        others.iter().any(|other| {
            other.weight >= self.weight
                && other.normal.dot(&self.normal) > 0.999
                && other.least > self.least - 10.0 * TOLERANCE
        })
    }
}

/// The tangent plane of an obstacle.
#[derive(Clone, Copy)]
struct TangentPlane {
    /// Towards the vehicle.
    normal: Vector,
    /// The least speed along the normal that keeps the distance, in m/s.
    least: f64,
    /// The least that also leaves a moving obstacle its buffer, in m/s.
    least_with_buffer: f64,
}

type Constraints = ArrayVec<HalfSpace, { 6 + 4 * SURFACES_MAX }>;

/// One step's question.
pub(super) struct Projection<'a> {
    pub space: &'a Space<'a>,
    /// The stopping point, in m.
    pub point: Vector,
    /// The command, in m/s in the world frame.
    pub wanted: Vector,
    /// The last step's answer, in m/s.
    pub last: Vector,
}

impl Projection<'_> {
    /// The velocity to fly, in m/s.
    pub fn solve(&self) -> Vector {
        let mut constraints: Constraints = self.bounds().collect();
        let keep_off = |it: &TangentPlane| {
            Some(HalfSpace { normal: it.normal, least: it.least_with_buffer, weight: SOFT_WEIGHT })
        };
        let allowed = self.refine(&mut constraints, self.wanted, keep_off);
        let forced = nearest_within(&constraints, Vector::zeros());
        let velocity = self.refine(&mut constraints, allowed, |it| self.make_room(it, &allowed));
        // Steering adds no speed beyond the command's own in the new direction.
        let asked = self.wanted.dot(&velocity.try_normalize(1e-9).unwrap_or_default());
        let velocity = velocity.cap_magnitude(asked.min(allowed.norm()).max(forced.norm()));
        // Where there is no room to be made, as in a corridor, the vehicle slows down.
        let slack = self.space.slack(&self.point, self.space.slack_for(velocity.norm()) + SPARE);
        velocity.cap_magnitude(self.space.speed(slack))
    }

    /// How fast slack may be used up, in 1/s.
    fn rate(&self) -> f64 {
        APPROACH_SHARE * self.space.alpha
    }

    /// The constraints of the fence and the floor.
    fn bounds(&self) -> impl Iterator<Item = HalfSpace> {
        let [least, most] = self.space.world.bounds;
        (0..3).flat_map(move |axis| {
            let low_spare = if axis == 2 { FLOOR_SPARE } else { SPARE };
            let sides = [
                (1.0, self.point[axis] - least[axis] - low_spare),
                (-1.0, most[axis] - self.point[axis] - SPARE),
            ];
            sides.map(|(inward, depth)| HalfSpace {
                normal: Vector::ith(axis, inward),
                least: -self.rate() * (depth - self.space.margin),
                weight: HARD_WEIGHT,
            })
        })
    }

    /// The velocity nearest to `start` (m/s) under `constraints`. Those grow by the surfaces whose
    /// `preference` it violates, the worst first, each with the constraint that keeps the distance.
    fn refine(
        &self,
        constraints: &mut Constraints,
        start: Vector,
        preference: impl Fn(&TangentPlane) -> Option<HalfSpace>,
    ) -> Vector {
        let mut velocity = nearest_within(constraints, start);
        for _ in 0..SURFACES_MAX {
            let (mut worst, mut most) = (None, TOLERANCE);
            for body in self.space.world.sightings() {
                self.visit_surfaces(&body, &velocity, |surface| {
                    let TangentPlane { normal, least, .. } = surface;
                    let distance = HalfSpace { normal, least, weight: HARD_WEIGHT };
                    let both = [distance, preference(&surface).unwrap_or(distance)];
                    for constraint in both.iter().filter(|it| !it.is_among(constraints)) {
                        let shortfall = constraint.least - constraint.normal.dot(&velocity);
                        if shortfall > most {
                            (worst, most) = (Some(both), shortfall);
                        }
                    }
                });
            }
            let Some(both) = worst else { break };
            constraints.extend(both);
            velocity = nearest_within(constraints, start);
        }
        velocity
    }

    /// The barrier lets the vehicle pass a `surface` only as fast as it has room. This makes that
    /// room by steering across the `allowed` velocity (m/s). It never brakes, or a vehicle would
    /// stick in front of a door that it can pass slowly.
    fn make_room(&self, surface: &TangentPlane, allowed: &Vector) -> Option<HalfSpace> {
        let TangentPlane { normal, least_with_buffer, .. } = surface;
        let along = |velocity: &Vector| velocity.cross(normal).norm();
        let room = self.room_for(along(allowed).min(along(&self.last) + SPEED_RESERVE));
        let shortfall = least_with_buffer + self.rate() * room - normal.dot(allowed);
        let forward = allowed.try_normalize(TOLERANCE)?;
        let across = normal - forward * forward.dot(normal);
        // Steering gains less and less room from a surface that lies ever more nearly ahead.
        let least = shortfall * across.norm() / across.norm_squared().max(FULL_STEERING);
        Some(HalfSpace { normal: across.try_normalize(1e-6)?, least, weight: SOFT_WEIGHT })
    }

    /// Visits the surfaces of `body` that are nearest to the way ahead at `velocity` (m/s). One
    /// look from the stopping point would miss the second wall of a corner.
    fn visit_surfaces(
        &self,
        body: &Sighting,
        velocity: &Vector,
        mut visit: impl FnMut(TangentPlane),
    ) {
        let (space, drift) = (self.space, body.velocity());
        let way = (velocity - drift) / self.rate();
        let buffer = self.buffer(drift.norm());
        let reach = space.keep + SPARE + buffer + space.slack_for(self.wanted.norm());
        let lane = drift.norm() * LANE_TIME;
        if body.nearest(&self.point, reach + way.norm() + lane).is_none() {
            return;
        }
        let samples = ((way.norm() / space.keep).ceil() as u8).clamp(1, SAMPLES_MAX);
        for share in (0..=samples).map(|sample| f64::from(sample) / f64::from(samples)) {
            let place = self.point + way * share;
            let Some(ball) = body.nearest(&place, reach + lane + way.norm()) else { continue };
            self.surface(&ball, &place, &drift, buffer).into_iter().for_each(&mut visit);
            if body.moves() {
                let place = self.point + velocity * (share / self.rate());
                self.lane_side(body, &ball, &place, buffer).into_iter().for_each(&mut visit);
            }
            // What lies beyond could be the far side of a thin wall.
            if ball.distance(&place) < space.keep && share > 0.0 {
                break;
            }
        }
    }

    /// The slack that is left to an obstacle that moves at `speed` (m/s), in m. With it the route
    /// planner sees no need to evade.
    fn buffer(&self, speed: f64) -> f64 {
        self.room_for(speed + (2.0 * speed).min(PASSING_SPEED)) / 2.0
    }

    /// The slack that the barrier needs to pass a surface at `speed` (m/s), in m.
    fn room_for(&self, speed: f64) -> f64 {
        self.space.slack_for(speed) - self.space.slack_for(0.0)
    }

    /// The plane of `ball` that faces `place` (m). It moves at `drift` (m/s), and is given `buffer` (m).
    fn surface(
        &self,
        ball: &Ball,
        place: &Vector,
        drift: &Vector,
        buffer: f64,
    ) -> Option<TangentPlane> {
        let normal = (place - ball.center).try_normalize(1e-9)?;
        let slack = normal.dot(&(self.point - ball.center)) - ball.radius - self.space.keep;
        let least = normal.dot(drift) - self.rate() * (slack - SPARE);
        Some(TangentPlane { normal, least, least_with_buffer: least + self.rate() * buffer })
    }

    /// The side of the lane that `body` is about to move along, as a surface that is not to be
    /// entered. `ball` is the body's nearest part to `place` (m).
    fn lane_side(
        &self,
        body: &Sighting,
        ball: &Ball,
        place: &Vector,
        buffer: f64,
    ) -> Option<TangentPlane> {
        let drift = body.velocity();
        let time = ((place - ball.center).dot(&drift) / drift.norm_squared()).min(LANE_TIME);
        let travel = (time > 0.0).then_some(drift * time)?;
        let then = body.nearest(&(place - travel), ball.distance(place).abs())?;
        let then = Ball { center: then.center + travel, ..then };
        let side = self.surface(&then, place, &Vector::zeros(), buffer)?;
        // A vehicle that is in the lane already is led out by the route planner.
        let least = side.least_with_buffer.min(0.0);
        Some(TangentPlane { least, least_with_buffer: least, ..side })
    }
}

/// The velocity nearest to `wanted` under soft `constraints`, by Hildreth's method: coordinate
/// ascent on the dual problem. It takes a fixed time, and is finite however they conflict.
fn nearest_within<const N: usize>(constraints: &ArrayVec<HalfSpace, N>, wanted: Vector) -> Vector {
    let (mut velocity, mut multipliers) = (wanted, [0.0; N]);
    for _ in 0..SWEEPS {
        for (HalfSpace { normal, least, weight }, multiplier) in
            constraints.iter().zip(&mut multipliers)
        {
            let shortfall = least - normal.dot(&velocity) - *multiplier / weight;
            let change = (shortfall / (1.0 + 1.0 / weight)).max(-*multiplier);
            *multiplier += change;
            velocity += normal * change;
        }
    }
    velocity
}

#[cfg(test)]
mod tests {
    use sidestep_geometry::{Body, Shape};

    use super::*;
    use crate::Settings;

    /// A thin wall whose face is at 1 m along `axis`.
    fn wall(axis: usize) -> Body {
        let mut size = Vector::repeat(20.0);
        size[axis] = 0.01;
        Body::fixed(Shape::Box { size }, Vector::ith(axis, 1.005))
    }

    /// Where the stopping point is after 5 s of `wanted`, and its velocity then.
    fn drive(bodies: &[Body], wanted: Vector) -> (Vector, Vector, f64) {
        let space = Space::among_fixed(&Settings::default(), bodies);
        let (mut point, mut last) = (Vector::new(0.0, 0.0, 1.0), Vector::zeros());
        for _ in 0..500 {
            last = Projection { space: &space, point, wanted, last }.solve();
            point += last * 0.01;
            assert!(space.slack(&point, 1.0) > 0.0, "at {point}");
        }
        (point, last, space.slack(&point, 1.0))
    }

    #[test]
    fn a_command_that_leads_away_from_a_wall_or_far_along_it_is_not_changed() {
        for wanted in [Vector::new(-1.0, 0.2, 0.1), Vector::new(0.0, 1.5, 0.0)] {
            assert!((drive(&[wall(0)], wanted).1 - wanted).norm() < 1e-9);
        }
    }

    #[test]
    fn a_command_into_a_wall_keeps_its_part_along_the_wall() {
        for along in [0.0, 0.05, 0.7, 1.5] {
            let (_, velocity, _) = drive(&[wall(0)], Vector::new(1.0, along, 0.0));
            assert!((velocity - Vector::y() * along).norm() < 0.01, "{velocity}");
        }
        assert!(drive(&[wall(0)], Vector::x() * 3.0).2 < 1.1 * SPARE);
    }

    #[test]
    fn a_slide_at_full_speed_does_not_pass_through_the_thin_wall_of_a_corner() {
        let (point, velocity, _) = drive(&[wall(0), wall(1)], Vector::new(3.0, 1.5, 0.0));
        assert!(point.xy().max() < 1.0 && velocity.norm() < 0.01, "{point} {velocity}");
    }
}
