//! An obstacle as a model.

use std::path::Path;

use sidestep_control::{Attitude, Vector};
use sidestep_geometry::{Body, Cloud, Shape, Solid};

use super::text::{escaped, spaced};
use super::{SdfError, faces, stl};
use crate::{Obstacle, Scenario};

/// Up to this many solids of one kind are written as SDF shapes. More become a mesh.
const PRIMITIVES_MAX: usize = 100;

/// The name of the model of `scenario.obstacles[index]`.
pub fn obstacle_name(index: usize) -> String {
    format!("obstacle_{index}")
}

/// `scenario.obstacles[index]` as a static `<model>`, whose pose is the body's position with no
/// rotation. Any mesh that it needs is written into the folder `meshes`, which is made if need be.
///
/// # Panics
///
/// If there is no such obstacle.
pub fn obstacle_model(
    scenario: &Scenario,
    index: usize,
    meshes: &Path,
) -> Result<String, SdfError> {
    let (obstacle, name) = (&scenario.obstacles[index], obstacle_name(index));
    let link = LinkXml::of(obstacle, &name, meshes, None)?;
    Ok(link.static_model(&name, &obstacle.body.position))
}

/// The collisions and the visuals of a link.
pub struct LinkXml {
    collisions: String,
    visuals: String,
    /// What follows each visual's geometry.
    look: String,
    /// What follows each collision's geometry.
    surface: String,
    count: usize,
}

impl LinkXml {
    /// The names of any files that it writes into `meshes` begin with `name`.
    pub fn of(
        obstacle: &Obstacle,
        name: &str,
        meshes: &Path,
        collide_bitmask: Option<u16>,
    ) -> Result<Self, SdfError> {
        let color = color(obstacle);
        let look =
            format!("<material><ambient>{color}</ambient><diffuse>{color}</diffuse></material>");
        let (collisions, visuals) = Default::default();
        let mut link =
            Self { collisions, visuals, look, surface: surface(collide_bitmask), count: 0 };
        match &obstacle.body.shape {
            Shape::Cloud(cloud) if cloud.is_points() => link.add_points(cloud, name, meshes)?,
            Shape::Cloud(cloud) => link.add_solids(cloud.solids().collect(), name, meshes)?,
            shape => {
                link.add_solids(Vec::from_iter(Solid::of(shape, Vector::zeros())), name, meshes)?
            }
        }
        Ok(link)
    }

    pub fn static_model(&self, name: &str, position: &Vector) -> String {
        let Self { collisions, visuals, .. } = self;
        format!(
            r#"    <model name="{name}">
      <static>true</static>
      <pose>{} 0 0 0</pose>
      <link name="link">
{collisions}{visuals}      </link>
    </model>
"#,
            spaced(position)
        )
    }

    /// A model that keeps the velocity of `body`. Its mass is so great that no vehicle deflects it.
    pub fn moving_model(&self, name: &str, body: &Body) -> String {
        let Self { collisions, visuals, .. } = self;
        format!(
            r#"    <model name="{name}">
      <pose>{} 0 0 0</pose>
      <link name="link">
        <gravity>false</gravity>
        <inertial>
          <mass>1000</mass>
          <inertia><ixx>1000</ixx><iyy>1000</iyy><izz>1000</izz></inertia>
        </inertial>
{collisions}{visuals}      </link>
      <plugin filename="gz-sim-velocity-control-system" name="gz::sim::systems::VelocityControl">
        <initial_linear>{}</initial_linear>
      </plugin>
    </model>
"#,
            spaced(&body.position),
            spaced(&body.velocity)
        )
    }

    fn add_points(&mut self, cloud: &Cloud, name: &str, meshes: &Path) -> Result<(), SdfError> {
        if cloud.points().next().is_some() {
            let collision = mesh(&faces::specks(cloud), meshes, name)?;
            self.add(&collision, &mesh(&faces::beads(cloud), meshes, &format!("{name}_visual"))?);
        }
        Ok(())
    }

    fn add_solids(&mut self, all: Vec<Solid>, name: &str, meshes: &Path) -> Result<(), SdfError> {
        let kind = |solid: &Solid| match solid {
            Solid::Triangle(_) => 0,
            Solid::Box { .. } => 1,
            Solid::Cylinder { .. } => 2,
            Solid::Sphere { .. } => 3,
        };
        let mut counts = [0; 4];
        all.iter().for_each(|solid| counts[kind(solid)] += 1);
        let mut triangles = Vec::new();
        for solid in &all {
            match (counts[kind(solid)] <= PRIMITIVES_MAX).then(|| primitive(solid)).flatten() {
                Some(primitive) => self.add(&primitive, &primitive),
                None => triangles.extend(faces::of_solid(solid)),
            }
        }
        if !triangles.is_empty() {
            let mesh = mesh(&triangles, meshes, name)?;
            self.add(&mesh, &mesh);
        }
        Ok(())
    }

    fn add(&mut self, collision: &str, visual: &str) {
        let Self { count, look, surface, .. } = &*self;
        let visual = format!(
            "        <visual name=\"visual_{count}\">\n          {visual}\n          {look}\n        </visual>\n"
        );
        self.collisions += &format!(
            "        <collision name=\"collision_{count}\">\n          {collision}{surface}\n        </collision>\n"
        );
        self.visuals += &visual;
        self.count += 1;
    }
}

/// A collision's `<surface>`, if it has a mask of its own.
pub fn surface(collide_bitmask: Option<u16>) -> String {
    let contact = |mask| format!("<contact><collide_bitmask>{mask}</collide_bitmask></contact>");
    collide_bitmask.map(|mask| format!("<surface>{}</surface>", contact(mask))).unwrap_or_default()
}

/// Red, green, blue and opacity.
fn color(obstacle: &Obstacle) -> &'static str {
    match obstacle {
        Obstacle { is_pad: true, .. } => "0.2 0.6 0.3 1",
        Obstacle { sensed: true, .. } => "0.9 0.5 0.1 1",
        Obstacle { body, .. } if body.velocity != Vector::zeros() => "0.8 0.2 0.2 1",
        _ => "0.3 0.45 0.7 1",
    }
}

fn mesh(triangles: &[[Vector; 3]], folder: &Path, stem: &str) -> Result<String, SdfError> {
    let uri = escaped(&stl::save(triangles, folder, stem)?);
    Ok(format!("<geometry><mesh><uri>{uri}</uri></mesh></geometry>"))
}

/// The pose and the geometry of a solid that SDF has a shape for.
fn primitive(solid: &Solid) -> Option<String> {
    // Gazebo's physics asserts that every length is positive.
    let length = |length: f64| length.max(1e-6);
    let (center, rotation, shape) = match *solid {
        Solid::Triangle(_) => return None,
        Solid::Box { center, size, rotation } => {
            (center, rotation, format!("<box><size>{}</size></box>", spaced(&size.map(length))))
        }
        Solid::Cylinder { center, radius, height, rotation } => {
            let (radius, height) = (length(radius), length(height));
            let sizes = format!("<radius>{radius}</radius><length>{height}</length>");
            (center, rotation, format!("<cylinder>{sizes}</cylinder>"))
        }
        Solid::Sphere { center, radius } => {
            let shape = format!("<sphere><radius>{}</radius></sphere>", length(radius));
            (center, Attitude::identity(), shape)
        }
    };
    let angles = spaced(&angles(&rotation));
    Some(format!("<pose>{} {angles}</pose><geometry>{shape}</geometry>", spaced(&center)))
}

/// Roll, pitch and yaw. They give the rotation back even where the pitch is a right angle, as it is
/// for a cylinder that lies along x.
fn angles(rotation: &Attitude) -> Vector {
    let forward = rotation * Vector::x();
    let yaw = if forward.xy().norm() < 1e-12 { 0.0 } else { forward.y.atan2(forward.x) };
    let pitch = (-forward.z).atan2(forward.xy().norm());
    let left = Attitude::from_euler_angles(0.0, pitch, yaw).inverse() * rotation * Vector::y();
    // Adding zero takes the sign off a negative zero.
    Vector::new(left.z.atan2(left.y), pitch, yaw).add_scalar(0.0)
}
