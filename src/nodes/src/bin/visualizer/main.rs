//! Draws one vehicle's flight for RViz. It only listens, so the flight does not depend on it.

mod marker;
mod obstacles;
mod trail;
mod vehicle;
mod world;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use r2r::visualization_msgs::msg::MarkerArray;
use sidestep_nodes::{Failure, Node, convert, msg, qos};

use crate::trail::Trail;
use crate::world::World;

const FRAME_PERIOD: Duration = Duration::from_millis(50);
/// What stands still is sent again this often, for an RViz that starts later.
const REPEAT_PERIOD: Duration = Duration::from_secs(2);

fn main() -> ExitCode {
    sidestep_nodes::run("visualizer", draw)
}

fn draw(node: &mut Node) -> Result<(), Failure> {
    let (scenario, index) = node.scenario()?;
    let flight = scenario.flights[index].clone();
    drop(scenario);
    let (frame, clock) = (node.world_frame()?, node.clock());
    let publisher = node.publisher("markers", qos::RELIABLE)?;
    let mut states = node.subscribe::<msg::State>("state", qos::NEWEST)?;
    let mut statuses = node.subscribe::<msg::Status>("status", qos::NEWEST)?;
    let mut world = World::new(node, flight.settings.fence)?;
    let mut landing = node.landing()?;

    let (mut state, mut status, mut trail) = (None, None, Trail::default());
    let (mut next_frame, mut next_repeat) = (Instant::now(), Instant::now());
    while !landing.may_exit() {
        node.spin(next_frame.saturating_duration_since(Instant::now()));
        state = states.take_latest().as_ref().and_then(convert::state).or(state);
        status = statuses.take_latest().or(status);
        world.receive(&clock.now());
        let now = Instant::now();
        if now < next_frame {
            continue;
        }
        next_frame = now + FRAME_PERIOD;
        let repeat = now >= next_repeat;
        if repeat {
            next_repeat = now + REPEAT_PERIOD;
            world.mark_all_changed();
        }

        let header = clock.header(&frame);
        let path_time = status.as_ref().map_or(0.0, |status| status.path_time);
        let mut markers = world.changes(path_time, convert::seconds(&header.stamp));
        if let Some(state) = &state {
            trail.extend(state.position);
            markers.extend(trail.marker());
            markers.extend(vehicle::markers(&flight, state, status.as_ref()));
        }
        for marker in &mut markers {
            marker.header = header.clone();
            marker.ns = format!("{}/{}", flight.name, marker.ns);
        }
        publisher.publish(&MarkerArray { markers })?;
    }
    Ok(())
}
