//! What the planner gives: a quintic B-spline up to the next stop, with a speed for each point.

use sidestep_control::{Curve, CurveJets, Jet, Vector, VectorJet};

use super::query::{Query, Waypoint};
use super::space::Space;
use super::tuning::{BRAKING, LEAST_BEND_SPEED};
use crate::limits::bend_speed;

/// The most control points of a route, and the most waypoints after its stop.
pub(super) const POINTS_MAX: usize = 2048;
/// 120 times the uniform quintic B-spline's basis: a row for each power, a column for each point.
const BASIS: [[f64; 6]; 6] = [
    [1.0, 26.0, 66.0, 26.0, 1.0, 0.0],
    [-5.0, -50.0, 0.0, 50.0, 5.0, 0.0],
    [10.0, 20.0, -60.0, 20.0, 10.0, 0.0],
    [-10.0, 20.0, 0.0, -20.0, 10.0, 0.0],
    [5.0, -20.0, 30.0, -20.0, 5.0, 0.0],
    [-1.0, 5.0, -10.0, 10.0, -5.0, 1.0],
];

#[derive(Clone, Copy, Debug)]
struct ControlPoint {
    /// In m.
    position: Vector,
    /// The speed that is planned there, in m/s.
    speed: f64,
}

/// A curve for guidance to fly. Its parameter is the arc length, in m.
#[derive(Clone, Debug, Default)]
pub(crate) struct Route {
    /// Evenly spaced.
    points: Vec<ControlPoint>,
    /// In m.
    spacing: f64,
    /// If the curve ends at a stop for traffic: that stop, and the waypoints after it. Their times
    /// are on the vehicle's clock.
    pub rest: Vec<Waypoint>,
    /// Whether it is one straight line to the goal.
    pub is_direct: bool,
    /// Whether it is faster than the vehicle was asked to fly, to get out of something's way.
    pub is_evasion: bool,
}

impl Route {
    /// An empty route that can take any other without allocating.
    pub fn reserved() -> Self {
        let (points, rest) = (Vec::with_capacity(POINTS_MAX), Vec::with_capacity(POINTS_MAX));
        Self { points, rest, ..Self::default() }
    }

    /// Copies `other` into this route's own memory.
    pub fn copy_from(&mut self, other: &Self) {
        self.points.clone_from(&other.points);
        self.rest.clone_from(&other.rest);
        (self.spacing, self.is_direct) = (other.spacing, other.is_direct);
        self.is_evasion = other.is_evasion;
    }

    /// Takes `points` that are `spacing` (m) apart, and plans their speeds.
    pub(super) fn set_curve(
        &mut self,
        points: &[Vector],
        spacing: f64,
        query: &Query,
        space: &Space,
    ) {
        self.points.clear();
        self.points
            .extend(points.iter().map(|&position| ControlPoint { position, speed: query.speed }));
        self.spacing = spacing.max(1e-6);
        let roomy = space.slack_for(query.speed);
        for index in 0..points.len() {
            let arc = Jet::variable(self.spacing * index as f64);
            let jets = self.jets(arc, Jet::default());
            let barrier = space.speed(space.slack(&jets.point.value(), roomy));
            let bend = bend_speed(jets.tangent, query.speed, &space.limits).max(LEAST_BEND_SPEED);
            self.points[index].speed = query.speed.min(bend).min(barrier);
        }
        let forwards = (1..points.len()).map(|index| (index - 1, index));
        for (from, to) in forwards.clone().chain(forwards.rev().map(|(a, b)| (b, a))) {
            let reachable = (self.points[from].speed.powi(2) + 2.0 * BRAKING * self.spacing).sqrt();
            self.points[to].speed = self.points[to].speed.min(reachable);
        }
    }

    /// Of the curve, in m.
    pub fn length(&self) -> f64 {
        self.spacing * self.points.len().saturating_sub(1) as f64
    }

    /// Where the curve ends, in m.
    pub fn end(&self) -> Vector {
        self.control(self.points.len() as isize - 1)
    }

    /// The whole way as a line, in m.
    pub fn line(&self) -> impl Iterator<Item = Vector> {
        self.points.iter().map(|it| it.position).chain(self.rest.iter().skip(1).map(|it| it.point))
    }

    /// The control point before `arc`, and the share of the way to the next.
    fn locate(&self, arc: f64) -> (usize, f64) {
        let index = ((arc / self.spacing) as usize).min(self.points.len().saturating_sub(2));
        (index, arc / self.spacing - index as f64)
    }

    /// The control point at `index`. Beyond an end the points are mirrored through it, so that the
    /// curve ends exactly there, with no curvature.
    fn control(&self, index: isize) -> Vector {
        let at = |index: isize| {
            self.points.get(index as usize).map_or(Vector::zeros(), |it| it.position)
        };
        let nearest = index.min(self.points.len() as isize - 1).max(0);
        if nearest == index { at(index) } else { at(nearest) * 2.0 - at(2 * nearest - index) }
    }

    /// A point within a few mm of the curve at `arc`, in m.
    pub fn point(&self, arc: f64) -> Vector {
        let (index, share) = self.locate(arc);
        self.control(index as isize).lerp(&self.control(index as isize + 1), share.clamp(0.0, 1.0))
    }

    /// In m/s.
    pub fn speed(&self, arc: f64) -> f64 {
        let (index, share) = self.locate(arc);
        let [from, to] =
            [index, index + 1].map(|at| self.points.get(at).map_or(0.0, |it| it.speed));
        from + (to - from) * share.clamp(0.0, 1.0)
    }
}

impl Curve for Route {
    fn jets(&self, s: Jet<4>, _: Jet<4>) -> CurveJets {
        let (index, share) = self.locate(s.value());
        let controls: [Vector; 6] = std::array::from_fn(|k| self.control((index + k) as isize - 2));
        let mut powers: [Vector; 6] =
            BASIS.map(|row| row.iter().zip(&controls).map(|(weight, at)| at * *weight).sum());
        // Horner's rule, repeated, moves the polynomial's origin to `share`.
        for lowest in 0..5 {
            (lowest..5).rev().for_each(|power| powers[power] += powers[power + 1] * share);
        }
        let (mut series, mut scale) = (VectorJet::<5>::default(), 1.0 / 120.0);
        let per_spacing = 1.0 / self.spacing;
        for (order, power) in powers[..5].iter().enumerate() {
            (0..3).for_each(|axis| series.0[axis].0[order] = power[axis] * scale);
            scale *= per_spacing;
        }
        let is_plain = s == Jet::variable(s.value());
        let [point, tangent] = [series.resize(), series.rate().resize()]
            .map(|it: VectorJet<4>| if is_plain { it } else { it.along(s) });
        CurveJets { point, tangent, drift: VectorJet::default() }
    }

    fn is_moving(&self) -> bool {
        false
    }
}
