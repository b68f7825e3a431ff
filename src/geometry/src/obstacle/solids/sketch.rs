//! Simplifies solids for drawing, to a bounded size. Nothing here is used to keep a distance.

use std::f64::consts::{PI, TAU};

use sidestep_control::Vector;

use super::Solid;
use super::solid::SolidForm;
use crate::obstacle::Shape;

/// The sides that a cylinder or a sphere is drawn with.
const SIDES: usize = 12;
/// Points are not drawn closer together than about this, in m.
const SPACING: f64 = 0.02;

/// Some solids as they are, and points on the surface of all the others.
#[derive(Clone, Debug, Default)]
pub struct Sketch {
    /// Those that are drawn whole.
    pub solids: Vec<Solid>,
    /// In m.
    pub points: Vec<Vector>,
}

impl Sketch {
    /// Keeps whole the solids of least `rank`, as far as their `cost` together stays within
    /// `budget`. A mesh is whole or all points, since a part of it would look like all of it.
    pub fn new(
        solids: impl IntoIterator<Item = Solid>,
        budget: usize,
        points_max: usize,
        cost: impl Fn(Solid) -> usize,
        rank: impl Fn(&Solid) -> f64,
    ) -> Self {
        let (mesh, mut others): (Vec<_>, Vec<_>) =
            solids.into_iter().partition(|solid| matches!(solid, Solid::Triangle(_)));
        let total = |solids: &[Solid]| solids.iter().map(|&solid| cost(solid)).sum::<usize>();
        let (mut whole, mut rest) =
            if total(&mesh) <= budget { (mesh, Vec::new()) } else { (Vec::new(), mesh) };
        let mut room = budget - total(&whole);
        if total(&others) > room {
            let mut ranked: Vec<_> = others.iter().map(|solid| (rank(solid), *solid)).collect();
            ranked.sort_by(|one, other| one.0.total_cmp(&other.0));
            others = ranked.into_iter().map(|(_, solid)| solid).collect();
        }
        for solid in others {
            let left = room.checked_sub(cost(solid));
            room = left.unwrap_or(0);
            if left.is_some() { &mut whole } else { &mut rest }.push(solid);
        }
        Self { solids: whole, points: scattered(&rest, points_max) }
    }
}

impl Solid {
    /// The area of its surface, in m².
    pub fn area(&self) -> f64 {
        match self.form() {
            SolidForm::Triangle(corners) => area(corners),
            SolidForm::Turned(shape, ..) => shape.area_and_length()[0],
        }
    }

    /// How many [`Self::faces`] it has.
    pub fn face_count(&self) -> usize {
        match self {
            Self::Triangle(_) => 1,
            Self::Box { .. } => 12,
            Self::Cylinder { .. } => 4 * SIDES,
            Self::Sphere { .. } => SIDES * (SIDES - 2),
        }
    }

    /// Triangles with their corners on its surface, anticlockwise from outside.
    pub fn faces(&self) -> Vec<[Vector; 3]> {
        let (shape, center, rotation) = match self.form() {
            SolidForm::Triangle(corners) => return vec![*corners],
            SolidForm::Turned(shape, center, rotation) => (shape, center, rotation),
        };
        let faces = match shape {
            Shape::Box { size } => cuboid(size / 2.0),
            Shape::Cylinder { radius, height } => {
                let top = height / 2.0;
                revolved(&[[0.0, -top], [radius, -top], [radius, top], [0.0, top]])
            }
            Shape::Sphere { radius } => {
                let angles = (0..=SIDES / 2).map(|step| 2.0 * PI * step as f64 / SIDES as f64);
                let profile = angles.map(|angle| [radius * angle.sin(), -radius * angle.cos()]);
                revolved(&profile.collect::<Vec<_>>())
            }
            Shape::Cloud(_) => Vec::new(),
        };
        faces.into_iter().map(|face| face.map(|corner| center + rotation * corner)).collect()
    }
}

fn area([a, b, c]: &[Vector; 3]) -> f64 {
    (b - a).cross(&(c - a)).norm() / 2.0
}

fn cuboid(half: Vector) -> Vec<[Vector; 3]> {
    let sides = (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]);
    let faces = sides.flat_map(|(axis, sign)| {
        let [out, u, v] = [0, 1, 2].map(|k| Vector::ith((axis + k) % 3, half[(axis + k) % 3]));
        let (out, u) = (out * sign, u * sign);
        [[out - u - v, out + u - v, out + u + v], [out - u - v, out + u + v, out - u + v]]
    });
    faces.collect()
}

/// A `profile` of radii and heights, which rises from the z axis to the z axis, turned round it.
fn revolved(profile: &[[f64; 2]]) -> Vec<[Vector; 3]> {
    let mut faces = Vec::new();
    for (band, side) in (1..profile.len()).flat_map(|band| (0..SIDES).map(move |side| (band, side)))
    {
        let corner = |level: usize, side: usize| {
            let ([radius, z], angle) = (profile[level], TAU * side as f64 / SIDES as f64);
            Vector::new(radius * angle.cos(), radius * angle.sin(), z)
        };
        let (low, high) = (corner(band - 1, side), corner(band, side + 1));
        faces.extend((band > 1).then(|| [low, corner(band - 1, side + 1), high]));
        faces.extend((band + 1 < profile.len()).then(|| [low, high, corner(band, side)]));
    }
    faces
}

/// At most `count_max` points, spread evenly by area over the faces of `solids`.
fn scattered(solids: &[Solid], count_max: usize) -> Vec<Vector> {
    /// Multiples of these fill the unit square evenly.
    const STRIDES: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];
    let total: f64 = solids.iter().map(Solid::area).sum();
    let count = ((total / (SPACING * SPACING)).ceil() as usize).max(solids.len()).min(count_max);
    let (mut points, mut due) = (Vec::with_capacity(count), 0.5);
    for solid in solids {
        let share = if total > 0.0 { solid.area() / total } else { 1.0 / solids.len() as f64 };
        let mut owed = due;
        due += share * count as f64;
        if (due as usize) <= points.len() {
            continue;
        }
        let faces = solid.faces();
        let whole = faces.iter().map(area).sum::<f64>();
        for face @ [a, b, c] in &faces {
            owed += share * count as f64 * if whole > 0.0 { area(face) / whole } else { 1.0 };
            while points.len() < (owed.min(due) as usize).min(count) {
                let [u, v] = STRIDES.map(|stride| (stride * points.len() as f64).fract());
                let [u, v] = if u + v > 1.0 { [1.0 - u, 1.0 - v] } else { [u, v] };
                points.push(a + (b - a) * u + (c - a) * v);
            }
        }
    }
    points
}
