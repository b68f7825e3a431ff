//! COLLADA (`.dae`): the meshes of a scene, each where its nodes put it.

mod geometry;
mod index;

use std::collections::HashMap;

use sidestep_control::{Attitude, Vector};

use self::index::IdIndex;
use super::xml::Element;
use crate::error::Problem;
use crate::reading::triangles_within_limit;

/// A node may refer to other nodes, so a small file can have a cycle or a vast tree.
const DEPTH_MAX: usize = 128;
const VISITS_MAX: usize = 2_000_000;

/// An affine transform, as the images of the three unit vectors and of the origin.
#[derive(Clone, Copy)]
struct Transform {
    x: Vector,
    y: Vector,
    z: Vector,
    origin: Vector,
}

impl Transform {
    fn linear(axis: impl Fn(Vector) -> Vector, origin: Vector) -> Self {
        Self { x: axis(Vector::x()), y: axis(Vector::y()), z: axis(Vector::z()), origin }
    }

    fn apply(&self, point: Vector) -> Vector {
        self.turn(point) + self.origin
    }

    fn turn(&self, vector: Vector) -> Vector {
        self.x * vector.x + self.y * vector.y + self.z * vector.z
    }

    /// Composes this transform with that of `element`, which applies first. An element that is not
    /// a transform changes nothing.
    fn after(self, element: &Element) -> Result<Self, Problem> {
        let inner = match element.name.as_str() {
            "matrix" => {
                let rows = element.numbers::<16>()?;
                let column = |column: usize| Vector::from_fn(|row, _| rows[4 * row + column]);
                Self { x: column(0), y: column(1), z: column(2), origin: column(3) }
            }
            "translate" => Self::linear(|axis| axis, element.numbers::<3>()?.into()),
            "scale" => {
                let scale = Vector::from(element.numbers::<3>()?);
                Self::linear(|axis| axis.component_mul(&scale), Vector::zeros())
            }
            "rotate" => {
                let [x, y, z, degrees] = element.numbers()?;
                let about = Vector::new(x, y, z).try_normalize(0.0).unwrap_or_default();
                let turn = Attitude::from_scaled_axis(about * degrees.to_radians());
                Self::linear(|axis| turn * axis, Vector::zeros())
            }
            _ => return Ok(self),
        };
        let Self { x, y, z, origin } = inner;
        Ok(Self { x: self.turn(x), y: self.turn(y), z: self.turn(z), origin: self.apply(origin) })
    }
}

struct SceneWalk<'a> {
    index: IdIndex<'a>,
    /// The name of the only nodes that are wanted.
    part: Option<&'a str>,
    geometries: HashMap<Option<&'a str>, Vec<[Vector; 3]>>,
    triangles: Vec<[Vector; 3]>,
    visits: usize,
}

/// Whether the file's `<up_axis>` is z. Gazebo takes it to be, whatever the file says.
pub fn is_z_up(root: &Element) -> bool {
    let axis = root.child("asset").and_then(|asset| asset.text_of("up_axis"));
    axis.is_none_or(|axis| axis == "Z_UP")
}

/// The scene's triangles in m, or those of the nodes named `part`.
pub fn triangles(root: &Element, part: Option<&str>) -> Result<Vec<[Vector; 3]>, Problem> {
    let index = IdIndex::new(root);
    let mut metres = 1.0;
    if let Some(unit) = root.child("asset").and_then(|asset| asset.child("unit")) {
        let number = unit.attribute("meter").unwrap_or("1").parse().ok();
        let number = number.filter(|number: &f64| number.is_normal() && *number > 0.0);
        metres =
            number.ok_or_else(|| unit.refuse("the unit's `meter` is not a positive number"))?;
    }
    let instance = root.required("scene")?.required("instance_visual_scene")?;
    let scene = index.target(instance, "url", "visual_scene")?;
    let mut walk =
        SceneWalk { index, part, geometries: HashMap::new(), triangles: Vec::new(), visits: 0 };
    walk.node(scene, Transform::linear(|axis| axis * metres, Vector::zeros()), "", 0)?;
    Ok(walk.triangles)
}

impl<'a> SceneWalk<'a> {
    fn node(
        &mut self,
        node: &'a Element,
        outer: Transform,
        name: &'a str,
        depth: usize,
    ) -> Result<(), Problem> {
        self.visits += 1 + node.children.len();
        if depth > DEPTH_MAX || self.visits > VISITS_MAX {
            return Err(node.refuse("its nodes are in a cycle, or are too many"));
        }
        let transform =
            node.children.iter().try_fold(outer, |so_far, child| so_far.after(child))?;
        let name = node.attribute("name").unwrap_or(name);
        for child in &node.children {
            match child.name.as_str() {
                "node" => self.node(child, transform, name, depth + 1)?,
                "instance_node" => {
                    self.node(self.index.target(child, "url", "node")?, transform, name, depth + 1)?
                }
                _ if self.part.is_some_and(|part| part != name) => {}
                "instance_geometry" => self.add(child, &transform)?,
                "instance_controller" | "skew" => {
                    let problem = child.refuse(format!("<{}> is not read", child.name));
                    return Err(problem.fix("export the model as a plain mesh, with no skeleton"));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn add(&mut self, instance: &'a Element, transform: &Transform) -> Result<(), Problem> {
        let url = instance.attribute("url");
        if !self.geometries.contains_key(&url) {
            let geometry = self.index.target(instance, "url", "geometry")?;
            self.geometries.insert(url, geometry::triangles(geometry, &self.index)?);
        }
        let own = &self.geometries[&url];
        triangles_within_limit((self.triangles.len() + own.len()) as u64)
            .map_err(|it| instance.refuse(it))?;
        self.triangles.extend(own.iter().map(|corners| corners.map(|it| transform.apply(it))));
        Ok(())
    }
}
