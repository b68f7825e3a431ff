//! The obstacles and the bounds at one instant.

use sidestep_control::{Ball, Obstacle, Vector};
use sidestep_geometry::{Body, Epoch, Placed, Shape};

use crate::Pad;

// Chosen in simulation

/// What a tracked body is grown by, since it may turn and is seen late. In m.
pub(crate) const TRACKED_PADDING_AT_REST: f64 = 0.04;
/// It is also grown by the distance that it moves in this time, in s.
const TRACKED_PADDING_TIME: f64 = 0.1;
/// Approximates the room that the filter keeps in front of a body that is about to start moving.
const FRONT_ROOM: [Front; 2] =
    [Front { ahead: 0.35, wider: 0.1 }, Front { ahead: 0.7, wider: 0.2 }];

/// A larger copy of a body, farther along its way.
struct Front {
    /// It lies ahead by the distance that the body moves in this time, in s.
    ahead: f64,
    /// It is grown by the distance that the body moves in this time, in s.
    wider: f64,
}

/// What is known of the obstacles, at each step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Surroundings<'a> {
    /// Every obstacle, other vehicles included.
    pub bodies: &'a [Body],
    /// Whether a source of obstacles has failed, so that `bodies` may lack some.
    pub blind: bool,
}

/// The obstacles and the bounds as the filter and the planner see them at one step.
#[derive(Clone, Copy)]
pub(crate) struct World<'a> {
    pub bodies: &'a [Body],
    /// The index of the body that is floor for now: the pad that is started from or landed on.
    pub underfoot: Option<usize>,
    /// Whether the vehicle settles on whatever is under it, and so heeds only what moves.
    pub settles: bool,
    /// On the vehicle's clock, in s.
    pub time: f64,
    /// In s; `None` until the `follow` phase has begun.
    pub path_time: Option<f64>,
    /// The corners of the box that the centre must stay in, in m. A side at infinity is open.
    pub bounds: [Vector; 2],
    /// How much more wrong a tracked body's position is than motion capture's, in m. Other vehicles
    /// have the same source as this one, and errors of their own.
    pub tracking_error: f64,
}

/// A body at one instant.
#[derive(Clone, Copy)]
pub(crate) struct Sighting<'a> {
    pub placed: Placed<'a>,
    /// Whether it moves, or may.
    pub transient: bool,
    /// What it is grown by, in m.
    pub padding: f64,
}

impl<'a> World<'a> {
    /// The same world, in which `pad`, and no other, is not an obstacle.
    pub fn without(self, pad: Option<&Pad>) -> Self {
        Self { underfoot: self.index_of(pad), ..self }
    }

    /// Which of the bodies `pad` is.
    pub fn index_of(&self, pad: Option<&Pad>) -> Option<usize> {
        pad.and_then(|pad| self.bodies.iter().position(|body| pad.is(body)))
    }

    fn obstacles(self) -> impl Iterator<Item = &'a Body> + Clone {
        let Self { bodies, underfoot, .. } = self;
        let obstacles = bodies.iter().enumerate().filter(move |it| Some(it.0) != underfoot);
        obstacles.map(|(_, body)| body)
    }

    /// Every obstacle as it is now.
    pub fn sightings(self) -> impl Iterator<Item = Sighting<'a>> + Clone {
        self.obstacles().map(move |body| self.sight(body))
    }

    /// If `body` starts to move with the `follow` phase and that has not begun: the body as it will
    /// be then.
    #[inline(always)]
    fn waiting(&self, body: &'a Body) -> Option<Sighting<'a>> {
        let waits = self.path_time.is_none() && body.epoch == Epoch::PathStart;
        (waits && body.velocity != Vector::zeros()).then(|| self.started().sight(body))
    }

    /// How many [`Self::threat`]s there may be.
    pub fn threat_count(&self) -> usize {
        self.bodies.len() * if self.path_time.is_none() { 2 } else { 1 }
    }

    /// One of the things that the filter keeps away from. A body that waits for the `follow` phase
    /// will start with a jump in velocity, so it counts twice: at rest under its own index, and in
    /// motion under that index plus the number of bodies.
    #[inline(always)]
    pub fn threat(&self, index: usize) -> Option<Sighting<'a>> {
        let Some(body) = self.bodies.get(index) else {
            return self.waiting(self.bodies.get(index - self.bodies.len())?);
        };
        let seen = self.sight(body);
        (Some(index) != self.underfoot && (seen.transient || !self.settles)).then_some(seen)
    }

    /// Those of the threats that stand still.
    pub fn still(&self) -> impl Iterator<Item = Sighting<'a>> {
        (0..self.bodies.len()).filter_map(|index| self.threat(index)).filter(|seen| !seen.moves())
    }

    /// The world as it will be when the `follow` phase starts, if it has not yet.
    pub fn started(self) -> Self {
        Self { path_time: self.path_time.or(Some(0.0)), ..self }
    }

    /// The obstacles that guidance must route round, as waiting will not clear them. They include
    /// the room that the filter keeps in front of a body that has yet to start moving.
    pub fn fixtures(&self) -> impl Iterator<Item = Sighting<'a>> {
        let fronts = self.bodies.iter().filter_map(|body| self.waiting(body)).flat_map(|body| {
            let Placed { shape, position, velocity } = body.placed;
            FRONT_ROOM.map(|Front { ahead, wider }| Sighting {
                placed: Placed { shape, position: position + velocity * ahead, velocity },
                padding: wider * velocity.norm(),
                transient: false,
            })
        });
        self.sightings().filter(|sighting| !sighting.transient).chain(fronts)
    }

    /// Whether any body is known by points, as a sensor gives them.
    pub fn has_cloud(self) -> bool {
        self.bodies.iter().any(|body| body.shape.is_points())
    }

    /// Whether any body may be a mere shell round a free space, as a scan, a mesh or a map can be.
    pub fn has_shell(self) -> bool {
        self.bodies.iter().any(|body| matches!(body.shape, Shape::Cloud(_)))
    }

    /// From `point` to the nearest obstacle, if that is `within` (m).
    #[inline]
    pub fn clearance(&self, point: &Vector, within: f64) -> Option<f64> {
        let mut least = None;
        for body in self.obstacles() {
            let nearer = self.sight(body).placed.nearest(point, least.unwrap_or(within));
            least = nearer.map(|ball| ball.distance(point)).or(least);
        }
        least
    }

    /// Where `body` is now, and what it is grown by.
    #[inline(always)]
    pub fn sight(&self, body: &'a Body) -> Sighting<'a> {
        let (placed, tracked) = match (body.epoch, self.path_time) {
            (Epoch::PathStart, Some(time)) => (body.after(time), false),
            (Epoch::PathStart, None) => {
                (Placed { velocity: Vector::zeros(), ..body.after(0.0) }, false)
            }
            (Epoch::VehicleTime(epoch), _) => {
                (body.after(self.time - epoch), !body.shape.is_points())
            }
        };
        let padding = || TRACKED_PADDING_AT_REST + TRACKED_PADDING_TIME * body.velocity.norm();
        Sighting {
            placed,
            transient: tracked || placed.velocity != Vector::zeros(),
            padding: if tracked { padding() + self.tracking_error } else { 0.0 },
        }
    }
}

impl Obstacle for Sighting<'_> {
    fn velocity(&self) -> Vector {
        self.placed.velocity
    }

    #[inline]
    fn nearest(&self, point: &Vector, within: f64) -> Option<Ball> {
        let ball = self.placed.nearest(point, within + self.padding)?;
        Some(Ball { radius: ball.radius + self.padding, ..ball })
    }

    fn has_corners(&self) -> bool {
        self.placed.has_corners()
    }
}

impl Sighting<'_> {
    pub fn moves(&self) -> bool {
        self.placed.velocity != Vector::zeros()
    }

    /// See [`Placed::clearance`].
    pub fn clearance(&self, point: &Vector, within: f64) -> Option<f64> {
        Some(self.placed.clearance(point, within + self.padding)? - self.padding)
    }
}

/// How far `point` is inside the box with these corners, in m; negative outside.
pub(crate) fn depth([least, most]: &[Vector; 2], point: &Vector) -> f64 {
    (point - least).min().min((most - point).min())
}

#[cfg(test)]
impl<'a> World<'a> {
    /// `bodies` at the start of the `follow` phase, with no bounds.
    pub fn of(bodies: &'a [Body]) -> Self {
        let bounds = [f64::NEG_INFINITY, f64::INFINITY].map(Vector::repeat);
        Self {
            bodies,
            underfoot: None,
            settles: false,
            time: 0.0,
            path_time: Some(0.0),
            bounds,
            tracking_error: 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A ball of 0.1 m radius that sets off from the origin at 0.5 m/s along x.
    fn moving(epoch: Epoch) -> Body {
        let shape = Shape::Sphere { radius: 0.1 };
        Body { shape, position: Vector::zeros(), velocity: Vector::x() * 0.5, epoch }
    }

    fn threats<'a>(world: &World<'a>) -> Vec<Sighting<'a>> {
        (0..world.threat_count()).filter_map(|index| world.threat(index)).collect()
    }

    #[test]
    fn the_start_of_a_waiting_body_does_not_surprise_the_filter_or_the_planner() {
        let bodies = [moving(Epoch::PathStart)];
        let world = World { path_time: None, time: 9.0, ..World::of(&bodies) };
        let speeds: Vec<_> = threats(&world).iter().map(|seen| seen.velocity().x).collect();
        assert_eq!(speeds, [0.0, 0.5]);
        let is_closed =
            |x| world.fixtures().any(|it| it.clearance(&(Vector::x() * x), 0.01).is_some());
        assert!(is_closed(0.4) && !is_closed(-0.4));
        assert_eq!(world.started().fixtures().count(), 0);
    }

    #[test]
    fn a_tracked_body_is_not_taken_to_be_where_it_was_seen_or_known_exactly() {
        let bodies = [moving(Epoch::VehicleTime(1.0))];
        let world = World { time: 3.0, tracking_error: 0.02, ..World::of(&bodies) };
        let point = Vector::x() * 2.0;
        assert!((world.clearance(&point, 5.0).unwrap() - 0.9).abs() < 1e-9);
        assert!((world.sight(&bodies[0]).clearance(&point, 5.0).unwrap() - 0.79).abs() < 1e-9);
    }

    #[test]
    fn leaving_a_pad_out_leaves_no_other_body_out() {
        let pad = Pad { center: [0.0, 0.0, 0.2], size: [0.4; 3], yaw: 0.0 };
        let cube =
            |x| Body::fixed(Shape::Box { size: Vector::repeat(0.4) }, Vector::new(x, 0.0, 0.2));
        let bodies = [cube(1.0), cube(0.0)];
        let world = World::of(&bodies).without(Some(&pad));
        assert!((world.clearance(&(Vector::z() * 0.4), 5.0).unwrap() - 0.8).abs() < 1e-9);
        assert_eq!(threats(&world).len(), 1);
    }

    #[test]
    fn a_vehicle_that_settles_still_heeds_what_moves() {
        let bodies =
            [Body::fixed(Shape::Sphere { radius: 0.1 }, Vector::y()), moving(Epoch::PathStart)];
        let threats = threats(&World { settles: true, ..World::of(&bodies) });
        assert!(matches!(threats[..], [seen] if seen.moves()));
    }
}
