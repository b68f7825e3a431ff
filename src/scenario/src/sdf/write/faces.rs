//! The triangles that stand for solids and points in a mesh's file. They face outwards.

use sidestep_control::{Attitude, Vector};
use sidestep_geometry::{Cloud, Solid};

use crate::sdf::round;

/// How far a collision reaches from the point or the line that it stands for, in m.
const SPECK: f64 = 0.001;
/// How far a visual reaches from a point, in m. A camera would see through specks.
const BEAD: f64 = 0.015;
/// In a cloud with more points, each becomes one triangle in place of a tetrahedron.
const TETRAHEDRA_MAX: usize = 100_000;

pub fn of_solid(solid: &Solid) -> Vec<[Vector; 3]> {
    let (mut triangles, center, rotation) = match *solid {
        Solid::Triangle(corners) => return both_sides(corners),
        Solid::Box { center, size, rotation } => (cuboid(&size), center, rotation),
        Solid::Cylinder { center, radius, height, rotation } => {
            (round::cylinder(radius, height), center, rotation)
        }
        Solid::Sphere { center, radius } => {
            (round::ellipsoid(&Vector::repeat(radius)), center, Attitude::identity())
        }
    };
    triangles.iter_mut().flatten().for_each(|corner| *corner = center + rotation * *corner);
    triangles
}

/// A cloud's collision: a tiny solid (a speck) round each point that it had before thinning.
pub fn specks(cloud: &Cloud) -> Vec<[Vector; 3]> {
    if cloud.points().count() <= TETRAHEDRA_MAX {
        return cloud.points().flat_map(speck).collect();
    }
    let corners = [[1.0, -1.0, 0.0], [0.0, 1.0, -1.0], [-1.0, 0.0, 1.0]];
    let corners = corners.map(|corner| Vector::from(corner).normalize() * SPECK);
    cloud.points().map(|point| corners.map(|corner| point + corner)).collect()
}

/// A cloud's visual: octahedra, as few as still hold every point.
pub fn beads(cloud: &Cloud) -> Vec<[Vector; 3]> {
    let thinned = Cloud::new(Vec::from_iter(cloud.points()), BEAD / 3f64.sqrt());
    let face = |center: Vector, octant: u32| {
        let sign = |axis: usize| if octant >> axis & 1 == 0 { BEAD } else { -BEAD };
        let order = if octant.count_ones().is_multiple_of(2) { [0, 1, 2] } else { [0, 2, 1] };
        order.map(|axis| center + Vector::ith(axis, sign(axis)))
    };
    thinned.centers().flat_map(|center| (0..8).map(move |octant| face(center, octant))).collect()
}

/// Gazebo draws a face and collides with it from one side only, and cannot use one with no area.
fn both_sides([a, b, c]: [Vector; 3]) -> Vec<[Vector; 3]> {
    let longer = |one: [Vector; 2], other: [Vector; 2]| match (one[1] - one[0], other[1] - other[0])
    {
        (first, second) if first.norm() >= second.norm() => one,
        _ => other,
    };
    let [from, to] = longer(longer([a, b], [b, c]), [c, a]);
    let along = to - from;
    if along.norm() < 1e-6 {
        speck(a).into()
    } else if (b - a).cross(&(c - a)).norm() < 1e-7 * along.norm() {
        let turn = Attitude::rotation_between(&Vector::x(), &along).unwrap_or_default();
        let size = Vector::new(along.norm(), SPECK, SPECK);
        of_solid(&Solid::Box { center: (from + to) / 2.0, size, rotation: turn })
    } else {
        vec![[a, b, c], [a, c, b]]
    }
}

/// A tetrahedron round `point`.
fn speck(point: Vector) -> [[Vector; 3]; 4] {
    let corners = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]];
    let [a, b, c, d] = corners.map(|corner| point + Vector::from(corner).normalize() * SPECK);
    [[a, b, c], [a, c, d], [a, d, b], [b, d, c]]
}

fn cuboid(size: &Vector) -> Vec<[Vector; 3]> {
    let half = |axis: usize| Vector::ith(axis % 3, size[axis % 3] / 2.0);
    let side = |axis: usize, sign: f64| {
        let (middle, u, v) = (half(axis) * sign, half(axis + 1) * sign, half(axis + 2));
        let [a, b, c, d] = [middle - u - v, middle + u - v, middle + u + v, middle - u + v];
        [[a, b, c], [a, c, d]]
    };
    (0..3).flat_map(|axis| [side(axis, 1.0), side(axis, -1.0)]).flatten().collect()
}
