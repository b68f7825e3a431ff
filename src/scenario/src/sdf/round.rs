//! Triangles that enclose a round shape. Each shape is centred on the origin, round the z axis.

use std::f64::consts::{PI, TAU};

use sidestep_control::Vector;

/// How far the triangles stand off the true surface, in m, until [`SIDES_MAX`] sets a limit.
const TOLERANCE: f64 = 0.001;
const SIDES_MAX: f64 = 256.0;

/// The sides of a polygon round a circle of `radius`, whose corners are within `tolerance` of it.
fn sides(radius: f64, tolerance: f64) -> usize {
    let needed = PI / (radius / (radius + tolerance)).acos();
    needed.clamp(8.0, SIDES_MAX).ceil() as usize
}

pub fn cylinder(radius: f64, height: f64) -> Vec<[Vector; 3]> {
    let top = height / 2.0;
    revolved(&[[0.0, -top], [radius, -top], [radius, top], [0.0, top]], sides(radius, TOLERANCE))
}

/// Its tip is up, and its origin halfway there.
pub fn cone(radius: f64, height: f64) -> Vec<[Vector; 3]> {
    let top = height / 2.0;
    revolved(&[[0.0, -top], [radius.max(1e-9), -top], [0.0, top]], sides(radius, TOLERANCE))
}

pub fn ellipsoid(radii: &Vector) -> Vec<[Vector; 3]> {
    // The outline and its turning each stand off by half of the tolerance.
    let steps = sides(radii.max(), TOLERANCE / 2.0).div_ceil(2);
    let step = PI / steps as f64;
    let corner = |at: usize| {
        let (sine, cosine) = (step * at as f64).sin_cos();
        [if at == steps { 0.0 } else { sine }, -cosine].map(|it| it / (step / 2.0).cos())
    };
    let mut triangles = revolved(&Vec::from_iter((0..=steps).map(corner)), 2 * steps);
    triangles.iter_mut().flatten().for_each(|corner| corner.component_mul_assign(radii));
    triangles
}

/// Revolves an `outline` of `[radius, z]`, listed from the bottom up, about the z axis. The faces
/// are tangent to the true surface, so they enclose it.
fn revolved(outline: &[[f64; 2]], sides: usize) -> Vec<[Vector; 3]> {
    let step = TAU / sides as f64;
    let corner = |[radius, z]: [f64; 2], side: usize| {
        let (sine, cosine) = (step * (side % sides) as f64).sin_cos();
        let radius = radius / (step / 2.0).cos();
        Vector::new(radius * cosine, radius * sine, z)
    };
    let mut triangles = Vec::new();
    for (&low, &high) in outline.iter().zip(&outline[1..]) {
        let ([low_radius, _], [high_radius, _]) = (low, high);
        for side in 0..sides {
            if low_radius > 0.0 {
                triangles.push([corner(low, side), corner(low, side + 1), corner(high, side + 1)]);
            }
            if high_radius > 0.0 {
                triangles.push([corner(low, side), corner(high, side + 1), corner(high, side)]);
            }
        }
    }
    triangles
}
