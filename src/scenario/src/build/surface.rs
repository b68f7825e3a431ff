//! Clouds and meshes, from their files.

use std::sync::Arc;

use sidestep_control::Vector;
use sidestep_geometry::{Cloud, Shape};

use super::placement::{floor, rotation};
use crate::error::Problem;
use crate::files::Files;
use crate::reading::{self, FileTally, Geometry, Mesh, Opened};
use crate::schema::Value;

/// The farthest that a mesh may reach from its origin, in m. A building in mm stays within
/// this, so that it gets the warning about units.
const REACH: f64 = 1e7;

/// The shape of a `cloud` or a `mesh`. A file with faces gives a mesh under either `type`.
/// `distance` is the safety distance, in m.
pub fn shape(
    values: &mut Value,
    distance: f64,
    files: &mut Files,
) -> Result<(Shape, FileTally), Problem> {
    let file = files.find(&mut values["file"])?;
    let refuse = |cause: &dyn std::fmt::Display| {
        values["file"].problem(format!("cannot read `{}`: {cause}", file.display()))
    };
    let geometry =
        reading::open(&file).and_then(Opened::geometry).map_err(|error| refuse(&error))?;
    let placement = rotation(values).to_rotation_matrix().matrix() * values["scale"].number();
    let place = |point: &mut Vector| *point = placement * *point;
    let (floor, is_mesh) = (floor(values), values["type"].text() == "mesh");
    let (cloud, tally) = match geometry {
        Geometry::Points(points, _) if is_mesh => {
            let cause = format!("it has {} points and no faces", points.len());
            let fix = "if it is a cloud, give it `type: cloud`; if not, it may be cut short";
            return Err(refuse(&cause).fix(fix));
        }
        Geometry::Points(mut points, ambiguity) => {
            let tally = FileTally { points: points.len(), ambiguity, ..FileTally::default() };
            points.iter_mut().for_each(place);
            points.retain(|point| point.z >= floor);
            (Cloud::new(points, Cloud::tolerance_for(distance)), tally)
        }
        Geometry::Mesh(Mesh { mut triangles, vertices, loose }) => {
            let tally = FileTally {
                points: vertices,
                triangles: triangles.len(),
                loose,
                ..FileTally::default()
            };
            triangles.iter_mut().flatten().for_each(place);
            if !triangles.iter().flatten().flatten().all(|coordinate| coordinate.abs() <= REACH) {
                let cause = format!("it has a vertex more than {REACH} m from its origin");
                return Err(refuse(&cause).fix("look at its `scale`, and whether it is damaged"));
            }
            triangles.retain(|corners| corners.iter().any(|corner| corner.z >= floor));
            (Cloud::of_triangles(triangles), tally)
        }
    };
    Ok((Shape::Cloud(Arc::new(cloud)), tally))
}
