//! A scenario as the world that Gazebo flies it in.

use std::path::Path;

use sidestep_control::{GRAVITY, Vector};
use sidestep_pilot::Pad;
use sidestep_scenario::{Flight, Scenario, sdf};

use super::airframe::SdfModel;
use super::markup::{visual, xyz};
use super::{GazeboError, Launch, SOCKET, window};
use crate::plant::Plant;
use crate::{Conditions, TICK};

/// How far the floor reaches, in m. A plane would be Gazebo's box of 2 km, in which contacts are
/// coarse.
const FLOOR_SIZE: f64 = 400.0;

fn system(file: &str, name: &str, settings: &str) -> String {
    format!(
        "<plugin filename=\"gz-sim-{file}-system\" name=\"gz::sim::systems::{name}\">{settings}</plugin>\n"
    )
}

/// A vehicle that stands on the floor, or on the pad under its start.
fn model<'a>(scenario: &Scenario, flight: &'a Flight, launch: &Launch<'_>) -> SdfModel<'a> {
    let conditions = Conditions::from(&scenario.simulation);
    let ground = Pad::ground(&flight.settings.pads, &flight.start);
    SdfModel {
        vehicle: &flight.name,
        plant: Plant::draw(&flight.settings.airframe, &conditions, launch.seed),
        position: flight.start.xy().push(ground + conditions.rest_height),
        camera: scenario.simulation.sensor.filter(|_| launch.has_cameras),
    }
}

/// What the lockstep plugin is told of the obstacles that bear a vehicle, move or appear.
fn obstacle_entries(scenario: &Scenario) -> String {
    let mut entries = "<support><model>floor</model></support>\n".to_owned();
    for (index, obstacle) in scenario.obstacles.iter().enumerate() {
        let (body, name) = (&obstacle.body, sdf::obstacle_name(index));
        if scenario.flights[0].settings.pads.iter().any(|pad| pad.is(body)) {
            entries += &format!("<support><model>{name}</model></support>\n");
        }
        if body.velocity != Vector::zeros() || obstacle.appears.is_some() {
            entries += &format!(
                "<obstacle><model>{name}</model><position>{}</position><velocity>{}</velocity>\
                 <appears>{}</appears></obstacle>\n",
                xyz(&body.position),
                xyz(&body.velocity),
                obstacle.appears.unwrap_or(0.0),
            );
        }
    }
    entries
}

/// The world's SDF. Its meshes go into the launch's folder.
pub(super) fn write(
    scenario: &Scenario,
    launch: &Launch<'_>,
    plugin: &Path,
) -> Result<String, GazeboError> {
    let models = Vec::from_iter(scenario.flights.iter().map(|it| model(scenario, it, launch)));
    let mut systems = system("physics", "Physics", "") + &system("imu", "Imu", "");
    if models[0].camera.is_some() {
        systems += &system("sensors", "Sensors", "<render_engine>ogre2</render_engine>");
    }
    if launch.has_window {
        systems += &system("scene-broadcaster", "SceneBroadcaster", "");
        systems += &window::furniture(scenario, models[0].camera.is_none());
    }
    let entries =
        obstacle_entries(scenario) + &String::from_iter(models.iter().map(SdfModel::entry));
    let mut bodies = String::from_iter(models.iter().map(SdfModel::sdf));
    for index in 0..scenario.obstacles.len() {
        bodies += &sdf::obstacle_model(scenario, index, launch.folder)?;
    }
    let (plugin, wind) = (sdf::escaped(&plugin.to_string_lossy()), xyz(&scenario.simulation.wind));
    let slab = format!("<box><size>{FLOOR_SIZE} {FLOOR_SIZE} 1</size></box>");
    let floor = visual("floor", "0 0 0 0 0 0", &slab, "0.75 0.75 0.75");
    // The vehicles keep real time, so Gazebo is to step as soon as they let it.
    Ok(format!(
        r#"<?xml version="1.0"?>
<sdf version="1.9">
<world name="sidestep">
<physics name="lockstep" type="dart">
  <max_step_size>{TICK}</max_step_size><real_time_factor>0</real_time_factor>
</physics>
<gravity>0 0 -{GRAVITY}</gravity>
<wind><linear_velocity>{wind}</linear_velocity></wind>
<plugin filename="{plugin}" name="sidestep::Lockstep">
<socket>{SOCKET}</socket>
{entries}</plugin>
{systems}<model name="floor">
  <static>true</static><pose>0 0 -0.5 0 0 0</pose>
  <link name="floor">
    <collision name="floor"><geometry>{slab}</geometry></collision>{floor}
  </link>
</model>
{bodies}</world>
</sdf>
"#
    ))
}
