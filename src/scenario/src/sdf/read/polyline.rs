//! `<polyline>`: outlines that are extruded along z. An outline inside another is a hole.

use earcut::Earcut;
use sidestep_control::Vector;

use super::xml::Element;
use crate::error::Problem;
use crate::mesh::polygon::{self, CORNERS_MAX};

/// The walls, the bottom and the top of all polylines in `geometry`.
pub fn extruded(geometry: &Element) -> Result<Vec<[Vector; 3]>, Problem> {
    let (mut rings, mut height) = (Vec::new(), 0.0_f64);
    for line in geometry.all("polyline") {
        let point = |point: &Element| point.numbers().map(|[x, y]| Vector::new(x, y, 0.0));
        let mut ring = line.all("point").map(|it| point(it)).collect::<Result<Vec<_>, _>>()?;
        ring.dedup();
        if ring.first() == ring.last() {
            ring.pop();
        }
        let [own_height] = line.required("height")?.numbers()?;
        if ring.len() < 2 || own_height < 0.0 {
            return Err(line.refuse("a <polyline> needs two points, and a height from 0 up"));
        }
        height = height.max(own_height);
        rings.push(ring);
    }
    if rings.iter().map(Vec::len).sum::<usize>() > CORNERS_MAX {
        return Err(geometry.refuse(format!("its polylines have more than {CORNERS_MAX} points")));
    }
    let up = Vector::z() * height;
    let mut triangles = bottom(&rings);
    triangles.extend(triangles.clone().iter().map(|corners| corners.map(|corner| corner + up)));
    for [a, b] in rings.iter().flat_map(|ring| edges(ring)) {
        triangles.extend([[a, b, b + up], [a, b + up, a + up]]);
    }
    Ok(triangles)
}

fn bottom(rings: &[Vec<Vector>]) -> Vec<[Vector; 3]> {
    let holds = |outer: usize, inner: usize| {
        outer != inner && rings[inner].iter().all(|point| is_within(&rings[outer], point))
    };
    let all = || 0..rings.len();
    let depths = Vec::from_iter(all().map(|ring| all().filter(|&it| holds(it, ring)).count()));
    let mut triangles = Vec::new();
    for outer in all().filter(|&ring| depths[ring] % 2 == 0) {
        let (mut corners, mut starts, mut ears) = (rings[outer].clone(), Vec::new(), Vec::new());
        for hole in all().filter(|&ring| depths[ring] == depths[outer] + 1 && holds(outer, ring)) {
            starts.push(corners.len());
            corners.extend(&rings[hole]);
        }
        if starts.is_empty() {
            polygon::cover(&corners, &mut triangles);
        } else {
            Earcut::new().earcut(corners.iter().map(|it| [it.x, it.y]), &starts, &mut ears);
            triangles.extend(ears.as_chunks::<3>().0.iter().map(|ear| ear.map(|at| corners[at])));
        }
    }
    triangles
}

fn edges(ring: &[Vector]) -> impl Iterator<Item = [Vector; 2]> {
    (0..ring.len()).map(|at| [ring[at], ring[(at + 1) % ring.len()]])
}

fn is_within(ring: &[Vector], point: &Vector) -> bool {
    let crosses = |[a, b]: &[Vector; 2]| {
        (a.y > point.y) != (b.y > point.y)
            && point.x < a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y)
    };
    edges(ring).filter(crosses).count() % 2 == 1
}
