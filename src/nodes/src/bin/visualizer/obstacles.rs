//! A set of obstacles as a few markers of a bounded size.

use r2r::visualization_msgs::msg::Marker;
use sidestep_control::Vector;
use sidestep_geometry::{Epoch, Sketch, Solid};
use sidestep_nodes::convert::{self, Xyz};
use sidestep_nodes::msg;

use crate::marker::{self, Color, MarkerType};

/// Up to so many fixed spheres, boxes, cylinders and clouds have a marker each.
const FEW: usize = 32;
/// The most points that are drawn. A larger cloud is sampled evenly.
const POINTS_MAX: usize = 20_000;
/// The most faces that are drawn of fixed obstacles. The largest solids are drawn with faces, and
/// the rest as points.
const FACES_MAX: usize = 60_000;
/// The most faces, and points, of a mesh or a map that moves. It is sent for every frame.
const MOVING_MAX: usize = 2_000;
/// The least size that anything is drawn at, in m. RViz refuses a size of zero.
const SIZE_MIN: f64 = 0.01;
/// The size of a point that stands for a surface, in m.
const DOT: f64 = 0.03;

const BOX: u8 = msg::Obstacle::BOX as u8;
const CYLINDER: u8 = msg::Obstacle::CYLINDER as u8;
const CLOUD: u8 = msg::Obstacle::CLOUD as u8;

/// A marker, and how it moves.
pub struct MovingMarker {
    marker: Marker,
    /// In m/s.
    velocity: Vector,
    /// The time at which the obstacle is at `marker`'s pose, in s on the ROS clock. Zero stands for
    /// the start of the path.
    stamp: f64,
}

impl MovingMarker {
    pub fn moves(&self) -> bool {
        self.velocity != Vector::zeros()
    }

    /// `now` is in s on the ROS clock.
    pub fn at(&self, path_time: f64, now: f64) -> Marker {
        let elapsed = if self.stamp == 0.0 { path_time } else { now - self.stamp };
        let mut marker = self.marker.clone();
        marker.pose.position =
            convert::point(&(marker.pose.position.vector() + self.velocity * elapsed));
        marker
    }
}

/// The markers for `obstacles`. An obstacle that the controller would refuse is not drawn.
pub fn figures(obstacles: &[msg::Obstacle], name: &str, color: Color) -> Vec<MovingMarker> {
    let is_fixed = |obstacle: &msg::Obstacle| obstacle.velocity.vector() == Vector::zeros();
    let is_plain = |obstacle: &msg::Obstacle| obstacle.shape <= CLOUD;
    let are_many = obstacles.iter().filter(|one| is_fixed(one) && is_plain(one)).count() > FEW;
    let (mut figures, mut fixed, mut dots) = (Vec::new(), Vec::new(), Vec::new());
    for obstacle in obstacles {
        let position = obstacle.position.vector();
        let markers = if is_plain(obstacle) && !(are_many && is_fixed(obstacle)) {
            vec![plain(obstacle, name, color)]
        } else if !is_fixed(obstacle) {
            sketched(sketch(solids(obstacle), MOVING_MAX, MOVING_MAX), name, color)
        } else if obstacle.shape == CLOUD {
            dots.extend(points(obstacle).map(|point| point + position));
            continue;
        } else {
            fixed.extend(solids(obstacle));
            continue;
        };
        let (velocity, stamp) = (obstacle.velocity.vector(), convert::seconds(&obstacle.stamp));
        figures.extend(markers.into_iter().map(|marker| MovingMarker { marker, velocity, stamp }));
    }
    let mut merged = sketch(fixed, FACES_MAX, POINTS_MAX);
    merged.points.extend(dots.iter().step_by(dots.len().div_ceil(POINTS_MAX).max(1)));
    let at_rest = |marker| MovingMarker { marker, velocity: Vector::zeros(), stamp: 0.0 };
    figures.extend(sketched(merged, name, color).into_iter().map(at_rest));
    figures.iter_mut().zip(0..).for_each(|(figure, id)| figure.marker.id = id);
    figures
}

fn plain(obstacle: &msg::Obstacle, name: &str, color: Color) -> Marker {
    let width = 2.0 * obstacle.radius;
    let (kind, size) = match obstacle.shape {
        BOX => (MarkerType::Cube, obstacle.size.vector()),
        CYLINDER => (MarkerType::Cylinder, Vector::new(width, width, obstacle.height)),
        CLOUD => (MarkerType::Points, Vector::repeat(width)),
        _ => (MarkerType::Sphere, Vector::repeat(width)),
    };
    let points = points(obstacle).map(|point| convert::point(&point)).collect();
    let size = size.sup(&Vector::repeat(SIZE_MIN));
    Marker { points, ..marker::solid(name, kind, &obstacle.position.vector(), size, color) }
}

/// A sample of a cloud's points, in its own frame.
fn points(obstacle: &msg::Obstacle) -> impl Iterator<Item = Vector> {
    let (triples, _) = obstacle.points.as_chunks::<3>();
    let sample = triples.iter().step_by(triples.len().div_ceil(POINTS_MAX).max(1));
    sample.map(|xyz| xyz.map(f64::from).into())
}

/// The solids of any shape but a cloud, in the world frame.
fn solids(obstacle: &msg::Obstacle) -> Vec<Solid> {
    if obstacle.shape < CLOUD {
        let body = convert::obstacle(obstacle, Epoch::PathStart).ok();
        return Vec::from_iter(body.and_then(|body| Solid::of(&body.shape, body.position)));
    }
    let place = |solid: Solid| solid.moved(&Default::default(), &obstacle.position.vector());
    convert::solids(obstacle).unwrap_or_default().into_iter().map(place).collect()
}

fn sketch(solids: Vec<Solid>, faces_max: usize, points_max: usize) -> Sketch {
    Sketch::new(solids, faces_max, points_max, |solid| solid.face_count(), |solid| -solid.area())
}

fn sketched(Sketch { solids, points }: Sketch, name: &str, color: Color) -> Vec<Marker> {
    let corners = solids.iter().flat_map(Solid::faces).flatten();
    let mut markers = vec![
        marker::through(name, MarkerType::TriangleList, corners, 1.0, color),
        marker::through(name, MarkerType::Points, points, DOT, color),
    ];
    markers.retain(|marker| !marker.points.is_empty());
    markers
}

#[cfg(test)]
mod tests {
    use sidestep_control::Attitude;
    use sidestep_geometry::{Body, Shape};

    use super::*;

    fn drawn(bodies: &[Body]) -> Vec<Marker> {
        let messages: Vec<_> = bodies.iter().map(convert::obstacle_message).collect();
        figures(&messages, "", [1.0; 4]).iter().map(|figure| figure.at(2.0, 0.0)).collect()
    }

    #[test]
    fn a_forest_takes_two_markers_and_none_of_it_is_left_out() {
        let trunk = Shape::Cylinder { radius: 0.1, height: 2.0 };
        let tree = |index| Body::fixed(trunk.clone(), Vector::x() * f64::from(index));
        let [faces, dots] = &drawn(&Vec::from_iter((0..5000).map(tree)))[..] else { panic!() };
        assert_eq!((faces.points.len(), dots.points.len()), (3 * FACES_MAX, POINTS_MAX));
        let mut seen = [false; 5000];
        faces.points.iter().chain(&dots.points).for_each(|at| seen[at.x.round() as usize] = true);
        assert!(seen.iter().all(|&seen| seen));
    }

    #[test]
    fn a_turned_box_that_moves_is_drawn_where_it_is() {
        let shape = Shape::Box { size: Vector::new(0.2, 2.0, 1.0) };
        let shape = shape.turned(Attitude::from_euler_angles(0.0, 0.0, 0.6));
        let body = Body { velocity: Vector::y(), ..Body::fixed(shape, Vector::z()) };
        let [faces] = &drawn(std::slice::from_ref(&body))[..] else { panic!() };
        assert_eq!((faces.type_, faces.points.len()), (MarkerType::TriangleList as i32, 36));
        let mut corners = faces.points.iter().map(|at| at.vector() + faces.pose.position.vector());
        assert!(corners.all(|corner| body.after(2.0).distance(&corner).abs() < 1e-6));
    }
}
