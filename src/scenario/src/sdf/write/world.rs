//! A whole scenario as a world.

use std::path::Path;

use sidestep_control::Vector;
use sidestep_geometry::{Body, Cloud, Shape, Solid};

use super::SdfError;
use super::model::{LinkXml, obstacle_name};
use super::text::{escaped, spaced};
use crate::{Obstacle, Scenario};

/// With more plain obstacles than this, they share one model.
const MODELS_MAX: usize = 200;
/// The systems that every world loads, each by its library and its class.
const SYSTEMS: [(&str, &str); 6] = [
    ("physics", "Physics"),
    ("sensors", "Sensors"),
    ("scene-broadcaster", "SceneBroadcaster"),
    ("user-commands", "UserCommands"),
    ("imu", "Imu"),
    ("air-pressure", "AirPressure"),
];

/// A scenario as an SDF file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct World {
    /// The file's text.
    pub text: String,
    /// Where Gazebo will not do what the scenario says.
    pub warnings: Vec<String>,
}

/// The floor, the wind and the obstacles of `scenario`, as a world called `name`, with no vehicle.
/// Any mesh that it needs is written into the folder `meshes`.
pub fn world(scenario: &Scenario, name: &str, meshes: &Path) -> Result<World, SdfError> {
    let systems = SYSTEMS.map(|(file, class)| {
        let inner = if file == "sensors" { "<render_engine>ogre2</render_engine>" } else { "" };
        let names = format!(r#"filename="gz-sim-{file}-system" name="gz::sim::systems::{class}""#);
        format!("    <plugin {names}>{inner}</plugin>\n")
    });
    // Two shapes collide if their masks share a bit. A vehicle's has all bits, and what stands
    // still has the first, so that it does not stop what moves.
    let fixed_mask = scenario.obstacles.iter().any(moves).then_some(1);
    let text = format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<sdf version="1.9">
  <world name="{name}">
    <physics name="physics" type="ode">
      <max_step_size>0.001</max_step_size>
      <real_time_factor>1</real_time_factor>
    </physics>
{systems}    <wind><linear_velocity>{wind}</linear_velocity></wind>
    <light name="sun" type="directional">
      <cast_shadows>true</cast_shadows>
      <pose>0 0 10 0 0 0</pose>
      <diffuse>0.9 0.9 0.9 1</diffuse>
      <direction>-0.4 0.3 -1</direction>
    </light>
    <model name="ground_plane">
      <static>true</static>
      <link name="link">
        <collision name="collision">
          {floor}{surface}
        </collision>
        <visual name="visual">
          {floor}
          <material><ambient>0.75 0.75 0.75 1</ambient><diffuse>0.75 0.75 0.75 1</diffuse></material>
        </visual>
      </link>
    </model>
{models}  </world>
</sdf>
"#,
        name = escaped(name),
        systems = systems.concat(),
        wind = spaced(&scenario.simulation.wind),
        floor = "<geometry><plane><normal>0 0 1</normal><size>100 100</size></plane></geometry>",
        surface = super::model::surface(fixed_mask),
        models = models(&scenario.obstacles, meshes, fixed_mask)?,
    );
    Ok(World { text, warnings: warnings(scenario) })
}

fn moves(obstacle: &Obstacle) -> bool {
    obstacle.body.velocity != Vector::zeros()
}

/// The solid of an obstacle that is just one, stands still, and has no colour of its own.
fn plain(obstacle: &Obstacle) -> Option<Solid> {
    let solid = match &obstacle.body.shape {
        _ if moves(obstacle) || obstacle.sensed || obstacle.is_pad => None,
        Shape::Cloud(cloud) => cloud.lone_solid(),
        shape => Solid::of(shape, Vector::zeros()),
    };
    solid.map(|solid| solid.moved(&Default::default(), &obstacle.body.position))
}

fn models(
    obstacles: &[Obstacle],
    meshes: &Path,
    fixed_mask: Option<u16>,
) -> Result<String, SdfError> {
    let (mut text, mut moving) = (String::new(), 0);
    let are_merged = obstacles.iter().filter_map(plain).count() > MODELS_MAX;
    if are_merged {
        let shape = Shape::Cloud(Cloud::of_solids(obstacles.iter().filter_map(plain)).into());
        let body = Body::fixed(shape, Vector::zeros());
        let all = Obstacle { body, sensed: false, appears: None, is_pad: false };
        let link = LinkXml::of(&all, "obstacles", meshes, fixed_mask)?;
        text += &link.static_model("obstacles", &Vector::zeros());
    }
    for (index, obstacle) in obstacles.iter().enumerate() {
        let name = obstacle_name(index);
        if moves(obstacle) {
            let mask = Some(2 << (moving % 15));
            moving += 1;
            text +=
                &LinkXml::of(obstacle, &name, meshes, mask)?.moving_model(&name, &obstacle.body);
        } else if !are_merged || plain(obstacle).is_none() {
            let link = LinkXml::of(obstacle, &name, meshes, fixed_mask)?;
            text += &link.static_model(&name, &obstacle.body.position);
        }
    }
    Ok(text)
}

fn warnings(scenario: &Scenario) -> Vec<String> {
    let any = |test: fn(&Obstacle) -> bool| scenario.obstacles.iter().any(test);
    let all = [
        (
            any(moves),
            "an obstacle with a `velocity` moves from when Gazebo starts to run, not from when the path starts",
        ),
        (
            any(|it| it.appears.is_some()),
            "an obstacle with `appears` is in the world from the start",
        ),
        (
            any(|it| it.sensed),
            "a `sensed` obstacle is in the world like any other: your vehicle needs a camera to find it",
        ),
        (
            scenario.simulation.gusts > 0.0,
            "the world's wind is steady: `simulation.gusts` is left out",
        ),
    ];
    all.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text.to_owned()).collect()
}
