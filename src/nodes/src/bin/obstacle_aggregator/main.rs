//! Publishes the obstacles that the controller is to keep its distance from: the scenario's and its
//! sources' maps on `obstacles`, when they change, and what its sensors report on `live_obstacles`.

mod camera;
mod clouds;
mod readings;
mod sensing;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use sidestep_geometry::Body;
use sidestep_nodes::{convert, msg, qos};
use sidestep_perception::SourceKind;

use crate::camera::Camera;
use crate::sensing::Sensing;

/// The time between two messages on `live_obstacles`. If they stop, the controller counts as blind.
const PERIOD: Duration = Duration::from_millis(25);

fn main() -> ExitCode {
    sidestep_nodes::run("obstacle_aggregator", |node| {
        let (mut scenario, _) = node.scenario()?;
        let rendered: String = node.parameter(
            "camera_topic",
            String::new(),
            "Where a simulator publishes the scenario's depth camera. If empty, it is modelled here.",
        )?;
        if let Some(sensor) = scenario.simulation.sensor.take_if(|_| !rendered.is_empty()) {
            scenario.sources.push(sensor.source(rendered));
        }
        let takes_clouds = scenario.sources.iter().any(|source| source.kind == SourceKind::Cloud);
        if takes_clouds && node.restart_for_shared_memory() {
            return Ok(());
        }
        let (frame, clock) = (node.world_frame()?, node.clock());
        let set = |bodies: &[Body], blind| msg::Obstacles {
            header: clock.header(&frame),
            obstacles: bodies.iter().map(convert::obstacle_message).collect(),
            blind,
        };
        let known = node.publisher("obstacles", qos::LATCHED)?;
        let live = node.publisher("live_obstacles", qos::RELIABLE.keep_last(1))?;
        let mut sensing = Sensing::new(node, &frame, &scenario.sources)?;
        let mut camera = Camera::new(node, &scenario)?;
        let mut landing = node.landing()?;
        let mut due = Instant::now();
        let publish_known = |sensing: &Sensing, missing: &str| {
            let mut bodies = scenario.known_bodies();
            bodies.extend(sensing.maps());
            known.publish(&set(&bodies, missing.to_owned()))
        };
        // A large map takes a while to arrive. Until then, the field `blind` names the missing map.
        let mut missing = sensing.missing_maps();
        publish_known(&sensing, &missing)?;
        while !landing.may_exit() {
            node.spin(due.saturating_duration_since(Instant::now()));
            let has_new_map = sensing.receive();
            let was_missing = std::mem::replace(&mut missing, sensing.missing_maps());
            if has_new_map || missing != was_missing {
                publish_known(&sensing, &missing)?;
            }
            camera.iter_mut().for_each(Camera::receive);
            if Instant::now() >= due {
                let began = Instant::now();
                let mut bodies = sensing.bodies();
                bodies.extend(camera.as_ref().and_then(Camera::seen));
                live.publish(&set(&bodies, sensing.blindness()))?;
                // Publishing takes at most a third of the time, so that the sources are still read.
                due = began + PERIOD.max(3 * began.elapsed());
            }
        }
        Ok(())
    })
}
