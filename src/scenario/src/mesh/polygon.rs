//! From a polygon to triangles that cover it.

use earcut::Earcut;
use sidestep_control::Vector;

/// The most corners of one face.
pub const CORNERS_MAX: usize = 5000;

pub fn too_many_corners() -> String {
    format!("a face has more than {CORNERS_MAX} corners: export the mesh as triangles")
}

/// How many triangles a face with so many `corners` makes.
pub fn triangles_in(corners: usize) -> u64 {
    corners.saturating_sub(2).max(1) as u64
}

/// Adds triangles that cover the polygon with these `corners`. Where it is concave they leave its
/// notches open, since one may be a door.
pub fn cover(corners: &[Vector], triangles: &mut Vec<[Vector; 3]>) {
    match *corners {
        [] => {}
        [a] => triangles.push([a; 3]),
        [a, b] => triangles.push([a, b, b]),
        [a, b, c] => triangles.push([a, b, c]),
        [first, ..] => match concave(corners) {
            Some(ears) => triangles.extend(ears),
            // A fan covers any polygon, even one that crosses itself, and a convex one exactly.
            None => triangles.extend(corners[1..].windows(2).map(|edge| [first, edge[0], edge[1]])),
        },
    }
}

/// The triangles of a concave polygon. `None` if it is convex, or if they do not make up its area.
fn concave(corners: &[Vector]) -> Option<Vec<[Vector; 3]>> {
    let count = corners.len();
    let corner = |at: usize| corners[at % count] - corners[0];
    let normal: Vector = (1..count).map(|at| corner(at).cross(&corner(at + 1))).sum();
    let edge = |at| corner(at + 1) - corner(at);
    // A repeated corner would hide the turn that is made there.
    if (0..count).all(|at| edge(at).cross(&edge(at + 1)).dot(&normal) > 0.0) {
        return None;
    }
    let axis = normal.iamax();
    let flat = |at| [corner(at)[(axis + 1) % 3], corner(at)[(axis + 2) % 3]];
    let area = normal[axis].abs();
    if !area.is_normal() {
        return None;
    }
    let mut indices: Vec<usize> = Vec::new();
    Earcut::new().earcut((0..count).map(flat), &[], &mut indices);
    let ears = indices.as_chunks::<3>().0.iter().map(|ear| ear.map(|at| corners[at]));
    let mut triangles: Vec<_> = ears.collect();
    let covered: f64 = triangles.iter().map(|[a, b, c]| (b - a).cross(&(c - a))[axis].abs()).sum();
    // Corners that add no area are passed over, and one may be the tip of a spike.
    let mut is_used = vec![false; count];
    indices.iter().for_each(|&at| is_used[at] = true);
    let left_out = (0..count).filter(|&at| !is_used[at] || !is_used[(at + 1) % count]);
    triangles.extend(left_out.map(|at| [corners[at], corners[at], corners[(at + 1) % count]]));
    ((covered - area).abs() <= 1e-9 * area).then_some(triangles)
}
