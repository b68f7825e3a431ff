//! A `<geometry>` as solids, in the frame of its collision.

use sidestep_control::{Attitude, Vector};
use sidestep_geometry::Solid;

use super::content::SdfLink;
use super::polyline;
use super::reader::WorldReader;
use super::xml::{Element, shown};
use crate::error::Problem;
use crate::sdf::round;

/// Gazebo collides with a plane far beyond its `<size>`. So one is at least this wide, in m.
const PLANE_WIDTH: f64 = 200.0;

impl WorldReader<'_> {
    /// The solids of `part`, which is a collision or a visual of `link`.
    pub(super) fn solids(&mut self, part: &Element, link: &SdfLink) -> Result<Vec<Solid>, Problem> {
        let geometry = part.required("geometry")?;
        let owner = link.name.rsplit_once("::").map_or(link.name.as_str(), |(model, _)| model);
        let (center, rotation, scale) = (Vector::zeros(), Attitude::identity(), link.scale.abs());
        let faces = |triangles: Vec<[Vector; 3]>| {
            let stretch = |corner: Vector| corner.component_mul(&link.scale);
            triangles.into_iter().map(move |corners| Solid::Triangle(corners.map(stretch)))
        };
        let mut solids = Vec::new();
        if geometry.children.is_empty() {
            return Err(geometry.refuse(format!("the <geometry> of {} is empty", shown(owner))));
        } else if geometry.child("polyline").is_some() {
            solids.extend(faces(polyline::extruded(geometry)?));
        }
        for shape in &geometry.children {
            let length = |name| lengths(shape, name).map(|[length]| length);
            let tube = || -> Result<_, Problem> {
                Ok((length("radius")? * scale.xy().max(), length("length")? * scale.z))
            };
            match shape.name.as_str() {
                "empty" | "polyline" => {}
                "box" => {
                    let size = scale.component_mul(&Vector::from(lengths::<3>(shape, "size")?));
                    solids.push(Solid::Box { center, size, rotation });
                }
                "sphere" => {
                    solids.push(Solid::Sphere { center, radius: length("radius")? * scale.max() });
                }
                "cylinder" | "capsule" => {
                    let (radius, height) = tube()?;
                    solids.push(Solid::Cylinder { center, radius, height, rotation });
                    if shape.name == "capsule" {
                        let ends = [-0.5, 0.5].map(|side| Vector::z() * side * height);
                        solids.extend(ends.map(|center| Solid::Sphere { center, radius }));
                    }
                }
                "cone" => solids.extend(faces(round::cone(length("radius")?, length("length")?))),
                "ellipsoid" => {
                    solids.extend(faces(round::ellipsoid(&lengths::<3>(shape, "radii")?.into())));
                }
                "plane" => solids.extend(faces(plane(shape, part.name == "collision")?)),
                "mesh" => solids.extend(faces(self.mesh(shape, owner)?)),
                other => {
                    let cause = format!("{} has a <{other:.40}>, which is not read", shown(owner));
                    let fix = format!("make it a mesh, or leave it out with `ignore: [{owner:?}]`");
                    return Err(shape.refuse(cause).fix(fix));
                }
            }
        }
        Ok(solids)
    }
}

fn lengths<const N: usize>(shape: &Element, name: &str) -> Result<[f64; N], Problem> {
    let element = shape.required(name)?;
    let lengths = element.numbers()?;
    if lengths.iter().any(|&length| length < 0.0) {
        return Err(element.refuse(format!("<{name}> cannot be negative")));
    }
    Ok(lengths)
}

fn plane(plane: &Element, is_collision: bool) -> Result<Vec<[Vector; 3]>, Problem> {
    let normal = plane.vector_or("normal", Vector::z())?.try_normalize(1e-12);
    let normal = normal.ok_or_else(|| plane.refuse("the plane's <normal> is zero"))?;
    let turn = Attitude::rotation_between(&Vector::z(), &normal).unwrap_or_default();
    let size = if plane.child("size").is_some() { lengths(plane, "size")? } else { [1.0; 2] };
    let [x, y] = size.map(|side| if is_collision { side.max(PLANE_WIDTH) } else { side } / 2.0);
    let [a, b, c, d] =
        [[-x, -y], [x, -y], [x, y], [-x, y]].map(|[x, y]| turn * Vector::new(x, y, 0.0));
    Ok(vec![[a, b, c], [a, c, d]])
}
