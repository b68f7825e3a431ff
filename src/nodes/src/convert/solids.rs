//! Meshes, maps and turned solids, as the numbers in an obstacle's `points`.

use nalgebra::Quaternion;
use sidestep_control::{Attitude, Vector};
use sidestep_geometry::{Cloud, Solid};

use super::obstacle_error::{ObstacleError, length};
use crate::msg;

const MESH: u8 = msg::Obstacle::MESH as u8;
const BOXES: u8 = msg::Obstacle::BOXES as u8;
const CYLINDERS: u8 = msg::Obstacle::CYLINDERS as u8;

/// How many numbers each solid of a message's `shape` takes, if that shape is made of solids.
fn width(shape: u8) -> Option<usize> {
    match shape {
        MESH | CYLINDERS => Some(9),
        BOXES => Some(10),
        _ => None,
    }
}

/// The solids of a MESH, BOXES or CYLINDERS, not yet grown by its `radius`.
pub fn solids(message: &msg::Obstacle) -> Result<Vec<Solid>, ObstacleError> {
    let msg::Obstacle { shape, ref points, .. } = *message;
    let each = width(shape).ok_or(ObstacleError::Shape(shape))?;
    if !points.len().is_multiple_of(each) {
        return Err(ObstacleError::Solids { count: points.len(), each });
    }
    points.chunks(each).map(|numbers| decode(shape, numbers)).collect()
}

/// `numbers` has the [`width`] of `shape`.
fn decode(shape: u8, numbers: &[f32]) -> Result<Solid, ObstacleError> {
    /// The index leaves out what lies very much further away than this, in m.
    const REACH: f32 = 1e9;
    if let Some(&number) = numbers.iter().find(|number| !(-REACH..=REACH).contains(*number)) {
        return Err(ObstacleError::Number(number));
    }
    let at = |index: usize| f64::from(numbers[index]);
    let vector = |first: usize| Vector::from_fn(|axis, _| at(first + axis));
    let rotation = |first: usize| {
        let written = Quaternion::from_parts(at(first + 3), vector(first));
        let is_unit = (written.norm() - 1.0).abs() < 0.01;
        is_unit.then(|| Attitude::new_normalize(written)).ok_or(ObstacleError::Rotation)
    };
    let center = vector(0);
    Ok(match shape {
        MESH => Solid::Triangle([0, 3, 6].map(vector)),
        BOXES => {
            let size = Vector::new(length(at(3))?, length(at(4))?, length(at(5))?);
            Solid::Box { center, size, rotation: rotation(6)? }
        }
        _ => {
            let (radius, height) = (length(at(3))?, length(at(4))?);
            Solid::Cylinder { center, radius, height, rotation: rotation(5)? }
        }
    })
}

/// The `shape`, `radius` and `points` that hold all of `cloud`'s solids, if those are of one kind.
/// The radius grows them by what rounding to f32 moves their surface.
pub(super) fn solids_message(cloud: &Cloud) -> Option<msg::Obstacle> {
    let (mut shape, mut points, mut rounding) = (None, Vec::new(), 0.0_f64);
    for solid in cloud.solids() {
        let first = points.len();
        let mut put = |numbers: &[f64]| points.extend(numbers.iter().map(|&one| one as f32));
        let kind = match solid {
            Solid::Triangle(corners) => {
                corners.iter().for_each(|corner| put(corner.as_slice()));
                MESH
            }
            Solid::Box { center, size, rotation } => {
                let rows = [center.as_slice(), size.as_slice(), rotation.coords.as_slice()];
                rows.into_iter().for_each(put);
                BOXES
            }
            Solid::Cylinder { center, radius, height, rotation } => {
                let rows = [center.as_slice(), &[radius, height], rotation.coords.as_slice()];
                rows.into_iter().for_each(put);
                CYLINDERS
            }
            Solid::Sphere { .. } => return None,
        };
        if *shape.get_or_insert(kind) != kind {
            return None;
        }
        rounding = rounding.max(shift(&solid, &decode(kind, &points[first..]).ok()?));
    }
    let radius = cloud.growth() + rounding;
    Some(msg::Obstacle { shape: shape?, radius, points, ..Default::default() })
}

/// No point of `exact` is further than this from `rounded`, in m.
fn shift(exact: &Solid, rounded: &Solid) -> f64 {
    let frame = |solid: &Solid| match *solid {
        Solid::Box { center, size, rotation } => (center, size / 2.0, rotation),
        Solid::Cylinder { center, radius, height, rotation } => {
            (center, Vector::new(radius, 0.0, height / 2.0), rotation)
        }
        _ => Default::default(),
    };
    if let (Solid::Triangle(one), Solid::Triangle(other)) = (exact, rounded) {
        return one.iter().zip(other).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max);
    }
    let (one, other) = (frame(exact), frame(rounded));
    let turn = 2.0 * (one.2.coords - other.2.coords).norm();
    (one.0 - other.0).norm() + (one.1 - other.1).norm() + turn * one.1.norm()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use sidestep_geometry::{Body, Epoch, Shape};

    use super::*;
    use crate::convert::{obstacle, obstacle_message};

    fn there_and_back(shape: &Shape) -> (u8, Body) {
        let message = obstacle_message(&Body::fixed(shape.clone(), Vector::zeros()));
        (message.shape, obstacle(&message, Epoch::PathStart).unwrap())
    }

    #[test]
    fn what_arrives_holds_what_was_sent_and_hardly_more() {
        let (far, turn) =
            (Vector::new(900.1, -70.3, 1.7), Attitude::from_euler_angles(0.3, 1.0, 2.0));
        let of = |cloud| Shape::Cloud(Arc::new(cloud));
        let cells = vec![[far, far.add_scalar(0.3)], [-far, Vector::new(-899.7, 71.1, 0.1)]];
        for (kind, shape) in [
            (MESH, of(Cloud::of_triangles(vec![[far, far + Vector::x(), far.add_scalar(0.7)]]))),
            (BOXES, of(Cloud::of_boxes(cells, turn))),
            (BOXES, Shape::Box { size: Vector::new(0.1, 30.3, 2.1) }.turned(turn)),
            (CYLINDERS, Shape::Cylinder { radius: 0.1, height: 30.3 }.turned(turn)),
        ] {
            let (sent_as, arrived) = there_and_back(&shape);
            assert_eq!(sent_as, kind);
            let sent = Body::fixed(shape, Vector::zeros());
            for point in sent.shape.sample(0.2).iter().flat_map(|on| [*on, on.add_scalar(0.2)]) {
                let grown = sent.after(0.0).distance(&point) - arrived.after(0.0).distance(&point);
                assert!((-1e-12..2e-4).contains(&grown), "{grown} m at {point}");
            }
        }
    }

    #[test]
    fn solids_of_several_kinds_travel_as_the_balls_that_cover_them() {
        let face = Solid::Triangle([Vector::x(), Vector::y(), Vector::z()].map(|at| at * 0.2));
        let ball = Solid::Sphere { center: Vector::repeat(1.0), radius: 0.05 };
        let shape = Shape::Cloud(Arc::new(Cloud::of_solids([face, ball])));
        let (sent_as, arrived) = there_and_back(&shape);
        assert_eq!(sent_as, msg::Obstacle::CLOUD as u8);
        assert!(shape.sample(0.007).iter().all(|on| arrived.after(0.0).distance(on) <= 0.0));
    }

    #[test]
    fn solids_that_cannot_be_used_whole_are_refused() {
        let refusal = |shape, radius, points: &[f32]| {
            let message =
                msg::Obstacle { shape, radius, points: points.into(), ..Default::default() };
            obstacle(&message, Epoch::PathStart).unwrap_err()
        };
        assert_eq!(refusal(MESH, 0.0, &[0.0; 12]), ObstacleError::Solids { count: 12, each: 9 });
        assert_eq!(refusal(MESH, -1.0, &[0.0; 9]), ObstacleError::Length(-1.0));
        assert_eq!(refusal(MESH, 0.0, &[1e30; 9]), ObstacleError::Number(1e30));
        assert!(matches!(refusal(MESH, 0.0, &[f32::NAN; 9]), ObstacleError::Number(_)));
        assert_eq!(refusal(BOXES, 0.0, &[0.0; 10]), ObstacleError::Rotation);
        assert_eq!(refusal(CYLINDERS, 0.0, &[-0.5; 9]), ObstacleError::Length(-0.5));
        assert_eq!(refusal(7, 0.0, &[]), ObstacleError::Shape(7));
    }
}
